"""Undoes daylight saving. The changes are found once for a log, and each then moves all of its signals alike."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.clock import Change, Clock, usual_step
from recursid.data.colon_stamps import DAY, HOUR
from recursid.data.columns import Columns
from recursid.data.experiments import Rows

_ZONES = (  # One for each rule in wide use
    "Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip
_LATEST_CHANGE = 4  # O'clock. A step back later in the day is not daylight saving under some other rule.
_MOST_SUSPECTS = 2000  # Steps of one signal that are looked up in the zones, which is slow
_JITTER = 36.0  # Seconds by which an hourly stamp may be off, or a row be written after a later one
_SERIAL_ROUNDING = 0.5  # Seconds by which a serial date with five decimals may fall short of its hour
_MISSED = 5  # Usual steps that may pass while the clock is set back
_STRETCHED = 1.5  # A step up to this many times a signal's long ones is still an ordinary step.
_CHANCE_REPEATS = 2  # So many stamps of one hour may repeat without the hour being there twice.


def without_daylight_saving(
    parts: list[Rows], clock: Clock, table: Columns, n_held: int
) -> tuple[list[Rows], tuple[Change, ...]]:
    """Each part has its rows as they were logged, and the first `n_held` are inputs. Notes go into `table`."""
    frequent = [part.stamps for part in parts if 0 < _usual_seconds(part.stamps, clock) <= HOUR + _JITTER]
    found: set[Change] = set()
    for stamps in frequent:
        _refuse_a_sorted_hour(stamps, clock)
        found.update(_springs(stamps, parts, clock))
        found.update(_autumns(stamps, clock))
    if not found:
        return parts, ()
    changes = tuple(sorted(found))
    clock = replace(clock, changes=changes)
    steady = [replace(part, stamps=clock.steady(part.stamps)) for part in parts]
    unplaced = [np.zeros(len(part.stamps), bool) for part in parts]
    for change in changes:
        before = [part.stamps[part.stamps < change.stamp] for part in parts]
        last = clock.text(np.concatenate(before).max())
        table.notes.append(f"After {last} the clock changes for daylight saving. That hour was put right.")
        if change.shift > 0:
            for part, moved, mask in zip(parts, steady, unplaced, strict=True):
                later, unknown = _second_pass(part.stamps, change, clock)
                moved.stamps[later] += change.shift
                mask |= unknown
    _place_by_neighbours(steady, unplaced, clock)
    for k, mask in enumerate(unplaced):
        if mask.any():
            table.notes.append(
                f"{table.place(steady[k].rows[mask][0]).capitalize()} lies in the hour that daylight saving repeats, "
                f"and may be the earlier time or the later. Such rows of its signal ({mask.sum()}) became a gap; "
                "write stamps in UTC to keep them."
            )
            steady[k] = _with_gap(steady[k], mask, HOUR / clock.scale, held=k < n_held)
    return steady, changes


def _usual_seconds(stamps: Array, clock: Clock) -> float:
    return usual_step(stamps) * clock.scale


def _date(stamp: float, clock: Clock) -> datetime:
    return clock.dates(np.array([stamp + _rounding(clock)]))[0].item()


def _rounding(clock: Clock) -> float:
    return _SERIAL_ROUNDING / DAY if clock.scale == DAY else 0.0


def _is_change(before: datetime, after: datetime, jump: float) -> bool:
    for zone in map(ZoneInfo, _ZONES):
        old = zone.utcoffset(before)
        new = zone.utcoffset(after.replace(fold=1))
        if old is not None and new is not None and (new - old).total_seconds() == jump:
            return True
    return False


def _ordinary_steps(stamps: Array, clock: Clock) -> tuple[float, float]:
    """The bounds in seconds, which are wide for a signal that is logged on change."""
    spans = np.diff(stamps) * clock.scale
    usual = _usual_seconds(stamps, clock)
    short, long = np.percentile(np.abs(spans[spans != 0]), [5, 95], method="lower")
    return min(short, usual) / 2, _STRETCHED * max(min(long, HOUR), usual)


def _springs(stamps: Array, parts: list[Rows], clock: Clock) -> list[Change]:
    """Where a step of this signal is an hour too long, a zone skips an hour, and no other signal was logged in it."""
    steps = np.diff(stamps) * clock.scale - HOUR
    shortest, longest = _ordinary_steps(stamps, clock)
    changes = []
    for row in np.flatnonzero((steps > shortest) & (steps < longest))[:_MOST_SUSPECTS]:
        before, after = stamps[row : row + 2]
        if not _is_change(_date(before, clock), _date(after, clock), HOUR):
            continue
        between = [part.stamps[(part.stamps >= before) & (part.stamps <= after)] for part in parts]
        logged = np.unique(np.concatenate(between))
        silences = np.diff(logged) * clock.scale
        if silences.max() > HOUR:
            resumed = logged[silences.argmax() + 1]
            changes.append(Change(resumed - _rounding(clock), -HOUR / clock.scale))
    return changes


def _steps_back(stamps: Array, clock: Clock) -> np.ndarray:
    """For each step, whether it may be the one in which the clock was set back. An hourly stamp just comes again."""
    spans = np.diff(stamps) * clock.scale
    hourly = abs(_usual_seconds(stamps, clock) - HOUR) < _JITTER
    return (spans < (_JITTER if hourly else 0)) & (spans > -HOUR - _JITTER)


def _autumns(stamps: Array, clock: Clock) -> list[Change]:
    """Where a step of this signal is an hour too short, and a zone repeats that hour."""
    steps = np.diff(stamps) * clock.scale + HOUR
    missed = max(_MISSED * _usual_seconds(stamps, clock), 1.0)
    longest = max(missed, _ordinary_steps(stamps, clock)[1])
    changes = []
    for row in np.flatnonzero(_steps_back(stamps, clock) & (steps < longest))[:_MOST_SUSPECTS]:
        before = _date(stamps[row], clock)
        if _is_change(before, _date(stamps[row + 1], clock), -HOUR):
            start = np.datetime64(before, "h")
            end = clock.stamp_of(start + 1) - _rounding(clock)
            changes.append(Change(end, HOUR / clock.scale))
        elif steps[row] < min(missed, HOUR / 2) and before.hour < _LATEST_CHANGE:
            where = clock.text(stamps[row])
            raise ValueError(f"after {where} the clock goes back an hour, as for daylight saving; write stamps in UTC")
    return changes


def _refuse_a_sorted_hour(stamps: Array, clock: Clock) -> None:
    """A log that was sorted by its local stamps has the two passes through the repeated hour mixed."""
    repeats = stamps[1:][np.diff(stamps) == 0]
    half_hourly = _usual_seconds(stamps, clock) > HOUR / 2 - _JITTER  # It has only two stamps to repeat.
    if len(repeats) <= (1 if half_hourly else _CHANCE_REPEATS) or np.ptp(repeats) * clock.scale >= HOUR:
        return
    first = _date(repeats[0], clock)
    if _is_change(_date(repeats[-1], clock), first, -HOUR):
        where = clock.text(repeats[0])
        raise ValueError(f"the hour from {where} comes twice, mixed, for daylight saving; write stamps in UTC")


def _second_pass(stamps: Array, change: Change, clock: Clock) -> tuple[np.ndarray, np.ndarray]:
    """Which rows belong to the second pass through the repeated hour, and which their signal alone cannot tell."""
    later = np.zeros(len(stamps), bool)
    unknown = np.zeros(len(stamps), bool)
    back = _steps_back(stamps, clock)
    inside = (stamps >= change.stamp - change.shift) & (stamps < change.stamp)
    for rows in _stretches(inside):
        if back[rows[:-1]].any():
            turn = np.diff(stamps[rows]).argmin() + 1
            later[rows[turn:]] = True
        else:
            unknown[rows] = True
    return later, unknown


def _stretches(mask: np.ndarray) -> list[Integers]:
    rows = np.flatnonzero(mask)
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []


def _place_by_neighbours(parts: list[Rows], unplaced: list[np.ndarray], clock: Clock) -> None:
    """In place. A row is placed if only one of its two times lies between the placed rows around it in the file."""
    hour = HOUR / clock.scale
    slack = _JITTER / clock.scale
    placed = [part[~mask] for part, mask in zip(parts, unplaced, strict=True)]
    rows = np.concatenate([part.rows for part in placed])
    stamps = np.concatenate([part.stamps for part in placed])
    order = np.argsort(rows)
    for part, mask in zip(parts, unplaced, strict=True):
        indices = np.flatnonzero(mask)
        for k, below in zip(indices, np.searchsorted(rows[order], part.rows[indices]), strict=True):
            if not 0 < below < len(rows):
                continue
            first, last = sorted(stamps[order[below - 1 : below + 1]])
            fitting = [each for each in (part.stamps[k], part.stamps[k] + hour) if first - slack < each < last + slack]
            if len(fitting) == 1:
                part.stamps[k] = fitting[0]
                mask[k] = False


def _with_gap(part: Rows, unplaced: np.ndarray, hour: float, held: bool) -> Rows:
    """An input that is `held` has its last unplaced value for certain from the later of that row's two times."""
    values = np.where(unplaced[:, None], np.nan, part.values)
    if not held:
        return replace(part, values=values)
    lasts = np.array([rows[-1] for rows in _stretches(unplaced)])
    certain = part.stamps[lasts] + hour
    following = np.append(part.stamps, np.inf)[lasts + 1]
    lasts = lasts[certain < following]
    return Rows(
        np.insert(part.stamps, lasts + 1, part.stamps[lasts] + hour),
        np.insert(values, lasts + 1, part.values[lasts], axis=0),
        np.insert(part.rows, lasts + 1, part.rows[lasts]),
    )
