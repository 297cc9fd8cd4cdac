"""Finds the time column of a table, and hands it to the reader for its kind of stamps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from recursid.data.formats.cells import is_number
from recursid.data.formats.gaps import as_text
from recursid.data.formats.numbers import to_numbers
from recursid.data.formats.table import RawTable, has_real_type, has_time_type
from recursid.data.formats.time_patterns import COLON_STAMP, heading_in_minutes
from recursid.data.time.clock import Clock, usual_step
from recursid.data.time.colon_stamps import clock_of_colon_stamps, heading_of, read_stamps
from recursid.data.time.date_stamps import clock_of_typed_times, clock_of_written_dates
from recursid.data.time.numeric_stamps import clock_of_numbers
from recursid.data.time.units import unit_named

_SAME_TIME = 1e-3  # The share of a step by which two vectors of the same times may differ through rounding

_DAY_ZERO = r"^(0 days|1899-12-3\d|1900-01-01) "  # What pandas or a spreadsheet puts before a bare time of day


def attached_time(table: RawTable, has_sample_time: bool) -> list[pd.Series]:
    """The time that the file itself attaches to the signals, for when the user names none. It may be empty."""
    if not table.times or (has_sample_time and table.times_optional):
        unused = table.times[0].name if table.times else table.unused_time
        if unused and table.sample_time is None:
            table.notes.append(
                f"The rows were taken as evenly spaced. To use the times in the file, give --time {unused}."
            )
        return []
    first, *others = table.times
    for other in others:
        if not _same_times(first, other) or table.unit(str(first.name)) != table.unit(str(other.name)):
            raise ValueError(
                f"the signals have different times, {first.name} and {other.name}; "
                "bring them to one time, or choose one with --time"
            )
    table.notes.append(f"The time is {first.name}.")
    return [first]


def _same_times(first: pd.Series, other: pd.Series) -> bool:
    if first.dtype.kind in "iuf" and other.dtype.kind in "iuf":
        tolerance = _SAME_TIME * usual_step(first.to_numpy(float))
        return np.allclose(first, other, rtol=0, atol=tolerance)
    return bool((first == other).all())


def read_clock(
    columns: list[pd.Series], table: RawTable, decimal: str | None, unit: str | None = None, form: str | None = None
) -> Clock:
    """`columns` has the time, or a date and a time. The user's `unit` is for numbers, and `form` for such as 12:30."""
    if len(columns) > 2:
        raise ValueError("the time must be one column, or a date and a time")
    column = columns[0] if len(columns) == 1 else _date_with_time(columns[0], columns[1], table)
    if len(column) == 0:
        raise ValueError("there are no rows")
    if len(column) == 1:
        raise ValueError("there is only one row")

    is_typed = has_real_type(column) or has_time_type(column)
    cells = column if is_typed else as_text(column)
    _refuse_missing_stamps(cells, table)
    column_unit = unit_named(table.unit(str(column.name)) or table.time_unit)
    if has_time_type(column):
        return clock_of_typed_times(column)
    if has_real_type(column) or is_number(cells.iloc[0]):
        (stamps,) = to_numbers([column], table, decimal)
        clock = clock_of_numbers(str(column.name), stamps, column_unit, unit)
        return _with_note_on_heading(clock, heading_of(column, table))
    if COLON_STAMP.fullmatch(cells.iloc[0]):
        return clock_of_colon_stamps(cells, table, form, column_unit)
    return clock_of_written_dates(cells, table, shown=column.iloc[0])


def _refuse_missing_stamps(cells: pd.Series, table: RawTable) -> None:
    missing = cells.isna().to_numpy()
    if missing.any():
        place = table.place(cells.index[missing.argmax()])
        raise ValueError(f"{place}: the time stamp is missing")


def _with_note_on_heading(clock: Clock, heading: str) -> Clock:
    """A heading such as mm:ss above plain numbers does not say what their unit is."""
    if clock.unit is None and heading_in_minutes(heading) is not None:
        note = f"Column {clock.name!r} has no colons, despite its heading, and was taken as plain numbers."
        return replace(clock, note=note)
    return clock


def _date_with_time(first: pd.Series, second: pd.Series, table: RawTable) -> pd.Series:
    """One column of text from a date and a time of day, which may come in either order."""
    date = as_text(first)
    time = as_text(second)
    if date.str.fullmatch(r"\d\d?:\d\d.*").fillna(False).all():
        date, time = time, date
    if _starts_with_number(date) and _starts_with_number(time):
        raise ValueError("two time columns must be a date and a time of day, but both hold numbers")

    two_fields = time.str.fullmatch(r"\d+:\d\d([.,]\d+)?").fillna(False)
    if two_fields.sum() > 1:
        reading = read_stamps(time.dropna(), heading_of(time, table), None, None)
        if reading.in_minutes:
            raise ValueError(f"column {time.name!r} has minutes and seconds but no hour, so give it alone as --time")
    time = time.mask(two_fields, time + ":00")
    time = time.str.replace(_DAY_ZERO, "", regex=True)

    date = date.ffill()  # A date may be written only when it changes.
    date = date.str.replace(r"[ T]00:00:00$", "", regex=True)
    return (date + " " + time).rename(f"{first.name} {second.name}")


def _starts_with_number(cells: pd.Series) -> bool:
    """Also true for a column that is wholly empty."""
    filled = cells.dropna()
    return len(filled) == 0 or is_number(filled.iloc[0])
