"""What a log holds: its columns, its time base, and a guess at the input and the output."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.data.clock import Clock, read_clock, usual_step
from recursid.data.colon_stamps import DAY
from recursid.data.columns import Columns, Query
from recursid.data.long_format import TIME_NAME, number_share, signal_names, value_column
from recursid.data.numbers import as_text, to_signals
from recursid.data.tables import read_table

_COUNTERS = ("run", "experiment", "test", "trial", "batch")


@dataclass(frozen=True)
class Entry:
    number: int | None  # None for a signal of the long format
    name: str
    unit: str | None
    rows: int
    values: Array | None  # None if it is not one of numbers
    remark: str = ""


@dataclass(frozen=True)
class Survey:
    entries: list[Entry]
    time: list[str]
    run: str | None
    input: str | None
    output: str | None


def survey(path: Path, query: Query, missing: list[str]) -> Survey:
    table = read_table(path, replace(query, everything=True))
    columns = [group[0] for group in table.found]
    names = [str(column.name) for column in columns]
    entries = [_entry(number, column, table, query, missing) for number, column in enumerate(columns, 1)]
    time = _time(columns, entries, table, query)
    others = [k for k in range(len(columns)) if k not in time]
    run = next((names[k] for k in others if names[k].lower() in _COUNTERS), None)
    candidates = [entries[k] for k in others if names[k] != run]
    keys = [k for k in others if entries[k].values is None and len(signal_names(columns[k])) > 1]
    values = value_column([columns[k] for k in others if k not in keys[:1]]) if keys and time else None
    if values is not None and len(values) == len(columns[keys[0]]):
        own = values.groupby(as_text(columns[keys[0]]), sort=False)
        candidates = [_entry(None, each.rename(name), table, query, missing) for name, each in own]
        entries += candidates

    def word(entry: Entry | None) -> str | None:
        if entry is None:
            return None
        return f"column_{entry.number}" if names.count(entry.name) > 1 or entry.name.isdecimal() else entry.name

    source, sink = _guess(candidates)
    return Survey(entries, [str(word(entries[k])) for k in time], run, word(source), word(sink))


def _entry(number: int | None, column: pd.Series, table: Columns, query: Query, missing: list[str]) -> Entry:
    entry = Entry(number, str(column.name), table.unit(str(column.name)), len(column), None)
    try:
        if column.dtype.kind not in "mM":
            return replace(entry, values=to_signals([column], table, query.decimal, missing)[0])
    except ValueError as error:
        if number_share(column) > 0.5:
            return replace(entry, remark=str(error))
    cells = as_text(column).dropna()
    return replace(entry, remark=f"text, such as {cells.iloc[0][:30]!r}" if len(cells) else "empty")


def _time(columns: list[pd.Series], entries: list[Entry], table: Columns, query: Query) -> list[int]:
    """A date beside a time of day; else dates; else numbers that are named as time; else a first column that rises."""

    def clock(*places: int) -> Clock | None:
        try:
            return read_clock([columns[k].iloc[:1000] for k in places], table, query.decimal, None)
        except ValueError:
            return None

    worded = {k: found for k, entry in enumerate(entries) if entry.values is None and (found := clock(k))}
    dated, of_day = ([k for k, each in worded.items() if each.dated == kind] for kind in (True, False))
    if dated and of_day and clock(dated[0], of_day[0]):
        return [dated[0], of_day[0]]
    if of_day:  # It tells more than a bare date beside it.
        dated = [k for k in dated if 0 < usual_step(worded[k].stamps) < DAY]
    for k, entry in enumerate([] if worded else entries):
        if entry.values is not None and TIME_NAME.search(entry.name.rpartition(".")[2]):
            signs = np.sign(np.diff(entry.values))
            if abs(signs.sum()) > 0.5 * np.count_nonzero(signs):
                return [k]
    first = entries[0].values
    return (dated + of_day)[:1] or ([0] if first is not None and len(first) > 2 and (np.diff(first) > 0).all() else [])


def _guess(entries: list[Entry]) -> tuple[Entry | None, Entry | None]:
    """The input is the first signal that moves in steps, and the output the nearest that moves all the time."""
    known = [(each, each.values[np.isfinite(each.values)]) for each in entries if each.values is not None]
    moving = [(entry, values) for entry, values in known if len(np.unique(values)) > 1]
    moving = [pair for pair in moving if not (np.diff(pair[1]) >= 0).all() or len(np.unique(pair[1])) < 4] or moving
    if len(moving) < 2:
        return None, next((entry for entry, values in moving or known), None)
    longest = max(entry.rows for entry, _ in moving)
    place = int(np.argmin([np.count_nonzero(np.diff(values)) > 0.2 * longest for _, values in moving]))
    others = moving[place + 1 :] + moving[:place][::-1]
    smooth = [entry for entry, values in others if np.count_nonzero(np.diff(values)) > 0.1 * longest]
    return moving[place][0], (smooth or [others[0][0]])[0]
