"""Reads the values of --from, --to and --exclude. Each bound is a time as the log has it, or a row of the grid."""

import re
from typing import Any

import numpy as np
import pandas as pd

from recursid.data.formats.cells import PLAIN_NUMBER
from recursid.data.formats.time_patterns import COLON_STAMP
from recursid.data.time.clock import Clock
from recursid.data.time.units import DAY, seconds_of

_WHOLE_NUMBER = r"\d{1,18}"  # It fits into 64 bits.
_ROW = re.compile(rf"(?i)rows?[ :=]?({_WHOLE_NUMBER})")
_SHORT_RANGE = re.compile(r"(rows?[ :=]?)?([\d.]*\d)(?:[-:]|\.\.)(\d[\d.]*)")  # 100..200, 100-200 or rows:100:200
_TIME_OF_DAY = re.compile(r"\d+:\d\d(:\d\d(\.\d+)?)?")
_MINUTES_WITH_FRACTION = re.compile(r"\d+:[0-5]\d\.\d+")


def read_ranges(exclude: Any) -> list[tuple[Any, Any]]:
    """The first and the last bound of each range: from pairs, from texts such as 100..200, or from one of either."""
    if isinstance(exclude, str) or (len(exclude) == 2 and all(map(_is_one_bound, exclude))):
        exclude = [exclude]
    ranges = []
    for each in exclude:
        bounds = _two_bounds(each)
        if bounds is None:
            raise ValueError(f"--exclude takes a first and a last time or row, such as 100 200, not {each!r}")
        ranges.append(bounds)
    return ranges


def _is_one_bound(given: Any) -> bool:
    if isinstance(given, str) and _MINUTES_WITH_FRACTION.fullmatch(given):
        return True  # Beside another bound, 10:20.5 is a stamp, and not the range from 10 to 20.5.
    return _two_bounds(given) is None


def _two_bounds(given: Any) -> tuple[Any, Any] | None:
    if isinstance(given, tuple | list):
        if len(given) == 1:
            return _two_bounds(given[0])
        return (given[0], given[1]) if len(given) == 2 else None
    if not isinstance(given, str) or _TIME_OF_DAY.fullmatch(given):
        return None
    short = _SHORT_RANGE.fullmatch(given)
    if short:
        row_word, first, last = short.groups(default="")
        return row_word + first, row_word + last
    if given.count("..") == 1:
        first, last = given.split("..")
        return first, last
    return None


def as_row(bound: Any, clock: Clock | None) -> int | None:
    """None unless the bound is a row. A bare whole number is one if the log has no time, or has it as dates."""
    text = str(bound).strip()
    named = _ROW.fullmatch(text)
    if named:
        return int(named[1])
    if re.fullmatch(_WHOLE_NUMBER, text) and (clock is None or clock.dated):
        return int(text)
    return None


def as_stamp(bound: Any, clock: Clock | None, otherwise: float) -> float:
    """`otherwise` if there is no bound, or it is a row."""
    if bound is None or as_row(bound, clock) is not None:
        return otherwise
    text = str(bound).strip()
    if clock is None:
        raise ValueError(f"{text!r} is no row, and the log has no time column")
    local = _local_stamp(text, clock)
    (stamp,) = clock.standard_time(np.array([local]))
    return float(stamp)


def _local_stamp(text: str, clock: Clock) -> float:
    """The stamp before daylight saving is undone."""
    has_dates = clock.origin is not None
    if re.fullmatch(PLAIN_NUMBER, text) and not clock.dated:
        return float(text)
    if COLON_STAMP.fullmatch(text) and (clock.of_day or has_dates):
        return _first_stamp_at(seconds_of(text, clock.in_minutes), clock)
    if has_dates and re.match(r"\d{4}-\d\d-\d\d", text):
        date = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
        if date is not pd.NaT:
            return clock.stamp_of(date.tz_localize(None).to_datetime64())

    if has_dates:
        example = "2024-03-01T12:00"
    elif clock.of_day:
        example = "12:00:00"
    else:
        example = "a number"
    raise ValueError(f"{text!r} is no time of column {clock.name!r}; write {example}, or a row such as row:100")


def _first_stamp_at(time_of_day: float, clock: Clock) -> float:
    """The stamp at which the clock shows this: on the log's first day, or on the next if the log starts later."""
    earliest = clock.stamps.min() * clock.scale
    latest = clock.stamps.max() * clock.scale
    seconds = time_of_day
    if clock.origin is not None:
        midnight = clock.stamp_of(clock.origin.astype("datetime64[D]")) * clock.scale
        whole_days = np.floor((earliest - midnight) / DAY)
        seconds += midnight + DAY * whole_days
    elif time_of_day < DAY <= earliest:  # The log's hours count on past 24.
        seconds += DAY * np.floor(earliest / DAY)
    if seconds < earliest and seconds + clock.cycle <= latest:
        seconds += clock.cycle
    return float(seconds) / clock.scale
