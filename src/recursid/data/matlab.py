"""MATLAB files: variables under MATLAB's names, and the time base and the names that their structures hold."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.binary_files import Groups, arrays, chosen, columns_of, reading
from recursid.data.columns import Columns, Query

Structure = dict[str, Any]
_WORDS = (".InputName", ".OutputName", ".InputUnit", ".OutputUnit", ".InterSample", ".ExperimentName", ".Ts")
_IDDATA = {"Output": "y", "Input": "u"}


def read_matlab(path: Path, query: Query) -> Columns:
    with reading("a MATLAB file"):
        variables = _variables(path)
    structures = dict(_structures(variables, ""))
    runs = {prefix: _join_experiments(fields) for prefix, fields in structures.items() if "OutputData" in fields}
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


def _variables(path: Path) -> Structure:
    """SciPy reads neither version 7.3 nor the objects of newer classes, which lie in a workspace of their own."""
    from scipy.io import loadmat
    from scipy.io.matlab import matfile_version

    if matfile_version(str(path))[0] < 2:
        variables = loadmat(path, simplify_cells=True)
        if "__function_workspace__" not in variables:
            return {name: _plain(value) for name, value in variables.items() if not name.startswith("__")}
    with pd.option_context("future.infer_string", True):  # Importing mat-io would set this for good.
        from matio import load_from_mat

        return {name: _plain(value) for name, value in load_from_mat(path).items() if not name.startswith("__")}


def _plain(value: Any) -> Any:
    """Dicts for structures, objects and tables, lists for cells and their arrays, and no needless dimension."""
    if isinstance(value, pd.DataFrame):
        table = value if isinstance(value.index, pd.RangeIndex) else value.reset_index()
        return {str(name): column.to_numpy() for name, column in table.items()}
    value = getattr(value, "properties", value)
    if hasattr(value, "_fieldnames"):
        value = {name: getattr(value, name) for name in value._fieldnames}
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return _plain(value[0]) if len(value) == 1 else [_plain(each) for each in value]
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return _plain([{name: each[name] for name in value.dtype.names} for each in value.ravel("F")])
    if value.dtype == object:
        cells = _plain(list(value.ravel("F")))
        return np.array(cells, object) if isinstance(cells, list) and all(map(np.isscalar, cells)) else cells
    return value.item() if value.size == 1 else np.asarray(value).squeeze()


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
    for data in ("values", "Data"):
        labels = [fields.get(key) for key in ("label", "Name")]
        if prefix + data in groups:
            yield from ((label, groups[prefix + data]) for label in labels if isinstance(label, str) and label)
            yield f"{prefix[:-1]}(1).{data}", groups[prefix + data]


def _with_time_base(table: Columns, prefix: str, fields: Structure, runs: pd.Series | None) -> Columns:
    """Of an iddata, or of Simulink's structure with time."""
    if "OutputData" in fields:
        periods = {float(each) for each in np.ravel(fields.get("Ts", [])) if np.ndim(each) == 0 and each > 0}
        if len(periods) > 1:
            raise ValueError(f"the experiments of {prefix[:-1]} have different sample times")
        unit = fields.get("TimeUnit")
        table = replace(table, runs=runs, time_unit=unit if isinstance(unit, str) else None)
        if periods:
            return replace(table, sample_time=periods.pop(), notes=[f"The sample time is {prefix}Ts."])
    name = "SamplingInstants" if "OutputData" in fields else "time" if "signals" in fields else None
    if name and np.shape(fields.get(name, [])) == (len(table.places),):
        return replace(table, time=pd.Series(fields[name], name=prefix + name), notes=[f"The time is {prefix}{name}."])
    return table
