"""The inputs as the batch fit takes them: without bad values, held across gaps, and cut into stretches."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.record import Record
from recursid.identification.screen import suspects as screening

_MOST_STRETCHES = 30
_LARGE = 0.1  # The share of an input's largest move from which another counts
_LONGEST_HELD = 2  # Samples of a gap across which an input is taken to have stayed
_UNSEEN_MOVE = 0.01  # Spans by which an input may have moved in a gap, though it comes back at the same value
_HIDDEN = 0.5  # Spans times samples. A gap that can hide more than this leaves the state unknown.
_SLOWLY_LOGGED = 0.5  # An input with this share missing is just logged slowly, and is held for a tenth of the record.
_ON_CHANGE = 0.9  # With this share missing it is logged on change, and is always held.


class Inputs(NamedTuple):
    u: Array
    bad: np.ndarray
    edges: Integers  # The first sample of each stretch that has a state of its own, and the length


def readings(record: Record) -> list[Inputs]:
    """The ways to read the inputs, from the one that leaves out most. Only the outputs can tell which is right.

    A value far from all others is a glitch or a rare pulse, and a well-known code may be a true level.
    """
    codes = np.column_stack([screening.codes(each, False) for each in record.u.T])
    far = np.column_stack([screening.far_values(each) for each in np.where(codes, np.nan, record.u).T])
    masks = [codes | far]
    for mask in (codes, np.zeros_like(codes)):
        if (mask != masks[-1]).any():
            masks.append(mask)
    return [_without(record, mask) for mask in masks]


def moves(record: Record) -> bool:
    return record.u.shape[1] > 0 and any(np.ptp(each.u, axis=0).any() for each in readings(record))


def large_moves(u: Array) -> np.ndarray:
    """Whether each input has just made one, at each sample."""
    steps = np.abs(np.nan_to_num(np.diff(u, axis=0, prepend=u[:1])))
    return steps > _LARGE * steps.max(axis=0, initial=0)


def usable(record: Record, inputs: Inputs) -> np.ndarray:
    """The samples outside the long gaps of the inputs."""
    missing = (np.isnan(record.u) | inputs.bad).any(axis=1)
    found = np.ones(len(missing), bool)
    if missing.mean() >= _ON_CHANGE:
        return found
    longest = _LONGEST_HELD if missing.mean() < _SLOWLY_LOGGED else len(missing) / 10
    for first, last in screening.stretches(missing):
        found[first : last + 1] = last - first < longest
    return found


def _without(record: Record, bad: np.ndarray) -> Inputs:
    """A gap that hides a move starts a new stretch."""
    u = np.where(bad, np.nan, record.u)
    samples = np.arange(len(u))
    hidden = []  # For each gap, its length times the move across it, and the sample after it
    for channel in u.T:
        known = np.isfinite(channel)
        if not known.any():
            channel[:] = 0
            continue
        channel[:] = channel[np.maximum.accumulate(np.where(known, samples, np.argmax(known)))]
        span = np.ptp(channel) or 1.0
        for first, last in screening.stretches(~known):
            if first and last + 1 < len(u) and last - first >= _LONGEST_HELD:
                move = abs(channel[last + 1] - channel[last]) / span + _UNSEEN_MOVE
                hidden.append(((last - first) * move, last + 1))
        hidden += _between_rows(record, channel)
    breaks = [sample for size, sample in sorted(hidden, reverse=True)[:_MOST_STRETCHES] if size > _HIDDEN]
    return Inputs(u, bad, np.unique([0, *breaks, *record.run_starts, len(u)]))


def _between_rows(record: Record, source: Array) -> list[tuple[float, int]]:
    """Where rows are slower than the grid, a held input moves later than it did. That counts as a gap, if other
    moves are left to show the dead time."""
    if record.measured is None:
        return []
    jumps, found = np.abs(np.diff(source, prepend=source[0])) / (np.ptp(source) or 1.0), []
    for first, last in screening.stretches(np.isfinite(record.measured).sum(axis=1) == 0):
        if first < last < len(source) - 1 and jumps[last + 1] and (record.y[first] != record.y[last]).any():
            found.append(((last + 1 - first) * jumps[last + 1], last + 1))
    jumps[[sample for _, sample in found]] = 0
    return found if jumps.max() > _LARGE else []
