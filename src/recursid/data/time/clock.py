"""The stamps of a time column, with what they mean."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.data.time.units import DAY, SECONDS, SampleTime

_USUAL_PERCENTILE = 40  # Of the steps. Below the median, it finds the period even if half of the steps skip a sample.

ONE_SECOND = np.timedelta64(1, "s")


class ClockChange(NamedTuple):
    """A change for daylight saving, which is undone by adding `shift` to the stamps from `stamp` on."""

    stamp: float
    shift: float


@dataclass(frozen=True)
class Clock:
    """Stamps are in the column's own numbers, or in seconds if it holds dates or times of day."""

    name: str  # Of the column
    stamps: Array
    unit: str | None = None  # Of the sample time
    scale: float = 1.0  # A difference of stamps times this is in the unit of the sample time.
    note: str | None = None  # Tells the user of a guess

    # For stamps that are dates
    origin: np.datetime64 | None = None  # The date of stamp 0
    dated: bool = False  # Whether the file writes them as dates, and not as numbers. The record's time does the same.
    local: bool = False  # Whether they are local time with no zone, which may jump for daylight saving
    changes: tuple[ClockChange, ...] = ()

    # For stamps such as 12:30
    of_day: bool = False
    in_minutes: bool = False  # Whether two fields are minutes and seconds
    cycle: float = DAY  # The seconds after which they may start again from 0

    def standard_time(self, stamps: Array) -> Array:
        """The stamps with the changes undone. One in the repeated hour is taken as the earlier of its two times."""
        shifts = np.zeros(len(stamps))
        for change in self.changes:
            shifts[stamps >= change.stamp] += change.shift
        return stamps + shifts

    def stamp_of(self, date: np.datetime64) -> float:
        assert self.origin is not None
        seconds = (date - self.origin) / ONE_SECOND
        return float(seconds / self.scale)

    def dates(self, stamps: Array) -> np.ndarray:
        assert self.origin is not None
        microseconds = np.round(1e6 * self.scale * stamps)
        return self.origin + microseconds.astype("timedelta64[us]")

    def text(self, stamp: float) -> str:
        """The stamp for a message."""
        if not self.dated:
            return f"{stamp:.12g}"
        (date,) = self.dates(np.array([stamp]))
        return str(date.item())


def usual_step(stamps: Array) -> float:
    """The typical size of a step between stamps that differ. 0 if time stands still."""
    steps = np.abs(np.diff(stamps))
    if not steps.any():
        return 0.0
    return float(np.percentile(steps[steps > 0], _USUAL_PERCENTILE, method="lower"))


def in_unit_of(clock: Clock, given: SampleTime | None) -> float | None:
    if given is None:
        return None
    if not given.in_seconds:
        return given.value
    if clock.unit is None:
        raise ValueError(f"the sample time has a unit, so --time-unit must name that of column {clock.name!r}")
    return given.value / SECONDS[clock.unit]
