"""Stamps that are numbers. Unix time and a spreadsheet's serial dates are known by their size."""

import numpy as np

from recursid._arrays import Array
from recursid.data.time.clock import Clock, usual_step
from recursid.data.time.units import DAY, SECONDS

_UNIX_RANGE = (6.3e8, 4.1e9)  # Seconds, from 1990 to 2100
_SERIAL_RANGE = (33000, 60000)  # Days, from 1990 to 2064

# A counter may have the size of a serial date too. The steps of a date are round in seconds, and not as they stand.
_LONGEST_SERIAL_STEP = 0.5  # Days
_ORDINARY_STEP = 0.7  # Steps within this share of the usual one are averaged, since few decimals make each inexact.
_ROUND_MANTISSAS = np.array([1, 1.25, 2, 2.5, 3, 4, 5, 8, 10])
_MANTISSA_TOLERANCE = 0.005
_CUSTOMARY_PERIODS = np.array(  # Seconds
    [0.1, 0.2, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1800, 3600]
)
_PERIOD_TOLERANCE = 0.01

_UNIX_ORIGIN = np.datetime64("1970-01-01", "us")
_SERIAL_ORIGIN = np.datetime64("1899-12-30", "us")


def clock_of_numbers(name: str, stamps: Array, column_unit: str | None, given_unit: str | None) -> Clock:
    """`column_unit` is the unit that the file states, and `given_unit` the user's."""
    middle = float(np.median(stamps))
    known_unit = given_unit or column_unit

    def note(kind: str) -> str | None:
        return None if given_unit else f"Column {name!r} was taken as {kind}; --time-unit says otherwise."

    unix_unit = _unix_unit(middle)
    if unix_unit is not None and known_unit in (None, unix_unit):
        guess = note(f"Unix time, in {unix_unit} since 1970")
        return Clock(name, stamps, "s", SECONDS[unix_unit], guess, origin=_UNIX_ORIGIN)

    earliest, latest = _SERIAL_RANGE
    if earliest < middle < latest and (given_unit == "d" or (not known_unit and _has_serial_steps(name, stamps))):
        guess = note("a spreadsheet's serial dates")
        return Clock(name, stamps, "s", DAY, guess, origin=_SERIAL_ORIGIN, local=True)

    if given_unit:
        return Clock(name, stamps, "s", SECONDS[given_unit])
    return Clock(name, stamps, column_unit)


def _unix_unit(stamp: float) -> str | None:
    """The unit in which this stamp is a plausible Unix time."""
    earliest, latest = _UNIX_RANGE
    for unit in ("s", "ms", "us", "ns"):
        if earliest < stamp * SECONDS[unit] < latest:
            return unit
    return None


def _has_serial_steps(name: str, stamps: Array) -> bool:
    usual = usual_step(stamps)
    if not 0 < usual < _LONGEST_SERIAL_STEP:
        return False
    if "date" in name.lower():
        return True
    steps = np.abs(np.diff(stamps))
    ordinary = np.abs(steps / usual - 1) < _ORDINARY_STEP
    step = steps[ordinary].mean()
    mantissa = step / 10 ** np.floor(np.log10(step))
    if _is_near(mantissa, _ROUND_MANTISSAS, _MANTISSA_TOLERANCE):
        return False
    return _is_near(step * DAY, _CUSTOMARY_PERIODS, _PERIOD_TOLERANCE)


def _is_near(value: float, candidates: Array, tolerance: float) -> bool:
    relative_errors = np.abs(value / candidates - 1)
    return bool(relative_errors.min() < tolerance)
