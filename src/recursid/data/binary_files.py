"""Spreadsheets, MATLAB and NumPy files, and Parquet."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.columns import Columns, Wanted, locate, matches
from recursid.data.grid import Row, read_grid


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries raise errors of many kinds on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise ValueError(f"it cannot be read as {kind}: {error}") from None


def read_workbook(path: Path, wanted: Sequence[Wanted], sheet: str | None) -> Columns:
    import openpyxl

    def rows(name: str) -> Iterator[Row]:
        with _reading("a workbook"):
            book[name].reset_dimensions()  # Some programs state a wrong size.
            for number, cells in enumerate(book[name].iter_rows(values_only=True), 1):
                yield (
                    number,
                    ["" if cell is None else str(int(cell) if isinstance(cell, bool) else cell) for cell in cells],
                )

    with _reading("a workbook"):
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    with closing(book):
        sheets = [each.title for each in book.worksheets]
        if sheet is not None and sheet not in sheets:
            raise ValueError(f"there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, sheets))}")
        failures = []
        for name in sheets if sheet is None else [sheet]:
            try:
                table = read_grid(rows(name), wanted, "row", None)
            except ValueError as error:
                failures.append(f"sheet {name!r}: {error}")
                continue
            if len(sheets) > 1:
                table.notes.append(f"The data are from sheet {name!r}.")
            return table
    raise ValueError("; ".join(failures))


def read_parquet(path: Path, wanted: Sequence[Wanted]) -> Columns:
    with _reading("Parquet"):
        frame = pd.read_parquet(path)
    series = [column.rename(str(name)) for name, column in frame.items()]
    if frame.index.name is not None or isinstance(frame.index, pd.DatetimeIndex):
        series.append(frame.index.to_series(name=str(frame.index.name or "index")))
    return _chosen([[column] for column in series], [str(column.name) for column in series], wanted)


def read_matlab(path: Path, wanted: Sequence[Wanted]) -> Columns:
    from scipy.io import loadmat

    with _reading("a MATLAB file of version 7 or earlier (save -v7)"):
        variables = loadmat(path, simplify_cells=True)
    return _from_arrays(variables, wanted)


def read_npz(path: Path, wanted: Sequence[Wanted]) -> Columns:
    with _reading("a NumPy archive without pickles"), path.open("rb") as file:
        variables = dict(np.lib.npyio.NpzFile(file, allow_pickle=False))
    return _from_arrays(variables, wanted)


def _arrays(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Vectors and matrices, with the fields of a structure as `name.field`."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.names:
            yield from _arrays({field: value[field] for field in value.dtype.names}, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.squeeze().ndim in (1, 2) and not name.startswith("__"):
            yield prefix + name, value.squeeze().astype(value.dtype.newbyteorder("="))


def _from_arrays(variables: Mapping[str, Any], wanted: Sequence[Wanted]) -> Columns:
    """A matrix has time as its first axis. Its name takes all its columns, and `name:2` takes one."""
    arrays, groups = dict(_arrays(variables)), []
    if not arrays:
        raise ValueError("it holds no vector or matrix")
    for name, array in arrays.items():
        if array.ndim == 1:
            groups.append([pd.Series(array, name=name)])
        else:
            groups.append([pd.Series(column, name=f"{name}:{index}") for index, column in enumerate(array.T, 1)])
    return _chosen(groups, list(arrays), wanted)


def _chosen(groups: list[list[pd.Series]], group_names: list[str], wanted: Sequence[Wanted]) -> Columns:
    flat, found = [column for group in groups for column in group], []
    for each in wanted:
        whole = matches(group_names, each) if isinstance(each, str) else []
        found.append(groups[whole[0]] if len(whole) == 1 else [flat[locate([str(c.name) for c in flat], each)]])
    lengths = {column.name: len(column) for group in found for column in group[:1]}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise ValueError(f"the numbers of samples differ: {listed}; time must be the first axis")
    return Columns(found, np.arange(len(found[0][0])) + 1, "row")
