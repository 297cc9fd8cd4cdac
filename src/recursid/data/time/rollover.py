"""Counts on where stamps without a date start again: after 23:59:59, or after 59:59 if they have no hours.

The day, or the hour, is the clock's *cycle*.
"""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.formats.table import RawTable
from recursid.data.time.clock import Clock, usual_step
from recursid.data.time.samples import Stamped
from recursid.data.time.units import DAY

# A step back is a rollover if it then means a short pause. Otherwise another experiment starts there.
_LONGEST_PAUSE = 1 / 24  # Of the cycle: an hour in a day
MOST_MISSED_STEPS = 5  # Or so many usual steps, if that is longer


def rolls_over(seconds: Array, cycle: float) -> bool:
    """Whether the stamps run up to the end of this cycle and start again, oldest or newest first."""
    steps = np.diff(seconds)
    direction = np.sign(np.sign(steps).sum())
    furthest_back = (direction * steps).min()
    return bool(seconds.max() < cycle and furthest_back < (_LONGEST_PAUSE - 1) * cycle)


def without_rollovers(parts: list[Stamped], clock: Clock, table: RawTable) -> tuple[list[Stamped], Clock]:
    """Each part has its rows as they were logged, oldest first. The clock comes back with the new stamps too."""
    latest = max(part.stamps.max(initial=0) for part in parts)
    if latest >= clock.cycle:  # The logger counts on by itself.
        return parts, clock
    counts = _counts_in_file_order(parts, clock.cycle)
    if counts is None:
        counts = _counts_by_signal(parts, clock.cycle, table)
    if not any(map(np.any, counts)):
        return parts, clock

    if clock.cycle == DAY:
        table.notes.append("The time of day passes midnight, and is counted on.")
    else:
        table.notes.append("The minutes start again after 59, and are counted on.")
    counted_on = []
    for part, count in zip(parts, counts, strict=True):
        counted_on.append(replace(part, stamps=part.stamps + clock.cycle * count))
    stamps = np.concatenate([part.stamps for part in counted_on])
    return counted_on, replace(clock, stamps=stamps)


def _steps_into(stamps: Array) -> Array:
    """The step that leads to each stamp, and 0 for the first."""
    return np.diff(stamps, prepend=stamps[:1])


def _count(stamps: Array, cycle: float) -> Integers:
    """The number of rollovers before each row."""
    steps = _steps_into(stamps)
    longest_pause = max(_LONGEST_PAUSE * cycle, MOST_MISSED_STEPS * usual_step(stamps))
    rollovers = (steps < -cycle / 2) & (steps + cycle < longest_pause)
    return np.cumsum(rollovers)


def _counts_in_file_order(parts: list[Stamped], cycle: float) -> list[Integers] | None:
    """One count over all rows, so that a frequent signal shows the rollovers that a seldom one misses.

    None unless the file has the signals mixed, in the order of time.
    """
    lengths = [len(part.rows) for part in parts]
    signals = np.repeat(np.arange(len(parts)), lengths)
    order = np.argsort(np.concatenate([part.rows for part in parts]))
    changes_of_signal = np.count_nonzero(np.diff(signals[order]))
    if changes_of_signal < len(parts):  # Grouped by signal
        return None
    longest = parts[int(np.argmax(lengths))]
    if longest.rows[0] > longest.rows[-1]:  # Newest first
        order = order[::-1]

    stamps = np.concatenate([part.stamps for part in parts])[order]
    count = _count(stamps, cycle)
    if np.diff(stamps + cycle * count).min() < -_LONGEST_PAUSE * cycle:  # Not in the order of time
        return None
    counts = np.empty_like(count)
    counts[order] = count
    return [counts[signals == signal] for signal in range(len(parts))]


def _counts_by_signal(parts: list[Stamped], cycle: float, table: RawTable) -> list[Integers]:
    counts = [_count(part.stamps, cycle) for part in parts]
    if len(parts) == 1 or not any(map(np.any, counts)):
        return counts

    # The clock does roll over. So any long step back of a seldom signal is a rollover, whatever pause that means.
    counts = [np.cumsum(_steps_into(part.stamps) < -_LONGEST_PAUSE * cycle) for part in parts]
    most = max(count.max(initial=0) for count in counts)
    cycles = "days" if cycle == DAY else "hours"
    for part, count in zip(parts, counts, strict=True):
        if len(count) > 0 and count[-1] < most:
            table.notes.append(
                f"The signal from {table.place(part.rows.min())} on does not show each time that the clock starts "
                f"again, so its rows may be whole {cycles} early. Write the dates, or "
                "keep all rows in the order of time."
            )
    return counts
