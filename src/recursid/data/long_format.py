"""A log with one row for each value: its signal's name, its time and the value."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from recursid.data.columns import Columns, Wanted, locate, matches
from recursid.data.numbers import as_text, is_number

TIME_NAME = re.compile(r"(?i)time|date|stamp|zeit|last_(changed|updated)|^(t|ts|s|sec|seconds|x-axis)\b")
_VALUE_NAME = re.compile(r"(?i)_?(val|value|state|reading|wert)")
_MOST_NAMES = 5000


def signal_names(column: pd.Series) -> list[str]:
    """Empty unless it is a column of words that come again."""
    names = [] if column.dtype.kind in "biufcmM" else as_text(column).dropna().unique().tolist()
    return names if len(names) <= min(len(column) / 2, _MOST_NAMES) else []


def number_share(column: pd.Series) -> float:
    if column.dtype.kind in "biufcmM":
        return float(column.dtype.kind in "biuf")
    cells = as_text(column.iloc[:: max(len(column) // 500, 1)]).dropna()
    return float(np.mean([is_number(cell) for cell in cells])) if len(cells) else 0.0


def value_column(columns: list[pd.Series]) -> pd.Series | None:
    named = [column for column in columns if _VALUE_NAME.fullmatch(str(column.name))]
    candidates = named or [column for column in columns if number_share(column) > 0.3]
    return candidates[0] if len(candidates) == 1 else None


def pivoted(table: Columns, signals: list[Wanted], time: list[Wanted], run: list[Wanted]) -> Columns | None:
    """`table` has all columns. The result has the signals, each with its own rows only, then the time and the run."""
    columns = [group[0] for group in table.found]
    if not all(isinstance(each, str) for each in signals) or len({len(column) for column in columns}) > 1:
        return None
    known = [(column, signal_names(column)) for column in columns]
    key, names = max(known, key=lambda pair: sum(bool(matches(pair[1], str(each))) for each in signals))
    if not any(matches(names, str(each)) for each in signals):
        return None
    headings = [str(column.name) for column in columns]
    guessed = [name for name in headings if TIME_NAME.search(name)][:1]
    if not (time or guessed):
        raise ValueError(f"the signals are named in column {key.name!r}, so --time must name the time column")
    others = [columns[locate(headings, each)] for each in [*(time or guessed), *run]]
    values = value_column([column for column in columns if all(column is not each for each in (key, *others))])
    if values is None:
        raise ValueError(f"the signals are named in column {key.name!r}, but not one column is that of the values")
    labels, found = as_text(key), []
    for each in signals:
        if len(named := matches(names, str(each))) != 1:
            raise ValueError(
                f"there is no signal {each!r}; column {key.name!r} has {', '.join(map(repr, names[:100]))}"
            )
        found.append([values[(labels == names[named[0]]).fillna(False)].rename(names[named[0]])])
    note = f"Each row is one value: its signal is in column {key.name!r}, and the value in {values.name!r}."
    return replace(table, found=found + [[each] for each in others], notes=[*table.notes, note])
