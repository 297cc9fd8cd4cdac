"""The variables of a MATLAB file as plain values: dicts, lists, arrays and scalars."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.formats.table import has_time_type

Structure = dict[str, Any]

_HDF5_VERSION = 2  # What SciPy's `matfile_version` gives for version 7.3
_CLASSES_WITHOUT_SIGNALS = {  # By the name that SciPy or mat-io gives the class
    "MatlabFunction": "a function handle",
    "MatlabContainerMap": "a map",
    "MatlabEnumerationArray": "an enumeration",
    "Categorical": "a categorical array",
}


@dataclass(frozen=True)
class PassedOver:
    """Stands for a value that cannot be a signal."""

    kind: str


class Timetable(Structure):
    """Its first field has the row times."""


def read_variables(path: Path) -> Structure:
    variables = _load_with_scipy(path)
    if variables is not None:
        return _plain_variables(variables)
    with pd.option_context("future.infer_string", True):  # Importing mat-io would set this for good.
        from matio import load_from_mat

        return _plain_variables(load_from_mat(path))


def _load_with_scipy(path: Path) -> Structure | None:
    """None for what SciPy cannot read: version 7.3, and newer objects, which lie in a workspace of their own."""
    from scipy.io import loadmat
    from scipy.io.matlab import matfile_version

    major_version, _ = matfile_version(str(path))
    if major_version < _HDF5_VERSION:
        with suppress(TypeError):  # It also fails on text with characters of two UTF-16 units.
            variables = loadmat(path, simplify_cells=True)
            if "__function_workspace__" not in variables:
                return variables
    return None


def _plain_variables(variables: Structure) -> Structure:
    return {name: _plain(value, {}) for name, value in variables.items() if not name.startswith("__")}


def _plain(value: Any, seen: dict[int, Any]) -> Any:
    """Dicts for structures, objects and tables, lists for cells and their arrays, and no needless dimension.

    `seen` has the objects that were met so far, by their id, since objects can refer to each other in a circle.
    """
    kind = _kind_without_signals(value)
    if kind:
        return PassedOver(kind)
    if isinstance(value, pd.DataFrame):
        return _plain_table(value)
    if hasattr(value, "_fieldnames"):  # A structure from SciPy
        return {name: _plain(getattr(value, name), seen) for name in value._fieldnames}
    if hasattr(value, "properties"):  # An object from mat-io
        return _plain_object(value, seen)
    if isinstance(value, dict):
        return {name: _plain(each, seen) for name, each in value.items()}
    if isinstance(value, list):
        items = [_plain(each, seen) for each in value]
        return items[0] if len(items) == 1 else items
    if isinstance(value, np.ndarray):
        return _plain_array(value, seen)
    return value


def _kind_without_signals(value: Any) -> str | None:
    from scipy.sparse import issparse

    if issparse(value):
        return "a sparse matrix"
    if isinstance(value, np.ndarray) and value.dtype.kind == "T" and value.size != 1:
        return "a string array"
    return _CLASSES_WITHOUT_SIGNALS.get(type(value).__name__)


def _plain_table(frame: pd.DataFrame) -> Structure:
    is_timetable = has_time_type(frame.index)
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index()
    fields = {str(name): column.to_numpy() for name, column in frame.items()}
    return Timetable(fields) if is_timetable else fields


def _plain_object(value: Any, seen: dict[int, Any]) -> Any:
    key = id(value)
    if key not in seen:
        seen[key] = PassedOver("a reference to an object that holds it")  # Until its properties are converted
        seen[key] = _plain(value.properties, seen)
    return seen[key]


def _plain_array(array: np.ndarray, seen: dict[int, Any]) -> Any:
    """MATLAB counts elements down the columns, which is NumPy's order "F"."""
    if array.dtype.names:  # An array of structures
        structures = []
        for element in array.ravel("F"):
            structures.append({name: element[name] for name in array.dtype.names})
        return _plain(structures, seen)
    if array.dtype == object:  # A cell array
        cells = _plain(list(array.ravel("F")), seen)
        if isinstance(cells, list) and all(map(np.isscalar, cells)):
            return np.array(cells, object)
        return cells
    if array.size == 1:
        return array.item()
    return np.asarray(array).squeeze()
