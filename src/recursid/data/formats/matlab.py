"""MATLAB files: variables under MATLAB's names, with the channel names and the time bases that their objects hold.

These have a time base: an `iddata`, a `timeseries`, a `timetable`, and Simulink's structure with time.
A structure's `prefix` is what stands before the names of its fields, such as `rig.Y(2).`.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.formats.matlab_values import PassedOver, Structure, Timetable, read_variables
from recursid.data.formats.table import Query, RawTable, reading_as
from recursid.data.formats.variables import Groups, arrays_in, columns_of, table_of_variables

# The fields of an iddata that describe it, and are no signals
_DESCRIPTIONS = (".InputName", ".OutputName", ".InputUnit", ".OutputUnit", ".InterSample", ".ExperimentName", ".Ts")


def read_matlab(path: Path, query: Query) -> RawTable:
    with reading_as("a MATLAB file"):
        variables = read_variables(path)
    _refuse_passed_over(variables, query)

    structures = dict(_structures(variables, ""))
    runs = {}
    for prefix, fields in structures.items():
        if _is_iddata(fields):
            runs[prefix] = _join_experiments(fields)
        if _is_timeseries(fields):
            _put_time_first(fields)

    groups = _groups(variables, structures)
    aliases: Groups = {}
    for prefix, fields in structures.items():
        aliases |= _iddata_aliases(prefix, fields, groups)
        aliases |= _timeseries_aliases(prefix, fields, groups)
        aliases |= _label_aliases(prefix, fields, groups)
    table = table_of_variables(groups, query, aliases)

    used = _used_variables(groups, table)
    for prefix, fields in structures.items():
        if prefix and any(name.startswith(prefix) for name in used):
            _add_time_base(table, prefix, fields, runs.get(prefix))
    return table


# Variables and structures


def _refuse_passed_over(variables: Structure, query: Query) -> None:
    """Raises if a value that cannot be a signal, or a part of one, was asked for."""
    for name, value in _passed_over(variables, ""):
        whole_or_part = re.compile(rf"{re.escape(name)}($|[.:({{])")
        if any(whole_or_part.match(str(each)) for each in query.wanted):
            raise ValueError(f"{name!r} is {value.kind}; save it as a full vector or matrix of numbers")


def _passed_over(value: Any, name: str) -> Iterator[tuple[str, PassedOver]]:
    if isinstance(value, PassedOver):
        yield name, value
    elif isinstance(value, dict):
        for field, each in value.items():
            yield from _passed_over(each, f"{name}.{field}" if name else field)
    elif isinstance(value, list):
        for number, each in enumerate(value, 1):
            yield from _passed_over(each, f"{name}({number})")


def _structures(value: Any, prefix: str) -> Iterator[tuple[str, Structure]]:
    """Every structure at any depth, with its prefix."""
    if isinstance(value, dict):
        yield prefix, value
        for name, each in value.items():
            yield from _structures(each, f"{prefix}{name}.")
    elif isinstance(value, list):
        for number, each in enumerate(value, 1):
            yield from _structures(each, f"{_name_of(prefix)}({number}).")


def _name_of(prefix: str) -> str:
    return prefix.removesuffix(".")


def _groups(variables: Structure, structures: dict[str, Structure]) -> Groups:
    arrays = dict(arrays_in(variables))
    # The elements of structure arrays come last, so that they do not shift the numbers of the other columns.
    for prefix, fields in structures.items():
        arrays.update(arrays_in(fields, prefix))
    groups = {}
    for name, array in arrays.items():
        if array.size > 0 and not name.endswith(_DESCRIPTIONS):
            groups[name] = columns_of(name, array)
    return groups


def _used_variables(groups: Groups, table: RawTable) -> list[str]:
    """The names of the variables that the table's columns come from."""
    taken = {id(group[0]) for group in table.groups}
    return [name for name, group in groups.items() if any(id(column) in taken for column in group)]


def _label_aliases(prefix: str, fields: Structure, groups: Groups) -> Groups:
    """A logged signal also goes by its label. As in MATLAB, `signals(1)` names a structure that is alone."""
    aliases = {}
    for data in ("values", "Data", "Data_"):
        group = groups.get(prefix + data)
        if group is None:
            continue
        for label in (fields.get("label"), fields.get("Name")):
            if isinstance(label, str) and label:
                aliases[label] = group
        aliases[f"{_name_of(prefix)}(1).{data}"] = group
    return aliases


# Time bases


