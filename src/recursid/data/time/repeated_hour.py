"""Places the rows of the hour that comes twice when daylight saving ends.

A row belongs to the first or the second pass through that hour. Its own signal tells which, if it steps back in the
hour. Otherwise the rows around it in the file may tell. If neither does, the row becomes a gap.
"""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.data.formats.table import RawTable
from recursid.data.stretches import stretches
from recursid.data.time.clock import Clock, usual_step
from recursid.data.time.samples import Stamped
from recursid.data.time.units import HOUR

JITTER = 36.0  # Seconds by which an hourly stamp may be off, or a row be written after a later one


def steps_back(stamps: Array, clock: Clock) -> np.ndarray:
    """For each step, whether it may be the one in which the clock was set back."""
    steps = np.diff(stamps) * clock.scale
    hourly = abs(usual_step(stamps) * clock.scale - HOUR) < JITTER
    limit = JITTER if hourly else 0  # An hourly stamp does not go back. It just comes again.
    return (steps < limit) & (steps > -HOUR - JITTER)


def placed_in_standard_time(parts: list[Stamped], clock: Clock, table: RawTable, n_held: int) -> list[Stamped]:
    """The parts with the clock's changes undone. The first `n_held` parts are inputs alone."""
    placed = []
    unplaced = []
    for part in parts:
        stamps, unknown = _by_own_steps(part.stamps, clock)
        placed.append(replace(part, stamps=stamps))
        unplaced.append(unknown)
    _place_by_neighbours(placed, unplaced, clock)

    for index, unknown in enumerate(unplaced):
        if not unknown.any():
            continue
        part = placed[index]
        first = table.place(part.rows[unknown][0]).capitalize()
        table.notes.append(
            f"{first} lies in the hour that daylight saving repeats, "
            f"and may be the earlier time or the later. Such rows of its signal ({unknown.sum()}) became a gap; "
            "write stamps in UTC to keep them."
        )
        placed[index] = _with_gaps(part, unknown, HOUR / clock.scale, held=index < n_held)
    return placed


def _by_own_steps(local: Array, clock: Clock) -> tuple[Array, np.ndarray]:
    """One signal's stamps in standard time, and which of them it cannot place. Those have their earlier time."""
    stamps = clock.standard_time(local)
    unknown = np.zeros(len(local), bool)
    for change in clock.changes:
        if change.shift < 0:  # In spring, no hour comes twice.
            continue
        back = steps_back(local, clock)
        in_the_hour = (local >= change.stamp - change.shift) & (local < change.stamp)
        for first, last in stretches(in_the_hour):
            rows = np.arange(first, last + 1)
            if back[rows[:-1]].any():
                second_pass = np.diff(local[rows]).argmin() + 1
                stamps[rows[second_pass:]] += change.shift
            else:
                unknown[rows] = True
    return stamps, unknown


def _place_by_neighbours(parts: list[Stamped], unplaced: list[np.ndarray], clock: Clock) -> None:
    """Place a row if just one of its two times lies between the placed rows around it. Changes both lists' arrays."""
    hour = HOUR / clock.scale
    slack = JITTER / clock.scale
    known = [part[~unknown] for part, unknown in zip(parts, unplaced, strict=True)]
    known_rows = np.concatenate([part.rows for part in known])
    known_stamps = np.concatenate([part.stamps for part in known])
    order = np.argsort(known_rows)
    known_rows = known_rows[order]
    known_stamps = known_stamps[order]

    for part, unknown in zip(parts, unplaced, strict=True):
        for index in np.flatnonzero(unknown):
            below = np.searchsorted(known_rows, part.rows[index])
            if below in (0, len(known_rows)):
                continue
            first, last = sorted(known_stamps[below - 1 : below + 1])
            both_times = (part.stamps[index], part.stamps[index] + hour)
            fitting = [time for time in both_times if first - slack < time < last + slack]
            if len(fitting) == 1:
                part.stamps[index] = fitting[0]
                unknown[index] = False


def _with_gaps(part: Stamped, unknown: np.ndarray, hour: float, held: bool) -> Stamped:
    """The unplaced rows become gaps. An input that is `held` has the last such value from its later time on."""
    values = np.where(unknown[:, None], np.nan, part.values)
    if not held:
        return replace(part, values=values)
    lasts = np.array([last for _, last in stretches(unknown)])
    next_stamps = np.append(part.stamps, np.inf)[lasts + 1]
    lasts = lasts[part.stamps[lasts] + hour < next_stamps]
    return Stamped(
        np.insert(part.stamps, lasts + 1, part.stamps[lasts] + hour),
        np.insert(values, lasts + 1, part.values[lasts], axis=0),
        np.insert(part.rows, lasts + 1, part.rows[lasts]),
    )
