"""MATLAB files: variables under MATLAB's names, and the time base and the names that their structures hold."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.binary_files import Groups, arrays, chosen, columns_of, reading
from recursid.data.columns import Columns, Query
from recursid.data.matlab_values import PassedOver, Structure, Timetable, read_variables

_WORDS = (".InputName", ".OutputName", ".InputUnit", ".OutputUnit", ".InterSample", ".ExperimentName", ".Ts")
_IDDATA = {"Output": "y", "Input": "u"}


def read_matlab(path: Path, query: Query) -> Columns:
    with reading("a MATLAB file"):
        variables = read_variables(path)
    _refuse_passed_over(variables, query)
    structures = dict(_structures(variables, ""))
    runs = {prefix: _join_experiments(fields) for prefix, fields in structures.items() if "OutputData" in fields}
    for fields in filter(_is_timeseries, structures.values()):
        _put_time_first(fields)
    # The elements of arrays come last, so that they do not shift the numbers of the other columns.
    found = dict(arrays(variables)) | {
        name: array for prefix, fields in structures.items() for name, array in arrays(fields, prefix)
    }
    groups = {
        name: columns_of(name, array) for name, array in found.items() if not name.endswith(_WORDS) and array.size
    }
    aliases = {name: group for prefix, fields in structures.items() for name, group in _aliases(prefix, fields, groups)}
    table = chosen(groups, query, aliases)
    sources = [name for name, group in groups.items() if any(c is taken[0] for c in group for taken in table.found)]
    for prefix, fields in structures.items():
        if prefix and any(name.startswith(prefix) for name in sources):
            table = _with_time_base(table, prefix, fields, runs.get(prefix))
    return table


def _passed_over(value: Any, name: str) -> Iterator[tuple[str, PassedOver]]:
    if isinstance(value, PassedOver):
        yield name, value
    elif isinstance(value, dict):
        for field, each in value.items():
            yield from _passed_over(each, f"{name}.{field}" if name else field)
    elif isinstance(value, list):
        for k, each in enumerate(value, 1):
            yield from _passed_over(each, f"{name}({k})")


def _refuse_passed_over(variables: Structure, query: Query) -> None:
    """If one of them, or a part of one, was asked for."""
    for name, value in _passed_over(variables, ""):
        if any(re.match(rf"{re.escape(name)}($|[.:({{])", str(each)) for each in query.wanted):
            raise ValueError(f"{name!r} is {value.kind}; save it as a full vector or matrix of numbers")


def _structures(value: Any, prefix: str) -> Iterator[tuple[str, Structure]]:
    """Each with what stands before the names of its fields, such as `rig.Y(2).`."""
    if isinstance(value, dict):
        yield prefix, value
        for name, each in value.items():
            yield from _structures(each, f"{prefix}{name}.")
    elif isinstance(value, list):
        for k, each in enumerate(value, 1):
            yield from _structures(each, f"{prefix[:-1]}({k}).")


def _join_experiments(fields: Structure) -> pd.Series | None:
    """An iddata of several experiments has a cell for each. They are put end to end, and the result numbers them."""
    if not isinstance(parts := fields["OutputData"], list) or not all(np.ndim(part) for part in parts):
        return None
    for name in ("OutputData", "InputData", "SamplingInstants"):
        if isinstance(fields.get(name), list) and all(np.ndim(part) for part in fields[name]):
            fields[name] = np.concatenate(fields[name])
    return pd.Series(np.repeat(np.arange(len(parts)), [len(part) for part in parts]))


def _aliases(prefix: str, fields: Structure, groups: Groups) -> Iterator[tuple[str, list[pd.Series]]]:
    """Other names for the groups. The channels of an iddata take theirs."""
    for side, letter in _IDDATA.items():
        if group := groups.get(f"{prefix}{side}Data"):
            yield prefix + letter, group
            names = [str(each) for each in np.ravel(fields.get(f"{side}Name", [])) if isinstance(each, str)]
            for column, name in zip(group, names if len(names) == len(group) else (), strict=False):
                yield str(column.name), [column]
                column.name = name
    if _is_timeseries(fields):  # It stores these two under other names, or not at all.
        if group := groups.get(f"{prefix}Data_"):
            yield f"{prefix}Data", group
            yield prefix[:-1], group
        if (time := _time_of_timeseries(prefix, fields)) is not None:
            yield f"{prefix}Time", [time]
    for data in ("values", "Data", "Data_"):
        labels = [fields.get(key) for key in ("label", "Name")]
        if prefix + data in groups:
            yield from ((label, groups[prefix + data]) for label in labels if isinstance(label, str) and label)
            yield f"{prefix[:-1]}(1).{data}", groups[prefix + data]


def _with_time_base(table: Columns, prefix: str, fields: Structure, runs: pd.Series | None) -> Columns:
    """Of an iddata, a timetable, a timeseries, or Simulink's structure with time."""
    if "OutputData" in fields:
        periods = {float(each) for each in np.ravel(fields.get("Ts", [])) if np.ndim(each) == 0 and each > 0}
        if len(periods) > 1:
            raise ValueError(f"the experiments of {prefix[:-1]} have different sample times")
        unit = fields.get("TimeUnit")
        table = replace(table, runs=runs, time_unit=unit if isinstance(unit, str) else None)
        if periods:
            return replace(table, sample_time=periods.pop(), notes=[f"The sample time is {prefix}Ts."])
    time = _own_time(prefix, fields)
    if time is None or len(time) != len(table.places):
        return table
    if _is_timeseries(fields):
        unit = fields["TimeInfo"].get("Units")
        if isinstance(unit, str):
            table = replace(table, units=table.units | {str(time.name): unit})
    optional = isinstance(fields, Timetable) or _is_timeseries(fields)
    return replace(table, times=[*table.times, time], times_optional=optional)


def _is_timeseries(fields: Structure) -> bool:
    return isinstance(fields.get("TimeInfo"), dict)


def _own_time(prefix: str, fields: Structure) -> pd.Series | None:
    if _is_timeseries(fields):
        return _time_of_timeseries(prefix, fields)
    if isinstance(fields, Timetable):
        name = next(iter(fields))
    elif "OutputData" in fields:
        name = "SamplingInstants"
    elif "signals" in fields:
        name = "time"
    else:
        return None
    return pd.Series(fields[name], name=prefix + name) if _is_vector(fields.get(name)) else None


def _is_vector(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.size > 0


def _time_of_timeseries(prefix: str, fields: Structure) -> pd.Series | None:
    """Even times are stored as a start and a step."""
    info = fields["TimeInfo"]
    for stamps in (fields.get("Time_"), info.get("Time_"), fields.get("Time")):
        if _is_vector(stamps):
            return pd.Series(stamps, name=f"{prefix}Time")
    shape = getattr(fields.get("Data_"), "shape", ())
    start, step, length = (info.get(name) for name in ("Start_", "Increment_", "Length"))
    if all(isinstance(each, int | float) for each in (start, step, length)) and length in shape:
        return pd.Series(start + step * np.arange(length), name=f"{prefix}Time")
    return None


def _put_time_first(fields: Structure) -> None:
    """Simulink logs a signal of several channels with time as its last axis."""
    time = _time_of_timeseries("", fields)
    data = fields.get("Data_")
    if time is not None and isinstance(data, np.ndarray) and data.ndim == 2 and len(data) != len(time):
        fields["Data_"] = data.T