def _add_time_base(table: RawTable, prefix: str, fields: Structure, runs: pd.Series | None) -> None:
    """Put into `table` what this structure says of its time, if anything."""
    if _is_iddata(fields):
        period = _iddata_period(prefix, fields)
        unit = fields.get("TimeUnit")
        table.runs = runs
        table.time_unit = unit if isinstance(unit, str) else None
        if period is not None:
            table.sample_time = period
            table.notes = [f"The sample time is {prefix}Ts."]
            return

    time = _own_time(prefix, fields)
    if time is None or len(time) != len(table.row_numbers):
        return
    if _is_timeseries(fields):
        unit = fields["TimeInfo"].get("Units")
        if isinstance(unit, str):
            table.units[str(time.name)] = unit
    table.times.append(time)
    table.times_optional = isinstance(fields, Timetable) or _is_timeseries(fields)


def _own_time(prefix: str, fields: Structure) -> pd.Series | None:
    if _is_timeseries(fields):
        return _timeseries_time(prefix, fields)
    if isinstance(fields, Timetable):
        name = next(iter(fields))
    elif _is_iddata(fields):
        name = "SamplingInstants"
    elif "signals" in fields:  # Simulink's structure with time
        name = "time"
    else:
        return None
    if not _is_vector(fields.get(name)):
        return None
    return pd.Series(fields[name], name=prefix + name)


def _is_vector(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.size > 0


# iddata


def _is_iddata(fields: Structure) -> bool:
    return "OutputData" in fields


def _join_experiments(fields: Structure) -> pd.Series | None:
    """An iddata of several experiments has a cell for each. Put them end to end, and return each row's experiment."""
    outputs = fields["OutputData"]
    if not _is_cell_of_arrays(outputs):
        return None
    for name in ("OutputData", "InputData", "SamplingInstants"):
        if _is_cell_of_arrays(fields.get(name)):
            fields[name] = np.concatenate(fields[name])
    lengths = [len(each) for each in outputs]
    return pd.Series(np.repeat(np.arange(len(outputs)), lengths))


def _is_cell_of_arrays(value: Any) -> bool:
    return isinstance(value, list) and all(np.ndim(each) > 0 for each in value)


def _iddata_aliases(prefix: str, fields: Structure, groups: Groups) -> Groups:
    """`z.y` and `z.u`. The columns are renamed after their channels, and their former names become aliases."""
    aliases = {}
    for side, letter in (("Output", "y"), ("Input", "u")):
        group = groups.get(f"{prefix}{side}Data")
        if not group:
            continue
        aliases[prefix + letter] = group
        stored = np.ravel(fields.get(f"{side}Name", []))
        names = [str(each) for each in stored if isinstance(each, str)]
        if len(names) == len(group):
            for column, name in zip(group, names, strict=True):
                aliases[str(column.name)] = [column]
                column.name = name
    return aliases


def _iddata_period(prefix: str, fields: Structure) -> float | None:
    """`Ts` has a period for each experiment. It is empty if the sampling is uneven."""
    stored = np.ravel(fields.get("Ts", []))
    periods = {float(each) for each in stored if np.ndim(each) == 0 and each > 0}
    if len(periods) > 1:
        raise ValueError(f"the experiments of {_name_of(prefix)} have different sample times")
    return periods.pop() if periods else None


# timeseries


def _is_timeseries(fields: Structure) -> bool:
    return isinstance(fields.get("TimeInfo"), dict)


def _timeseries_aliases(prefix: str, fields: Structure, groups: Groups) -> Groups:
    """`y`, `y.Data` and `y.Time`, which the file stores under other names or not at all."""
    aliases: Groups = {}
    if not _is_timeseries(fields):
        return aliases
    data = groups.get(f"{prefix}Data_")
    if data:
        aliases[f"{prefix}Data"] = data
        aliases[_name_of(prefix)] = data
    time = _timeseries_time(prefix, fields)
    if time is not None:
        aliases[f"{prefix}Time"] = [time]
    return aliases


def _timeseries_time(prefix: str, fields: Structure) -> pd.Series | None:
    info = fields["TimeInfo"]
    name = f"{prefix}Time"
    for stamps in (fields.get("Time_"), info.get("Time_"), fields.get("Time")):
        if _is_vector(stamps):
            return pd.Series(stamps, name=name)

    # Even times are stored as a start and a step.
    start = info.get("Start_")
    step = info.get("Increment_")
    length = info.get("Length")
    if not all(isinstance(each, int | float) for each in (start, step, length)):
        return None
    if length not in getattr(fields.get("Data_"), "shape", ()):
        return None
    return pd.Series(start + step * np.arange(length), name=name)


def _put_time_first(fields: Structure) -> None:
    """Simulink logs a signal of several channels with time as its last axis."""
    time = _timeseries_time("", fields)
    data = fields.get("Data_")
    if time is None or not isinstance(data, np.ndarray):
        return
    if data.ndim == 2 and len(data) != len(time):
        fields["Data_"] = data.T
