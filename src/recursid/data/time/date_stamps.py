"""Stamps that are dates. Those with a time zone are converted to UTC, and those without one are local time."""

import re
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from recursid.data.formats.table import RawTable, unreadable_stamp
from recursid.data.time.clock import ONE_SECOND, Clock, usual_step

# 01/02/2024 can be read with the day or the month first. The reading that needs fewer samples is taken, unless
_DIFFERENT_STEPS = 2  # their steps differ by more than this factor,
_SIMILAR_LENGTHS = 1.1  # and their numbers of samples by less than this one.

_ENDS_IN_A_ZONE = re.compile(r":\d\d(\.\d+)?\s*(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)$")


def clock_of_typed_times(column: pd.Series) -> Clock:
    """For a column that the file stores as dates or durations."""
    name = str(column.name)
    if column.dtype.kind == "m":
        seconds = column.dt.total_seconds().to_numpy(float)
        return Clock(name, seconds, "s", of_day=True)
    return _clock(name, column, local=getattr(column.dtype, "tz", None) is None)


def clock_of_written_dates(cells: pd.Series, table: RawTable, shown: object) -> Clock:
    """`shown` is the first cell as the file has it, for a message."""
    local = not _ENDS_IN_A_ZONE.search(cells.iloc[0])
    clocks = [_clock(str(cells.name), dates, local) for dates in _possible_readings(cells, table)]
    steps = []
    lengths = []
    for clock in clocks:
        step = usual_step(clock.stamps) or 1.0
        steps.append(step)
        lengths.append(np.abs(np.diff(clock.stamps)).sum() / step)
    if max(steps) > _DIFFERENT_STEPS * min(steps) and max(lengths) < _SIMILAR_LENGTHS * min(lengths):
        place = table.place(cells.index[0])
        raise ValueError(f"{place}: {shown!r} may have the day or the month first; write year-month-day")
    return clocks[int(np.argmin(lengths))]


def _clock(name: str, column: pd.Series, local: bool) -> Clock:
    in_utc = pd.to_datetime(column, utc=True).dt.tz_localize(None)
    dates = in_utc.to_numpy("datetime64[us]")
    seconds = (dates - dates[0]) / ONE_SECOND
    return Clock(name, seconds, "s", origin=dates[0], dated=True, local=local)


def _possible_readings(cells: pd.Series, table: RawTable) -> list[pd.Series]:
    """The dates, in each order of day and month that fits all cells."""
    cells = cells.str.replace(r"(:\d\d),(\d)", r"\1.\2", regex=True)  # A decimal comma in the seconds
    with warnings.catch_warnings(action="ignore"):
        readings = _readings(cells)
    complete = [dates for dates in readings if not dates.isna().any()]
    if not complete:
        first_failures = [int(dates.isna().to_numpy().argmax()) for dates in readings]
        raise unreadable_stamp(cells, max(first_failures), table)
    return complete


def _readings(cells: pd.Series) -> list[pd.Series]:
    """The first cell sets the format. A cell that does not fit it becomes NaT."""
    first = cells.iloc[0]
    if re.match(r"\d{4}-", first):
        return [pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")]
    year_first = first[:4].isdecimal()
    readings = []
    for day_first in [False] if year_first else [False, True]:
        form = guess_datetime_format(first, day_first) or "mixed"
        readings.append(pd.to_datetime(cells, format=form, dayfirst=day_first, utc=True, errors="coerce"))
    return readings
