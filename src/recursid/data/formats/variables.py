"""Named vectors and matrices, as the binary formats hold them, into the columns that were asked for."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.formats.column_names import Wanted, locate, matches
from recursid.data.formats.table import Query, RawTable, has_time_type

Groups = dict[str, list[pd.Series]]  # The columns of each variable


def arrays_in(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """The vectors and matrices, with the fields of a structure as `name.field`."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from arrays_in(value, f"{prefix}{name}.")
        elif not isinstance(value, np.ndarray):
            continue
        elif value.dtype.names:
            fields = {field: value[field] for field in value.dtype.names}
            yield from arrays_in(fields, f"{prefix}{name}.")
        elif value.squeeze().ndim in (1, 2) and not name.startswith("__"):
            native_order = value.dtype.newbyteorder("=")  # pandas takes no other.
            yield prefix + name, value.squeeze().astype(native_order)


def columns_of(name: str, array: np.ndarray) -> list[pd.Series]:
    """A matrix has time as its first axis. Its columns are called `name:1`, `name:2` and so on."""
    if array.ndim == 1:
        return [pd.Series(array, name=name)]
    return [pd.Series(column, name=f"{name}:{number}") for number, column in enumerate(array.T, 1)]


def table_of_variables(groups: Groups, query: Query, aliases: Groups | None = None) -> RawTable:
    """`aliases` has other names for some of the columns."""
    columns = [column for group in groups.values() for column in group]
    if not columns:
        raise ValueError("it holds no vector or matrix")
    if query.everything:
        rows = max(map(len, columns))
        return RawTable([[column] for column in columns], np.arange(rows) + 1, "row")

    named = (aliases or {}) | groups
    chosen = [_group(each, named, columns) for each in query.wanted]
    rows = _common_length(chosen)
    times = (str(column.name) for column in columns if has_time_type(column) and len(column) == rows)
    return RawTable(chosen, np.arange(rows) + 1, "row", unused_time=next(times, None))


def _group(wanted: Wanted, named: Groups, columns: list[pd.Series]) -> list[pd.Series]:
    """All columns of the variable of that name, or else the one column of that name or number."""
    if isinstance(wanted, str):
        variables = list(named)
        found = matches(variables, wanted)
        if len(found) == 1:
            return named[variables[found[0]]]
    names = [str(column.name) for column in columns]
    return [columns[locate(names, wanted)]]


def _common_length(groups: list[list[pd.Series]]) -> int:
    lengths = {group[0].name: len(group[0]) for group in groups if group}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise ValueError(f"the numbers of samples differ: {listed}; time must be the first axis")
    return max(lengths.values(), default=0)
