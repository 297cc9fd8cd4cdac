"""The inputs as the batch fit takes them: without bad values, held across gaps, and cut into segments.

A *segment* is a part of the record with an initial state of its own. A new one begins with each experiment, and after
a gap in which an input has moved at an unknown time.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.record import Record
from recursid.data.stretches import stretches
from recursid.identification.screen import codes

_LARGE = 0.1  # A move counts as large from this share of the input's largest.

# Which gaps start a segment. What a gap hides is its length in samples times the move across it in spans.
_SHORT_GAP = 2  # Samples across which an input is taken to have stayed
_UNSEEN_MOVE = 0.01  # Spans by which an input may have moved in a gap, though it comes back at the same value
_MOST_HIDDEN = 0.5  # As much as a full step that is timed half a sample wrong
_MOST_BREAKS = 30  # Each costs the fit a state.

# Inputs that are mostly missing, by the share of the rows
_LOGGED_SLOWLY = 0.5  # Such an input is held across a longer gap,
_SLOW_GAPS_PER_RECORD = 10  # of up to a tenth of the record.
_LOGGED_ON_CHANGE = 0.9  # Such an input is always held.


class Inputs(NamedTuple):
    u: Array  # Without gaps
    bad: np.ndarray  # The values that were taken out
    edges: Integers  # The first sample of each segment, and then the length of the record

    def since(self, first: int) -> "Inputs":
        """From a sample at which a segment begins."""
        edges = self.edges[self.edges >= first]
        return Inputs(self.u[first:], self.bad[first:], edges - first)


class _Gap(NamedTuple):
    hidden: float
    end: int  # The first sample after it


def inputs_move(record: Record) -> bool:
    for signal in record.u.T:
        known = signal[np.isfinite(signal)]
        if len(known) and np.ptp(known) > 0:
            return True
    return False


def large_moves(u: Array) -> np.ndarray:
    """At each sample, whether each input has just made one."""
    steps = np.diff(u, axis=0, prepend=u[:1])
    return is_large(np.nan_to_num(steps))


def is_large(steps: Array) -> np.ndarray:
    sizes = np.abs(steps)
    return sizes > _LARGE * sizes.max(axis=0, initial=0)


def readings(record: Record) -> list[Inputs]:
    """The ways to read the inputs, from the one that leaves out most. Only the outputs can tell which is right.

    A value far from all others is a glitch or a rare pulse, and a well-known code may be a true level.
    """
    known_codes = np.column_stack([codes.known_codes(signal, is_output=False) for signal in record.u.T])
    rest = np.where(known_codes, np.nan, record.u)
    far_values = np.column_stack([codes.far_values(signal) for signal in rest.T])

    masks = []
    if far_values.any():
        masks.append(known_codes | far_values)
    if known_codes.any():
        masks.append(known_codes)
    masks.append(np.zeros_like(known_codes))
    return [_read_without(record, mask) for mask in masks]


def held_setpoints(record: Record) -> Array:
    """Without gaps or bad-value codes, as (samples, set points)."""
    held = np.zeros((len(record.y), 0)) if record.setpoint is None else record.setpoint.copy()
    for signal in held.T:
        signal[:] = _held(signal, np.isfinite(signal) & ~codes.known_codes(signal, is_output=False))
    return held


def usable(record: Record, inputs: Inputs) -> np.ndarray:
    """The samples at which the outputs may be fitted, which are those outside the long gaps of the inputs."""
    missing = (np.isnan(record.u) | inputs.bad).any(axis=1)
    found = np.ones(len(missing), bool)
    if missing.mean() >= _LOGGED_ON_CHANGE:
        return found

    longest: float = _SHORT_GAP
    if missing.mean() >= _LOGGED_SLOWLY:
        longest = len(missing) / _SLOW_GAPS_PER_RECORD
    for first, last in stretches(missing):
        found[first : last + 1] = last - first < longest
    return found


def _read_without(record: Record, bad: np.ndarray) -> Inputs:
    u = np.where(bad, np.nan, record.u)
    gaps = []
    for signal in u.T:
        known = np.isfinite(signal)
        signal[:] = _held(signal, known)
        gaps += _gaps_in(signal, known)
        gaps += _gaps_between_rows(signal, record)

    worst = sorted(gaps, reverse=True)[:_MOST_BREAKS]
    breaks = [gap.end for gap in worst if gap.hidden > _MOST_HIDDEN]
    edges = np.unique([0, *breaks, *record.run_starts, len(u)])
    return Inputs(u, bad, edges)


def _held(signal: Array, known: np.ndarray) -> Array:
    """A zero-order hold. Before the first known value, that value."""
    if not known.any():
        return np.zeros(len(signal))
    own_or_first = np.where(known, np.arange(len(signal)), np.argmax(known))
    return signal[np.maximum.accumulate(own_or_first)]


def _gaps_in(held: Array, known: np.ndarray) -> list[_Gap]:
    span = np.ptp(held) or 1.0
    gaps = []
    for first, last in stretches(~known):
        is_inside = first > 0 and last + 1 < len(held)
        if is_inside and last - first >= _SHORT_GAP:
            move = abs(held[last + 1] - held[last]) / span + _UNSEEN_MOVE
            gaps.append(_Gap((last - first) * move, last + 1))
    return gaps


def _gaps_between_rows(held: Array, record: Record) -> list[_Gap]:
    """Where the log's rows are slower than the grid, a held input seems to move later than it did.

    That counts as a gap, but only if other moves are left to show the dead time.
    """
    if record.measured is None:
        return []
    moves = np.abs(np.diff(held, prepend=held[0])) / (np.ptp(held) or 1.0)
    no_row = np.isfinite(record.measured).sum(axis=1) == 0
    gaps = []
    for first, last in stretches(no_row):
        if first == last or last + 1 == len(held):
            continue
        output_moves = (record.y[first] != record.y[last]).any()
        if moves[last + 1] and output_moves:
            gaps.append(_Gap((last + 1 - first) * moves[last + 1], last + 1))

    other_moves = np.delete(moves, [gap.end for gap in gaps])
    return gaps if other_moves.max() > _LARGE else []
