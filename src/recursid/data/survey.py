"""What a log holds: its columns, and a guess at the time, the input and the output among them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.data.formats.files import read_table
from recursid.data.formats.gaps import as_text
from recursid.data.formats.long_format import number_share, signal_names, value_column
from recursid.data.formats.numbers import to_signals
from recursid.data.formats.table import Query, RawTable, has_time_type
from recursid.data.formats.time_patterns import TIME_NAME
from recursid.data.time.clock import Clock, usual_step
from recursid.data.time.time_column import read_clock
from recursid.data.time.units import DAY

_RUN_NAMES = ("run", "experiment", "test", "trial", "batch")
_LONGEST_EXAMPLE = 30  # Characters of a cell that are shown
_NUMBER_SHARE = 0.5  # An unreadable column with more numbers than this is a signal with a fault, which is then named.

# The guess at the time
_TRIED_ROWS = 1000  # So many rows of a column are tried as stamps.
_ONE_WAY_SHARE = 0.5  # The steps of a time in one direction outnumber the others by more than this share of all.
_LEAST_RISING_ROWS = 3  # A first column that rises over fewer rows is not taken as the time.

# The guess at the input and the output
_COUNTER_LEVELS = 4  # A signal that never falls is a counter if it has so many values, and else a step.
_INPUT_MOVES = 0.2  # An input moves in at most this share of the rows,
_OUTPUT_MOVES = 0.1  # and an output in more than this share.


@dataclass(frozen=True)
class Entry:
    """A column, or a signal of the long format."""

    number: int | None  # Of the column, from 1. None for a signal of the long format.
    name: str
    unit: str | None
    rows: int
    values: Array | None  # None if it does not hold numbers
    remark: str = ""  # What it holds instead


@dataclass(frozen=True)
class Survey:
    """The guesses are written as the options of `identify` take them."""

    entries: list[Entry]
    time: list[str]
    run: str | None
    input: str | None
    output: str | None


def survey(path: Path, query: Query, missing: list[str]) -> Survey:
    table = read_table(path, replace(query, everything=True))
    columns = [group[0] for group in table.groups]
    entries = [_entry(number, column, table, query, missing) for number, column in enumerate(columns, 1)]
    names = [entry.name for entry in entries]

    time = _guess_time(columns, entries, table, query)
    others = [index for index in range(len(columns)) if index not in time]
    run = next((names[index] for index in others if names[index].lower() in _RUN_NAMES), None)
    candidates = [entries[index] for index in others if names[index] != run]
    long_signals = _long_format_signals(columns, entries, others) if time else None
    if long_signals is not None:
        candidates = [_entry(None, signal, table, query, missing) for signal in long_signals]
        entries += candidates

    input_entry, output_entry = _guess_input_and_output(candidates)
    return Survey(
        entries,
        time=[_option_value(entries[index], names) for index in time],
        run=run,
        input=_option_value(input_entry, names) if input_entry else None,
        output=_option_value(output_entry, names) if output_entry else None,
    )


def _option_value(entry: Entry, names: list[str]) -> str:
    """The entry's name, unless that is ambiguous."""
    if names.count(entry.name) > 1 or entry.name.isdecimal():
        return f"column_{entry.number}"
    return entry.name


def _entry(number: int | None, column: pd.Series, table: RawTable, query: Query, missing: list[str]) -> Entry:
    name = str(column.name)
    entry = Entry(number, name, table.unit(name), len(column), None)
    if not has_time_type(column):
        try:
            (values,) = to_signals([column], table, query.decimal, missing)
            return replace(entry, values=values)
        except ValueError as error:
            if number_share(column) > _NUMBER_SHARE:
                return replace(entry, remark=str(error))
    cells = as_text(column).dropna()
    if len(cells) == 0:
        return replace(entry, remark="empty")
    return replace(entry, remark=f"text, such as {cells.iloc[0][:_LONGEST_EXAMPLE]!r}")


def _long_format_signals(columns: list[pd.Series], entries: list[Entry], others: list[int]) -> list[pd.Series] | None:
    """The values of each signal, if one of the `others` names signals and one has their values."""
    text_columns = [index for index in others if entries[index].values is None]
    key = next((index for index in text_columns if len(signal_names(columns[index])) > 1), None)
    if key is None:
        return None
    values = value_column([columns[index] for index in others if index != key])
    if values is None or len(values) != len(columns[key]):
        return None
    by_signal = values.groupby(as_text(columns[key]), sort=False)
    return [own.rename(name) for name, own in by_signal]


def _guess_time(columns: list[pd.Series], entries: list[Entry], table: RawTable, query: Query) -> list[int]:
    """A date beside a time of day; else either alone; else numbers named as time; else a first column that rises."""
    clocks = {}
    for index, entry in enumerate(entries):
        if entry.values is None and (clock := _tried_clock([columns[index]], table, query)):
            clocks[index] = clock
    dates = [index for index, clock in clocks.items() if clock.dated]
    times_of_day = [index for index, clock in clocks.items() if not clock.dated]

    if dates and times_of_day:
        pair = [dates[0], times_of_day[0]]
        if _tried_clock([columns[index] for index in pair], table, query):
            return pair
        # A time of day tells more than a date that has none.
        dates = [index for index in dates if 0 < usual_step(clocks[index].stamps) < DAY]
    if clocks:
        return (dates + times_of_day)[:1]

    for index, entry in enumerate(entries):
        if _is_numeric_time(entry):
            return [index]
    first = entries[0].values
    if first is not None and len(first) >= _LEAST_RISING_ROWS and (np.diff(first) > 0).all():
        return [0]
    return []


def _tried_clock(columns: list[pd.Series], table: RawTable, query: Query) -> Clock | None:
    tops = [column.iloc[:_TRIED_ROWS] for column in columns]
    try:
        return read_clock(tops, table, query.decimal)
    except ValueError:
        return None


def _is_numeric_time(entry: Entry) -> bool:
    """Whether it is named as a time, and mostly runs one way."""
    field_name = entry.name.rpartition(".")[2]  # Of a MATLAB name such as log.t
    if entry.values is None or not TIME_NAME.search(field_name):
        return False
    directions = np.sign(np.diff(entry.values))
    return bool(abs(directions.sum()) > _ONE_WAY_SHARE * np.count_nonzero(directions))


class _Activity(NamedTuple):
    """How a signal moves."""

    entry: Entry
    moves: int  # The number of rows in which it changes
    is_counter: bool


def _activity(entry: Entry, values: Array) -> _Activity:
    known = values[np.isfinite(values)]
    steps = np.diff(known)
    is_counter = (steps >= 0).all() and len(np.unique(known)) >= _COUNTER_LEVELS
    return _Activity(entry, int(np.count_nonzero(steps)), bool(is_counter))


def _guess_input_and_output(entries: list[Entry]) -> tuple[Entry | None, Entry | None]:
    """The input is the first signal that moves in steps, and the output the nearest that moves all the time."""
    signals = [_activity(entry, entry.values) for entry in entries if entry.values is not None]
    if not signals:
        return None, None
    moving = [each for each in signals if each.moves > 0]
    moving = [each for each in moving if not each.is_counter] or moving
    if len(moving) < 2:
        return None, (moving or signals)[0].entry

    rows = max(each.entry.rows for each in moving)
    stepping = (place for place, each in enumerate(moving) if each.moves <= _INPUT_MOVES * rows)
    place = next(stepping, 0)
    nearest_first = moving[place + 1 :] + moving[:place][::-1]
    lively = [each for each in nearest_first if each.moves > _OUTPUT_MOVES * rows]
    return moving[place].entry, (lively or nearest_first)[0].entry
