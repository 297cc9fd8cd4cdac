"""Stamps without a date, such as 12:30:05, 12:30 and 00:00.5. Two fields are hours:minutes or minutes:seconds."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from recursid._arrays import Array

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
LONGEST_PAUSE = 1 / 24  # Of the dial. A step back that needs a longer silence is another experiment, not a full dial.
FORMS = {"mm:ss": True, "hh:mm": False}  # As --time-unit takes them, with whether each is minutes and seconds
STAMP = re.compile(r"-?[0-9]{1,9}(?::[0-9]{1,3}){1,2}(?:[.,][0-9]+)?")

_H = "(?:hh?|hrs?|hours?|std)"
_M = "(?:mm?|mins?|minutes?)"
_S = "(?:ss?|se[ck]s?|seconds?)"
_BETWEEN = r"\]?\s*[:_. -]\s*"
_NAMES_HOURS = re.compile(rf"(?i)(?<![a-z])(?:{_H}{_BETWEEN}{_M}|hhmm(?:ss)?)(?![a-z])")
_NAMES_SECONDS = re.compile(rf"(?i)(?<![a-z])(?:{_M}{_BETWEEN}{_S}|(?:hh)?mmss)(?![a-z])")
_NAMES_A_FRACTION = re.compile(rf"(?i){_S}:(?:ms|cs|cc|s{{2,3}}|0{{2,3}})(?![a-z])")


class Reading(NamedTuple):
    seconds: Array  # NaN where a cell is no such stamp
    in_minutes: bool = False  # Whether two fields are minutes and seconds
    dial: float = DAY  # After so many seconds, the stamps may start again.
    guessed: bool = False  # Whether nothing showed what two fields are


def has_fraction(stamp: str) -> bool:
    return "." in stamp or "," in stamp


def seconds_of(stamp: str, in_minutes: bool) -> float:
    """Of one stamp that a user gives for a log. Two fields with a fraction are minutes and seconds in any log."""
    fields = [float(field) for field in stamp.lstrip("-").replace(",", ".").split(":")]
    if len(fields) == 2:
        fields = [0.0, *fields] if in_minutes or has_fraction(stamp) else [*fields, 0.0]
    seconds = fields[0] * HOUR + fields[1] * MINUTE + fields[2]
    return -seconds if stamp.startswith("-") else seconds


def heading_in_minutes(heading: str) -> bool | None:
    """True for a heading such as mm:ss, and False for hh:mm. None if it names neither, or all three fields."""
    hours = bool(_NAMES_HOURS.search(heading))
    seconds = bool(_NAMES_SECONDS.search(heading))
    return None if hours == seconds else seconds


def read_stamps(cells: pd.Series, heading: str, form: str | None, stated: str | None) -> Reading:
    """`heading` has the column's name and unit. `form` is the user's, and `stated` the column's own unit."""
    headed = heading_in_minutes(heading)
    if headed and _NAMES_A_FRACTION.search(heading):  # A stopwatch's mm:ss:cc
        cells = cells.str.replace(r"^(\d+:\d\d):(\d\d\d?)$", r"\1.\2", regex=True)
    as_hours, as_minutes, short = _both_readings(cells)
    if np.isnan(as_hours).any() or not short.any():
        return Reading(as_hours, bool(headed))

    # Where stamps of two fields meet those of three, the right reading has no jump.
    joints = np.flatnonzero(short[1:] != short[:-1])
    if len(joints):
        if np.abs(np.diff(as_minutes)[joints]).sum() < np.abs(np.diff(as_hours)[joints]).sum():
            return Reading(as_minutes, in_minutes=True)
        if (as_hours[~short] % MINUTE).any():
            return Reading(as_hours)
        as_minutes = as_hours / MINUTE  # A spreadsheet turns a typed 24:30 into 24:30:00.

    # The plainest evidence comes first.
    in_minutes = FORMS.get(form or "", headed)
    if in_minutes is None and has_fraction("".join(cells[short])):
        in_minutes = True
    if in_minutes is None and _fills(as_minutes, HOUR):
        in_minutes = True
    if in_minutes is None and (stated == "h" or _fills(as_hours, DAY)):
        in_minutes = False
    guessed = in_minutes is None
    if in_minutes or (guessed and stated in ("s", "min")):
        return Reading(as_minutes, True, HOUR if as_minutes.max() < HOUR else DAY, guessed)
    return Reading(as_hours, False, DAY, guessed)


def _both_readings(cells: pd.Series) -> tuple[Array, Array, np.ndarray]:
    """The seconds if two fields are hours:minutes, those if they are minutes:seconds, and which stamps have two."""
    stamps = cells.where(cells.str.fullmatch(STAMP.pattern)).str.replace(",", ".", regex=False)
    sign = np.where(stamps.str.startswith("-").to_numpy(bool, na_value=False), -1.0, 1.0)
    short = ~stamps.str.contains(":.*:").to_numpy(bool, na_value=True)
    padded = stamps.mask(short, stamps + ":0")
    first, second, third = (_field(padded, place) for place in (1, 2, 3))
    as_hours = sign * (first * HOUR + second * MINUTE + third)
    as_hours[np.maximum(second, third) >= MINUTE + 1] = np.nan  # 60 itself comes of rounding, or of a leap second.
    with_days = cells.str.match(r"\d+ days?\b").to_numpy(bool)  # As Python and pandas write a long duration
    as_hours[with_days] = pd.to_timedelta(cells[with_days], errors="coerce").dt.total_seconds()
    as_minutes = np.where(short, sign * (first * MINUTE + second), as_hours)
    return as_hours, as_minutes, short


def _field(stamps: pd.Series, place: int) -> Array:
    field = stamps.str.replace(r"^-?([^:]+):([^:]+):([^:]+)$", rf"\{place}", regex=True)
    return field.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)


def _fills(seconds: Array, dial: float) -> bool:
    """Whether the stamps run up to the end of this dial and start again, oldest or newest first."""
    spans = np.diff(seconds)
    direction = np.sign(np.sign(spans).sum())
    return bool(seconds.max() < dial and (direction * spans).min() < (LONGEST_PAUSE - 1) * dial)
