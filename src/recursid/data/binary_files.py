"""Spreadsheets, NumPy archives and Parquet."""

import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from datetime import time
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.columns import Columns, NoSuchColumn, Query, locate, matches
from recursid.data.grid import Row, read_grid
from recursid.data.long_format import TIME_NAME

Groups = dict[str, list[pd.Series]]  # The columns of each variable
_TWO_FIELDS = ("h:mm", "hh:mm")  # What a spreadsheet makes of a typed 12:30, even if minutes and seconds were meant


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """The libraries raise errors of many kinds on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise ValueError(f"it cannot be read as {kind}: {error}") from None


def read_workbook(path: Path, query: Query) -> Columns:
    import openpyxl

    with ExitStack() as stack:
        with reading("a workbook"):
            books = [
                stack.enter_context(closing(openpyxl.load_workbook(path, read_only=True, data_only=stored)))
                for stored in ((True, False) if _has_formulas(path) else (True,))
            ]
        sheets = [each.title for each in books[0].worksheets]
        if query.sheet is not None and query.sheet not in sheets:
            raise ValueError(f"there is no sheet {query.sheet!r}; the sheets are {', '.join(map(repr, sheets))}")
        failures = {}
        for name in sheets if query.sheet is None else [query.sheet]:
            try:
                table = read_grid(_rows([book[name] for book in books]), query, "row", None)
            except ValueError as error:
                failures[name] = error
                continue
            if len(sheets) > 1:
                table.notes.append(f"The data are from sheet {name!r}.")
            return table
    kind = NoSuchColumn if any(isinstance(each, NoSuchColumn) for each in failures.values()) else ValueError
    raise kind("; ".join(f"sheet {name!r}: {error}" for name, error in failures.items()))


def _has_formulas(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                while chunk := part.read(1 << 22):
                    if b"</f>" in chunk or b":f>" in chunk:
                        return True
    return False


def _rows(views: list[Any]) -> Iterator[Row]:
    """`views` has a sheet's stored values, and perhaps its formulas. A formula stands in for a value that is absent."""
    with reading("a workbook"):
        for view in views:
            view.reset_dimensions()  # Some programs state a wrong size.
        formulas = views[1].iter_rows(values_only=True) if views[1:] else repeat(repeat(None))
        for number, pair in enumerate(zip(views[0].iter_rows(), formulas, strict=False), 1):
            yield number, [_cell_text(cell, formula) for cell, formula in zip(*pair, strict=False)]


def _cell_text(cell: Any, formula: Any) -> str:
    if cell.value is None:
        return str(getattr(formula, "text", formula)) if formula is not None and cell.data_type == "n" else ""
    if isinstance(cell.value, time) and cell.number_format in _TWO_FIELDS and cell.value.second == 0:
        return cell.value.isoformat().removesuffix(":00")
    return str(int(cell.value) if isinstance(cell.value, bool) else cell.value)


def read_parquet(path: Path, query: Query) -> Columns:
    with reading("Parquet"):
        frame = pd.read_parquet(path)
    series = [column.reset_index(drop=True).rename(str(name)) for name, column in frame.items()]
    several = frame.index.nlevels > 1
    for place, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(place)
        if several or name is not None or level.dtype.kind in "mM":
            series.append(pd.Series(level, name=str(name or (f"level_{place}" if several else "index"))))
    table = chosen({str(column.name): [column] for column in series}, query)
    if frame.index.dtype.kind in "mM":
        table.times = [series[-1]]
        table.times_optional = True
    elif table.unused_time is None:
        table.unused_time = next((str(name) for name in frame.index.names if TIME_NAME.search(str(name))), None)
    return table


def read_npz(path: Path, query: Query) -> Columns:
    with reading("a NumPy archive without pickles"), path.open("rb") as file:
        variables = dict(np.lib.npyio.NpzFile(file, allow_pickle=False))
    return chosen({name: columns_of(name, array) for name, array in arrays(variables)}, query)


def arrays(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Vectors and matrices, with the fields of a structure as `name.field`."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.names:
            yield from arrays({field: value[field] for field in value.dtype.names}, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.squeeze().ndim in (1, 2) and not name.startswith("__"):
            yield prefix + name, value.squeeze().astype(value.dtype.newbyteorder("="))


def columns_of(name: str, array: np.ndarray) -> list[pd.Series]:
    """A matrix has time as its first axis. Its name takes all its columns, and `name:2` takes one."""
    if array.ndim == 1:
        return [pd.Series(array, name=name)]
    return [pd.Series(column, name=f"{name}:{index}") for index, column in enumerate(array.T, 1)]


def chosen(groups: Groups, query: Query, aliases: Groups | None = None) -> Columns:
    flat = [column for group in groups.values() for column in group]
    if not flat:
        raise ValueError("it holds no vector or matrix")
    if query.everything:
        return Columns([[column] for column in flat], np.arange(max(map(len, flat))) + 1, "row")
    named, found = (aliases or {}) | groups, []
    for each in query.wanted:
        whole = matches(list(named), each) if isinstance(each, str) else []
        names = [str(column.name) for column in flat]
        found.append(list(named.values())[whole[0]] if len(whole) == 1 else [flat[locate(names, each)]])
    lengths = {column.name: len(column) for group in found for column in group[:1]}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise ValueError(f"the numbers of samples differ: {listed}; time must be the first axis")
    rows = max(lengths.values(), default=0)
    times = [str(column.name) for column in flat if column.dtype.kind in "mM" and len(column) == rows]
    return Columns(found, np.arange(rows) + 1, "row", unused_time=times[0] if times else None)
