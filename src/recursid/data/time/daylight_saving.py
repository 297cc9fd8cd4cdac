"""Undoes daylight saving in local time. The changes are found once for a log, and then move all its signals alike.

The log does not name its zone. So a change is a step that is an hour off, on a date when some common zone changes.
"""

from dataclasses import replace
from datetime import datetime

import numpy as np

from recursid._arrays import Array
from recursid.data.formats.table import RawTable
from recursid.data.time.clock import Clock, ClockChange, usual_step
from recursid.data.time.repeated_hour import JITTER, placed_in_standard_time, steps_back
from recursid.data.time.rollover import MOST_MISSED_STEPS
from recursid.data.time.samples import Stamped
from recursid.data.time.units import DAY, HOUR
from recursid.data.time.zones import some_zone_jumps

_LATEST_CHANGE = 4  # O'clock. A step back later in the day is not daylight saving under some other rule.
_MOST_LOOKUPS = 2000  # Steps of one signal that are looked up in the zones, which is slow
_SERIAL_ROUNDING = 0.5  # Seconds by which a serial date with five decimals may fall short of its hour
_CHANCE_REPEATS = 2  # So many stamps of one hour may repeat without the hour being there twice.

# With the hour taken out, the step across a change must be an ordinary step of its signal:
_STEP_PERCENTILES = (5, 95)  # These are its short and its long steps,
_SHORTEST_STEP = 0.5  # and an ordinary one is from this many times the short ones
_LONGEST_STEP = 1.5  # to this many times the long ones.
_ALLOWED_PAUSE = 1.0  # Seconds. However fast the signal, it may pause so long while the clock is set back.


def without_daylight_saving(
    parts: list[Stamped], clock: Clock, table: RawTable, n_held: int
) -> tuple[list[Stamped], Clock]:
    """Each part has its rows as they were logged, oldest first. The first `n_held` parts are inputs alone.

    The clock comes back with the changes that were found.
    """
    changes = _find_changes(parts, clock)
    if not changes:
        return parts, clock
    clock = replace(clock, changes=changes)
    stamps = np.concatenate([part.stamps for part in parts])
    for change in changes:
        last = clock.text(stamps[stamps < change.stamp].max())
        table.notes.append(f"After {last} the clock changes for daylight saving. That hour was put right.")
    return placed_in_standard_time(parts, clock, table, n_held), clock


def _find_changes(parts: list[Stamped], clock: Clock) -> tuple[ClockChange, ...]:
    """Only a signal that is logged at least hourly can show one."""
    found: set[ClockChange] = set()
    for part in parts:
        if 0 < _usual_seconds(part.stamps, clock) <= HOUR + JITTER:
            _refuse_a_sorted_hour(part.stamps, clock)
            found.update(_spring_changes(part.stamps, parts, clock))
            found.update(_autumn_changes(part.stamps, clock))
    return tuple(sorted(found))


def _spring_changes(stamps: Array, parts: list[Stamped], clock: Clock) -> list[ClockChange]:
    """Where a step of this signal is an hour too long, a zone skips an hour, and no other signal was logged in it."""
    true_steps = np.diff(stamps) * clock.scale - HOUR
    shortest, longest = _ordinary_steps(stamps, clock)
    suspects = np.flatnonzero((true_steps > shortest) & (true_steps < longest))
    changes = []
    for row in suspects[:_MOST_LOOKUPS]:
        before, after = stamps[row : row + 2]
        if not some_zone_jumps(_date(before, clock), _date(after, clock), HOUR):
            continue
        logged = _stamps_between(parts, before, after)
        pauses = np.diff(logged) * clock.scale
        if pauses.max() > HOUR:
            resumed = logged[pauses.argmax() + 1]
            changes.append(ClockChange(resumed - _rounding(clock), -HOUR / clock.scale))
    return changes


def _stamps_between(parts: list[Stamped], first: float, last: float) -> Array:
    """Of all signals, sorted."""
    pieces = []
    for part in parts:
        inside = (part.stamps >= first) & (part.stamps <= last)
        pieces.append(part.stamps[inside])
    return np.unique(np.concatenate(pieces))


def _autumn_changes(stamps: Array, clock: Clock) -> list[ClockChange]:
    """Where a step of this signal is an hour too short, and a zone repeats that hour."""
    true_steps = np.diff(stamps) * clock.scale + HOUR
    short_pause = max(MOST_MISSED_STEPS * _usual_seconds(stamps, clock), _ALLOWED_PAUSE)
    _, longest = _ordinary_steps(stamps, clock)
    suspects = np.flatnonzero(steps_back(stamps, clock) & (true_steps < max(short_pause, longest)))
    changes = []
    for row in suspects[:_MOST_LOOKUPS]:
        before = _date(stamps[row], clock)
        after = _date(stamps[row + 1], clock)
        if some_zone_jumps(before, after, -HOUR):
            next_full_hour = np.datetime64(before, "h") + 1
            end = clock.stamp_of(next_full_hour) - _rounding(clock)
            changes.append(ClockChange(end, HOUR / clock.scale))
        elif true_steps[row] < min(short_pause, HOUR / 2) and before.hour < _LATEST_CHANGE:
            where = clock.text(stamps[row])
            raise ValueError(f"after {where} the clock goes back an hour, as for daylight saving; write stamps in UTC")
    return changes


def _refuse_a_sorted_hour(stamps: Array, clock: Clock) -> None:
    """A log that was sorted by its local stamps has the two passes through the repeated hour mixed."""
    repeats = stamps[1:][np.diff(stamps) == 0]
    half_hourly = _usual_seconds(stamps, clock) > HOUR / 2 - JITTER  # It has only two stamps to repeat.
    by_chance = 1 if half_hourly else _CHANCE_REPEATS
    if len(repeats) <= by_chance or np.ptp(repeats) * clock.scale >= HOUR:
        return
    first = _date(repeats[0], clock)
    last = _date(repeats[-1], clock)
    if some_zone_jumps(last, first, -HOUR):
        where = clock.text(repeats[0])
        raise ValueError(f"the hour from {where} comes twice, mixed, for daylight saving; write stamps in UTC")


def _ordinary_steps(stamps: Array, clock: Clock) -> tuple[float, float]:
    """The shortest and the longest, in seconds. They are far apart for a signal that is logged on change."""
    steps = np.abs(np.diff(stamps) * clock.scale)
    usual = _usual_seconds(stamps, clock)
    short, long = np.percentile(steps[steps != 0], _STEP_PERCENTILES, method="lower")
    short = min(short, usual)
    long = max(min(long, HOUR), usual)
    return _SHORTEST_STEP * short, _LONGEST_STEP * long


def _usual_seconds(stamps: Array, clock: Clock) -> float:
    return usual_step(stamps) * clock.scale


def _date(stamp: float, clock: Clock) -> datetime:
    (date,) = clock.dates(np.array([stamp + _rounding(clock)]))
    return date.item()


def _rounding(clock: Clock) -> float:
    """By how much a stamp may fall short of its time."""
    is_serial = clock.scale == DAY
    return _SERIAL_ROUNDING / DAY if is_serial else 0.0
