"""Gives each row a stamp of its own, where several share one."""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.data.formats.table import RawTable
from recursid.data.time.clock import usual_step
from recursid.data.time.samples import Stamped

# The stamps are too coarse for the rate, as whole seconds are at 10 Hz, if
_COARSE_SHARE = 0.15  # more than this share of them repeat,
_COARSE_COUNT = 3  # more than so many repeat,
_COARSE_NEW_VALUES = 0.02  # and more than this share of the repeats have new values, so are no mere copies.

_LONGEST_TICK = 1.5  # Usual ticks. A longer step to the next coarse stamp has a gap in it.


def without_repeats(samples: Stamped, table: RawTable, n_inputs: int) -> Stamped:
    """`samples` are sorted, and their first `n_inputs` signals are inputs."""
    repeats = np.diff(samples.stamps) == 0
    if not repeats.any():
        return samples
    first = table.place(samples.rows[repeats.argmax() + 1])
    if repeats.all():
        raise ValueError(f"{first}: the time stamp repeats, and never changes")

    before = samples.values[:-1][repeats]
    after = samples.values[1:][repeats]
    changed = np.abs(after - before) > 0  # False beside a gap
    if _are_too_coarse(repeats, changed):
        table.notes.append(f"From {first} on, rows share a stamp. They were spread evenly up to the next one.")
        return replace(samples, stamps=_spread(samples.stamps))

    # A step test may log the input before and after its step under the first stamp.
    if repeats[0] and changed[0, :n_inputs].any():
        table.notes.append(f"The first stamp repeats at {first}. The row before was put one step earlier.")
        stamps = samples.stamps.copy()
        stamps[0] -= usual_step(samples.stamps)
        return without_repeats(replace(samples, stamps=stamps), table, n_inputs)

    table.notes.append(f"{len(changed)} stamps repeat, the first at {first}. Of each, the last values count.")
    return _last_of_each_stamp(samples, repeats)


def _are_too_coarse(repeats: np.ndarray, changed: np.ndarray) -> bool:
    many = repeats.mean() > _COARSE_SHARE and len(changed) > _COARSE_COUNT
    return bool(many and changed.any(axis=1).mean() > _COARSE_NEW_VALUES)


def _last_of_each_stamp(samples: Stamped, repeats: np.ndarray) -> Stamped:
    """One row for each stamp, in which each signal has its last value under that stamp that is no gap."""
    last_rows = np.flatnonzero(np.append(~repeats, True))
    first_rows = np.append(0, last_rows[:-1] + 1)

    row_numbers = np.arange(len(samples.stamps))[:, None]
    known_rows = np.where(np.isnan(samples.values), -1, row_numbers)
    last_known = np.maximum.accumulate(known_rows)[last_rows]

    values = np.take_along_axis(samples.values, last_known, axis=0)
    under_own_stamp = last_known >= first_rows[:, None]
    return replace(samples[last_rows], values=np.where(under_own_stamp, values, np.nan))


def _spread(stamps: Array) -> Array:
    """Spreads the rows of each stamp evenly over its tick, which is the time up to the next stamp."""
    ticks, first_rows, counts = np.unique(stamps, return_index=True, return_counts=True)
    usual_tick = usual_step(ticks)
    widths = np.diff(ticks, append=np.inf)
    steps = np.where(widths < _LONGEST_TICK * usual_tick, widths, usual_tick) / counts

    # The log may cover only part of its first and its last tick. There the rows keep the usual rate,
    usual = np.median(steps[1:-1]) if len(steps) > 2 else steps.min()
    steps[0] = min(steps[0], usual)
    steps[-1] = min(steps[-1], usual)
    # and those of the first tick lie at its end.
    uncovered = min(widths[0], usual_tick) - counts[0] * steps[0]
    ticks[0] += max(uncovered, 0)

    place_in_tick = np.arange(len(stamps)) - np.repeat(first_rows, counts)
    return np.repeat(ticks, counts) + place_in_tick * np.repeat(steps, counts)
