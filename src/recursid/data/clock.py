"""What a column of numbers, dates or times of day means."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from recursid._arrays import Array
from recursid.data.colon_stamps import DAY, HOUR, MINUTE, STAMP, heading_in_minutes, read_stamps
from recursid.data.columns import Columns
from recursid.data.numbers import as_text, is_number, to_numbers

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": MINUTE, "h": HOUR, "d": DAY}
_SPELLINGS = {
    "ns": "nanoseconds?",
    "us": "[µμ]s|microseconds?",
    "ms": "msecs?|milliseconds?|millis",
    "s": "secs?|seconds?",
    "min": "mins|minutes?",
    "h": "hrs?|hours?",
    "d": "days?",
}
_UNIX, _SPREADSHEET = np.datetime64("1970-01-01", "us"), np.datetime64("1899-12-30", "us")
_CUSTOMARY = np.array(
    [0.1, 0.2, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1800, 3600]
)
_ZONED = re.compile(r":\d\d(\.\d+)?\s*(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)$")


class Change(NamedTuple):
    """For daylight saving: `shift` is added to the stamps from `stamp` on."""

    stamp: float
    shift: float


@dataclass(frozen=True)
class Clock:
    """Stamps are in the column's own numbers, or in seconds if it holds dates or times of day."""

    name: str
    stamps: Array
    unit: str | None = None  # Of the sample time
    scale: float = 1.0  # From the stamps to the sample time
    origin: np.datetime64 | None = None  # The date of stamp 0
    dated: bool = False  # Whether the record's time is given as dates
    local: bool = False  # Whether it is a wall clock, with no zone
    of_day: bool = False
    note: str | None = None
    in_minutes: bool = False  # Whether a stamp such as 12:30 is minutes and seconds
    dial: float = DAY  # The seconds after which a time of day starts again
    changes: tuple[Change, ...] = ()

    def steady(self, stamps: Array) -> Array:
        """Without daylight saving. A stamp in the repeated hour is taken as the earlier of its two times."""
        shifts = np.zeros(len(stamps))
        for change in self.changes:
            shifts[stamps >= change.stamp] += change.shift
        return stamps + shifts

    def stamp_of(self, date: np.datetime64) -> float:
        assert self.origin is not None
        return float((date - self.origin) / np.timedelta64(1, "s") / self.scale)

    def dates(self, stamps: Array) -> np.ndarray:
        assert self.origin is not None
        return self.origin + np.round(1e6 * self.scale * stamps).astype("timedelta64[us]")

    def text(self, stamp: float) -> str:
        return str(pd.Timestamp(self.dates(np.array([stamp]))[0])) if self.dated else f"{stamp:.12g}"


def unit_named(word: str | None) -> str | None:
    word = (word or "").strip().lower()
    return next((unit for unit, others in _SPELLINGS.items() if re.fullmatch(f"{unit}|{others}", word)), None)


def usual_step(stamps: Array) -> float:
    """0 if time stands still."""
    steps = np.abs(np.diff(stamps))
    return float(np.percentile(steps[steps > 0], 40, method="lower")) if steps.any() else 0.0


def read_clock(
    columns: list[pd.Series], table: Columns, decimal: str | None, unit: str | None, form: str | None = None
) -> Clock:
    """`columns` has the time, or a date and a time. `unit` is that of numbers, and `form` that of stamps like 12:30."""
    if len(columns) > 2:
        raise ValueError("the time must be one column, or a date and a time")
    column = columns[0] if len(columns) == 1 else _joined(columns, table)
    if len(column) < 2:
        raise ValueError("there is only one row" if len(column) else "there are no rows")
    cells = None if column.dtype.kind in "biufmM" else as_text(column)
    if (absent := (column if cells is None else cells).isna().to_numpy()).any():
        raise ValueError(f"{table.place(column.index[absent.argmax()])}: the time stamp is missing")
    stated = unit_named(table.unit(str(column.name)) or table.time_unit)
    if column.dtype.kind in "biuf" or (cells is not None and is_number(cells.iloc[0])):
        clock = _of_numbers(Clock(str(column.name), to_numbers([column], table, decimal)[0], stated), unit)
        if clock.unit is None and heading_in_minutes(_heading(column, table)) is not None:
            note = f"Column {clock.name!r} has no colons, despite its heading, and was taken as plain numbers."
            return replace(clock, note=note)
        return clock
    if cells is not None and STAMP.fullmatch(cells.iloc[0]):
        return _of_colons(cells, table, form, stated)
    local = getattr(column.dtype, "tz", None) is None if cells is None else not _ZONED.search(cells.iloc[0])
    clocks = [
        _of_dates(str(column.name), each, local) for each in ([column] if cells is None else _dates(cells, table))
    ]
    steps = [usual_step(each.stamps) or 1.0 for each in clocks]
    lengths = [np.abs(np.diff(each.stamps)).sum() / step for each, step in zip(clocks, steps, strict=True)]
    if max(steps) > 2 * min(steps) and max(lengths) < 1.1 * min(lengths):
        first = table.place(column.index[0])
        raise ValueError(f"{first}: {column.iloc[0]!r} may have the day or the month first; write year-month-day")
    return clocks[int(np.argmin(lengths))]


def _heading(column: pd.Series, table: Columns) -> str:
    return f"{column.name} ({table.units.get(str(column.name), '')})"


