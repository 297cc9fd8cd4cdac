"""Undoes what a wall clock does: it starts again at midnight, and it jumps an hour for daylight saving."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from recursid._arrays import Array
from recursid.data.clock import DAY, Clock, usual_step

_HOUR = 3600.0
_ZONES = (  # One for each rule in wide use
    "Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip
_MOST_SUSPECTS = 2000


def steadied(clock: Clock, stamps: Array) -> tuple[Array, list[str]]:
    """Of one signal, oldest first. With notes."""
    usual = usual_step(stamps) * clock.scale
    if clock.of_day and stamps.max() < DAY:
        spans = np.diff(stamps)
        wraps = (spans < -DAY / 2) & (spans + DAY < max(_HOUR, 5 * usual))
        notes = ["The time of day passes midnight, and is counted on."] if wraps.any() else []
        return stamps + DAY * np.append(0, np.cumsum(wraps)), notes
    if not clock.local or usual > 1.01 * _HOUR:
        return stamps, []
    spans, notes = np.diff(stamps) * clock.scale, []
    shifts, dates = np.zeros(len(stamps)), clock.dates(stamps)
    slack = max(5 * usual, 1.0)
    back = (spans <= 0) & (spans > -_HOUR - 1) & (spans < slack - _HOUR)
    on = (spans > _HOUR + usual / 2) & (spans < _HOUR + 1.5 * usual + 1e-3)
    for row in np.flatnonzero(back | on)[:_MOST_SUSPECTS]:
        jump, where = _HOUR if on[row] else -_HOUR, clock.text(stamps[row])
        if _is_change(dates[row].item(), dates[row + 1].item(), jump):
            shifts[row + 1] = -jump / clock.scale
            notes.append(f"After {where} the clock changes for daylight saving. That hour was put right.")
        elif spans[row] < -_HOUR / 2 and dates[row].item().hour < 4:
            raise ValueError(f"after {where} the clock goes back an hour, as for daylight saving; write stamps in UTC")
    twice = np.flatnonzero((spans == 0) & (shifts[1:] == 0))
    if len(twice) > 2 and stamps[twice[-1]] - stamps[twice[0]] < _HOUR / clock.scale:
        first, last = dates[twice[[0, -1]]].tolist()
        if _is_change(last, first, -_HOUR):
            raise ValueError(f"the hour from {first} comes twice, mixed, for daylight saving; write stamps in UTC")
    return (stamps + np.cumsum(shifts) if notes else stamps), notes


def _is_change(before: datetime, after: datetime, jump: float) -> bool:
    for zone in map(ZoneInfo, _ZONES):
        old, new = zone.utcoffset(before), zone.utcoffset(after.replace(fold=1))
        if old is not None and new is not None and (new - old).total_seconds() == jump:
            return True
    return False
