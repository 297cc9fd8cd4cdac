"""Gives each row a stamp of its own, where several share one."""

from dataclasses import replace

import numpy as np

from recursid.data.formats.table import RawTable
from recursid.data.time.clock import usual_step
from recursid.data.time.coarse_stamps import are_too_coarse, spread
from recursid.data.time.samples import Stamped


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
    if are_too_coarse(repeats, changed):
        table.notes.append(f"From {first} on, rows share a stamp. They were spread evenly up to the next one.")
        return replace(samples, stamps=spread(samples.stamps))

    # A step test may log the input before and after its step under the first stamp.
    if repeats[0] and changed[0, :n_inputs].any():
        table.notes.append(f"The first stamp repeats at {first}. The row before was put one step earlier.")
        stamps = samples.stamps.copy()
        stamps[0] -= usual_step(samples.stamps)
        return without_repeats(replace(samples, stamps=stamps), table, n_inputs)

    table.notes.append(f"{len(changed)} stamps repeat, the first at {first}. Of each, the last values count.")
    return _last_of_each_stamp(samples, repeats)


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
