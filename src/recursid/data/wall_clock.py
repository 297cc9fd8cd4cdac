"""Undoes what a clock on the wall does: it starts again when its dial is full, and it jumps for daylight saving."""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.data.clock import Clock, usual_step
from recursid.data.colon_stamps import DAY, LONGEST_PAUSE
from recursid.data.columns import Columns
from recursid.data.daylight_saving import without_daylight_saving
from recursid.data.experiments import Rows

_MISSED = 5  # Usual steps that may pass while the dial starts again


def steadied(parts: list[Rows], clock: Clock, table: Columns, n_held: int) -> tuple[list[Rows], Clock]:
    """`parts` has all signals as one entry, or one for each, of which the first `n_held` are inputs.

    Their rows are as they were logged, oldest first. The clock that is returned knows what was done to the stamps.
    Notes go into `table`.
    """
    if clock.local:
        parts, changes = without_daylight_saving(parts, clock, table, n_held)
        return parts, replace(clock, changes=changes)
    if not clock.of_day or max(part.stamps.max(initial=0) for part in parts) >= clock.dial:
        return parts, clock
    turns = _turns_in_file_order(parts, clock.dial)
    if turns is None:
        turns = _turns_of_each(parts, clock.dial, table)
    if not any(each.any() for each in turns):
        return parts, clock
    if clock.dial == DAY:
        table.notes.append("The time of day passes midnight, and is counted on.")
    else:
        table.notes.append("The minutes start again after 59, and are counted on.")
    parts = [replace(part, stamps=part.stamps + clock.dial * each) for part, each in zip(parts, turns, strict=True)]
    return parts, replace(clock, stamps=np.concatenate([part.stamps for part in parts]))


def _turns(stamps: Array, dial: float) -> np.ndarray:
    """How often the dial was full before each row."""
    spans = np.diff(stamps, prepend=stamps[:1])
    longest = max(LONGEST_PAUSE * dial, _MISSED * usual_step(stamps))
    return np.cumsum((spans < -dial / 2) & (spans + dial < longest))


def _turns_in_file_order(parts: list[Rows], dial: float) -> list[np.ndarray] | None:
    """If the signals take turns in the file, in the order of time, a frequent one keeps count for a seldom one."""
    rows = np.concatenate([part.rows for part in parts])
    order = np.argsort(rows)
    signals = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
    if np.count_nonzero(np.diff(signals[order])) < len(parts):
        return None
    longest = max(parts, key=lambda part: len(part.rows))
    if longest.rows[0] > longest.rows[-1]:
        order = order[::-1]
    stamps = np.concatenate([part.stamps for part in parts])[order]
    counted = _turns(stamps, dial)
    if np.diff(stamps + dial * counted).min() < -LONGEST_PAUSE * dial:
        return None
    turns = np.empty_like(counted)
    turns[order] = counted
    return [turns[signals == k] for k in range(len(parts))]


def _turns_of_each(parts: list[Rows], dial: float, table: Columns) -> list[np.ndarray]:
    turns = [_turns(part.stamps, dial) for part in parts]
    if len(parts) == 1 or not any(each.any() for each in turns):
        return turns
    # The dial does fill, so a seldom signal has passed its end wherever it steps back.
    turns = [np.cumsum(np.diff(part.stamps, prepend=part.stamps[:1]) < -LONGEST_PAUSE * dial) for part in parts]
    most = max(each.max(initial=0) for each in turns)
    for part, each in zip(parts, turns, strict=True):
        if len(each) and each[-1] < most:
            table.notes.append(
                f"The signal from {table.place(part.rows.min())} on does not show each time that the clock starts "
                f"again, so its rows may be whole {'days' if dial == DAY else 'hours'} early. Write the dates, or "
                "keep all rows in the order of time."
            )
    return turns
