"""Units of time, and a sample time as the user writes it."""

import re
from typing import NamedTuple

from recursid.data.formats.cells import PLAIN_NUMBER

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": MINUTE, "h": HOUR, "d": DAY}

# Stamps such as 12:30
FORMS = {"mm:ss": True, "hh:mm": False}  # As --time-unit takes them, with whether each is minutes and seconds
FIELD_LIMIT = 61  # Minutes and seconds stay below this. 60 itself comes of rounding, or of a leap second.

_SPELLINGS = {
    "ns": "nanoseconds?",
    "us": "[µμ]s|microseconds?",
    "ms": "msecs?|milliseconds?|millis",
    "s": "secs?|seconds?",
    "min": "mins|minutes?",
    "h": "hrs?|hours?",
    "d": "days?",
}

_SAMPLE_TIME_RANGE = (1e-100, 1e100)  # Far inside the range of floats
CLEAN_DIGITS = 12  # Rounding to so many removes the error of floating point, as in 0.30000000000000004.


class SampleTime(NamedTuple):
    value: float
    in_seconds: bool  # If not, it is in the unit of the time column.


def unit_named(word: str | None) -> str | None:
    """The key of `SECONDS` that this word spells, if any."""
    word = (word or "").strip().lower()
    for unit, spellings in _SPELLINGS.items():
        if word == unit or re.fullmatch(spellings, word):
            return unit
    return None


def rounded(value: float, digits: int) -> float:
    """To so many significant digits."""
    return float(f"{value:.{digits}g}")


def read_sample_time(given: float | str, default_unit: str | None) -> SampleTime:
    """From 2 or "500ms", for example."""
    wrong = ValueError(f"the sample time must be a positive number, perhaps with a unit as in 500ms, not {given!r}")
    parts = re.fullmatch(rf"({PLAIN_NUMBER})\s*(\D*)", str(given).strip())
    if not parts:
        raise wrong
    value = float(parts[1])
    shortest, longest = _SAMPLE_TIME_RANGE
    if not shortest < value < longest:
        raise wrong
    unit = default_unit
    if parts[2]:
        unit = unit_named(parts[2])
        if unit is None:
            raise wrong
    if unit is None:
        return SampleTime(value, in_seconds=False)
    return SampleTime(rounded(value * SECONDS[unit], CLEAN_DIGITS), in_seconds=True)


def has_fraction(text: str) -> bool:
    return "." in text or "," in text


def seconds_of(stamp: str, in_minutes: bool) -> float:
    """Of one stamp such as 12:30. Two fields with a fraction are minutes and seconds in any log."""
    unsigned = stamp.lstrip("-").replace(",", ".")
    fields = [float(field) for field in unsigned.split(":")]
    if len(fields) == 2:
        if in_minutes or has_fraction(stamp):
            fields.insert(0, 0.0)
        else:
            fields.append(0.0)
    hours, minutes, seconds = fields
    total = hours * HOUR + minutes * MINUTE + seconds
    return -total if stamp.startswith("-") else total
