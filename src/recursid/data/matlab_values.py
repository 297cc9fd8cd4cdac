"""The variables of a MATLAB file as plain values: dicts, lists, arrays and scalars."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

Structure = dict[str, Any]
_WITHOUT_SIGNALS = {  # By the name of the class that SciPy or mat-io gives
    "MatlabFunction": "a function handle",
    "MatlabContainerMap": "a map",
    "MatlabEnumerationArray": "an enumeration",
    "Categorical": "a categorical array",
}


@dataclass(frozen=True)
class PassedOver:
    """Stands for a value that can be no signal."""

    kind: str


class Timetable(Structure):
    """Its first field has the row times."""


def read_variables(path: Path) -> Structure:
    """SciPy reads neither version 7.3 nor the objects of newer classes, which lie in a workspace of their own."""
    from scipy.io import loadmat
    from scipy.io.matlab import matfile_version

    if matfile_version(str(path))[0] < 2:
        with suppress(TypeError):  # It also fails on text with characters of two UTF-16 units.
            variables = loadmat(path, simplify_cells=True)
            if "__function_workspace__" not in variables:
                return _plain_variables(variables)
    with pd.option_context("future.infer_string", True):  # Importing mat-io would set this for good.
        from matio import load_from_mat

        return _plain_variables(load_from_mat(path))


def _plain_variables(variables: Structure) -> Structure:
    return {name: _plain(value, {}) for name, value in variables.items() if not name.startswith("__")}


def _kind_without_signals(value: Any) -> str | None:
    from scipy.sparse import issparse

    if issparse(value):
        return "a sparse matrix"
    if isinstance(value, np.ndarray) and value.dtype.kind == "T" and value.size != 1:
        return "a string array"
    return _WITHOUT_SIGNALS.get(type(value).__name__)


def _plain(value: Any, objects: dict[int, Any]) -> Any:
    """Dicts for structures, objects and tables, lists for cells and their arrays, and no needless dimension.

    `objects` has those that were met so far, by their id, since objects can refer to each other in a circle.
    """
    if kind := _kind_without_signals(value):
        return PassedOver(kind)
    if isinstance(value, pd.DataFrame):
        return _of_table(value)
    if hasattr(value, "_fieldnames"):
        value = {name: getattr(value, name) for name in value._fieldnames}
    elif hasattr(value, "properties"):
        if id(value) not in objects:
            objects[id(value)] = PassedOver("a reference to an object that holds it")
            objects[id(value)] = _plain(value.properties, objects)
        return objects[id(value)]
    if isinstance(value, dict):
        return {name: _plain(each, objects) for name, each in value.items()}
    if isinstance(value, list):
        items = [_plain(each, objects) for each in value]
        return items[0] if len(items) == 1 else items
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return _plain([{name: each[name] for name in value.dtype.names} for each in value.ravel("F")], objects)
    if value.dtype == object:
        cells = _plain(list(value.ravel("F")), objects)
        return np.array(cells, object) if isinstance(cells, list) and all(map(np.isscalar, cells)) else cells
    return value.item() if value.size == 1 else np.asarray(value).squeeze()


def _of_table(frame: pd.DataFrame) -> Structure:
    table = frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index()
    fields = {str(name): column.to_numpy() for name, column in table.items()}
    return Timetable(fields) if frame.index.dtype.kind in "mM" else fields
