"""A log with one row for each value, which gives the signal's name, the time and the value."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from recursid.data.formats.cells import is_number
from recursid.data.formats.column_names import MOST_LISTED, Wanted, locate, matches
from recursid.data.formats.gaps import as_text
from recursid.data.formats.table import RawTable, has_number_type, has_real_type, has_time_type
from recursid.data.formats.time_patterns import TIME_NAME

_MOST_SIGNALS = 5000  # A column with more different words does not name signals,
_LEAST_ROWS_PER_SIGNAL = 2  # and neither does one whose words do not come again, on average.
_SAMPLED_CELLS = 500  # About so many cells of a column are tested for being numbers.
_VALUE_NUMBER_SHARE = 0.3  # The column of values has more numbers than this. Other signals in it may be text.

_VALUE_NAME = re.compile(r"(?i)_?(val|value|state|reading|wert)")


def pivoted(table: RawTable, signals: list[Wanted], time: list[Wanted], run: list[Wanted]) -> RawTable | None:
    """The signals, each with only its own rows, then the time and the run. `table` has all columns of the file.

    None if no column names any of the signals.
    """
    columns = [group[0] for group in table.groups]
    wanted = [each for each in signals if isinstance(each, str)]
    if len(wanted) < len(signals) or len(set(map(len, columns))) > 1:
        return None
    key = _key_column(columns, wanted)
    if key is None:
        return None

    headings = [str(column.name) for column in columns]
    time = time or _guessed_time(headings, key)
    others = [columns[locate(headings, each)] for each in time + run]
    taken = {id(column) for column in (key, *others)}
    values = value_column([column for column in columns if id(column) not in taken])
    if values is None:
        raise ValueError(f"the signals are named in column {key.name!r}, but not one column is that of the values")

    groups = [[column] for column in _signal_columns(key, values, wanted) + others]
    note = f"Each row is one value: its signal is in column {key.name!r}, and the value in {values.name!r}."
    return replace(table, groups=groups, notes=[*table.notes, note])


def signal_names(column: pd.Series) -> list[str]:
    """The words of a column that could name each row's signal. Empty for any other column."""
    if has_number_type(column) or has_time_type(column):
        return []
    names = as_text(column).dropna().unique().tolist()
    most = min(len(column) / _LEAST_ROWS_PER_SIGNAL, _MOST_SIGNALS)
    return names if len(names) <= most else []


def value_column(columns: list[pd.Series]) -> pd.Series | None:
    """The one column that is named like "value", or else the one that has numbers."""
    candidates = [column for column in columns if _VALUE_NAME.fullmatch(str(column.name))]
    if not candidates:
        candidates = [column for column in columns if number_share(column) > _VALUE_NUMBER_SHARE]
    return candidates[0] if len(candidates) == 1 else None


def number_share(column: pd.Series) -> float:
    """About what share of the cells that are not empty are real numbers."""
    if has_real_type(column):
        return 1.0
    if has_number_type(column) or has_time_type(column):
        return 0.0
    stride = max(len(column) // _SAMPLED_CELLS, 1)
    cells = as_text(column.iloc[::stride]).dropna()
    if len(cells) == 0:
        return 0.0
    return float(np.mean([is_number(cell) for cell in cells]))


def _key_column(columns: list[pd.Series], wanted: list[str]) -> pd.Series | None:
    """The first column among those that name the most of the wanted signals."""
    key = None
    most = 0
    for column in columns:
        names = signal_names(column)
        named = [each for each in wanted if matches(names, each)]
        if len(named) > most:
            key = column
            most = len(named)
    return key


def _guessed_time(headings: list[str], key: pd.Series) -> list[Wanted]:
    for heading in headings:
        if TIME_NAME.search(heading):
            return [heading]
    raise ValueError(f"the signals are named in column {key.name!r}, so --time must name the time column")


def _signal_columns(key: pd.Series, values: pd.Series, wanted: list[str]) -> list[pd.Series]:
    """Each keeps the rows of the table as its index."""
    labels = as_text(key)
    names = labels.dropna().unique().tolist()
    columns = []
    for each in wanted:
        found = matches(names, each)
        if len(found) != 1:
            listed = ", ".join(map(repr, names[:MOST_LISTED]))
            raise ValueError(f"there is no signal {each!r}; column {key.name!r} has {listed}")
        name = names[found[0]]
        own_rows = (labels == name).fillna(False)
        columns.append(values[own_rows].rename(name))
    return columns