def _of_colons(cells: pd.Series, table: Columns, form: str | None, stated: str | None) -> Clock:
    reading = read_stamps(cells, _heading(cells, table), form, stated)
    if (unread := np.isnan(reading.seconds)).any():
        raise _unlike_the_others(cells, int(unread.argmax()), table)
    note = None
    if reading.guessed:
        taken = f"Stamps such as {cells.iloc[0]} in column {cells.name!r} were taken as"
        if reading.in_minutes:
            note = f"{taken} minutes:seconds. If they are hours:minutes, give --time-unit hh:mm."
        else:
            note = f"{taken} hours:minutes. If they are minutes:seconds, give --time-unit mm:ss."
    name = str(cells.name)
    return Clock(name, reading.seconds, "s", of_day=True, note=note, in_minutes=reading.in_minutes, dial=reading.dial)


def _unlike_the_others(cells: pd.Series, row: int, table: Columns) -> ValueError:
    place = table.place(cells.index[row])
    return ValueError(f"{place}: {cells.iloc[row][:40]!r} in column {cells.name!r} is not a time like the others")


def _joined(columns: list[pd.Series], table: Columns) -> pd.Series:
    date, time = (as_text(column) for column in columns)
    name = f"{columns[0].name} {columns[1].name}"
    if date.str.fullmatch(r"\d\d?:\d\d.*").fillna(False).all():
        date, time = time, date
    if all(map(is_number, [*date.dropna().iloc[:1], *time.dropna().iloc[:1]])):
        raise ValueError("two time columns must be a date and a time of day, but both hold numbers")
    short = time.str.fullmatch(r"\d+:\d\d([.,]\d+)?").fillna(False)
    if short.sum() > 1 and read_stamps(time.dropna(), _heading(time, table), None, None).in_minutes:
        raise ValueError(f"column {time.name!r} has minutes and seconds but no hour, so give it alone as --time")
    time = time.mask(short, time + ":00")
    date = date.ffill().str.replace(r"[ T]00:00:00$", "", regex=True)
    return (date + " " + time.str.replace(r"^(0 days|1899-12-3\d|1900-01-01) ", "", regex=True)).rename(name)


def _of_dates(name: str, stamps: pd.Series, local: bool) -> Clock:
    if stamps.dtype.kind == "m":
        return Clock(name, stamps.dt.total_seconds().to_numpy(float), "s", of_day=True)
    dates = pd.to_datetime(stamps, utc=True).dt.tz_localize(None).to_numpy("datetime64[us]")
    return Clock(name, (dates - dates[0]) / np.timedelta64(1, "s"), "s", origin=dates[0], dated=True, local=local)


def _of_numbers(clock: Clock, given: str | None) -> Clock:
    """Dates are known by their size: from 1990 to 2100 in Unix time, and to 2064 in a spreadsheet."""
    middle, remedy = float(np.median(clock.stamps)), "; --time-unit says otherwise."
    for unit in ("s", "ms", "us", "ns"):
        if 6.3e8 < middle * SECONDS[unit] < 4.1e9 and (given or clock.unit) in (None, unit):
            note = f"Column {clock.name!r} was taken as Unix time, in {unit} since 1970{remedy}"
            return replace(clock, unit="s", scale=SECONDS[unit], origin=_UNIX, note=None if given else note)
    if 33000 < middle < 60000 and (given == "d" or (not given and not clock.unit and _is_serial(clock))):
        note = f"Column {clock.name!r} was taken as a spreadsheet's serial dates{remedy}"
        return replace(clock, unit="s", scale=DAY, origin=_SPREADSHEET, local=True, note=None if given else note)
    return replace(clock, unit="s", scale=SECONDS[given]) if given else clock


def _is_serial(clock: Clock) -> bool:
    """Its steps are round in seconds, and not round as they stand."""
    steps, usual = np.abs(np.diff(clock.stamps)), usual_step(clock.stamps)
    if not 0 < usual < 0.5:
        return False
    step = steps[np.abs(steps / usual - 1) < 0.7].mean()
    leading = step / 10 ** np.floor(np.log10(step))
    plain = np.abs(leading / np.array([1, 1.25, 2, 2.5, 3, 4, 5, 8, 10]) - 1).min() < 0.005
    return "date" in clock.name.lower() or (not plain and bool(np.abs(step * DAY / _CUSTOMARY - 1).min() < 0.01))


def _dates(cells: pd.Series, table: Columns) -> list[pd.Series]:
    cells = cells.str.replace(r"(:\d\d),(\d)", r"\1.\2", regex=True)
    first = cells.iloc[0]
    with warnings.catch_warnings(action="ignore"):
        if re.match(r"\d{4}-", first):
            options = [pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")]
        else:
            orders = (False,) if first[:4].isdecimal() else (False, True)
            forms = {day_first: guess_datetime_format(first, day_first) or "mixed" for day_first in orders}
            options = [
                pd.to_datetime(cells, format=form, dayfirst=day_first, utc=True, errors="coerce")
                for day_first, form in forms.items()
            ]
    unread = [option.isna().to_numpy() for option in options]
    if all(each.any() for each in unread):
        raise _unlike_the_others(cells, max(int(each.argmax()) for each in unread), table)
    return [option for option, each in zip(options, unread, strict=True) if not each.any()]
