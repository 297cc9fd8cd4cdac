"""The last samples that the model was given, kept for its refits, and the spikes that hindsight finds in them.

A spike among the first samples cannot be judged as it comes, since nothing predicts it yet. Later it shows in the
second difference of the signal.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive.screening import CLEAR_STEP
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.vectors import copy

LENGTH = 4096  # Samples. It bounds the memory, and is the shape of saved arrays.
_TREND = 500  # The memory, in samples, of the running mean that counts as a load rather than as the plant's doing

# Found by trial on the studies. A *bend* is a sample's distance from the line between its neighbours.
_NEIGHBOURS = 12  # The samples on either side with which a spike is compared
_TALL = 10.0  # A spike's bend is this many times that of most of them.
_REBOUND = -0.3  # The most that a neighbour's bend may be, over the spike's. An ideal spike gives -0.5.
_STRAIGHT = 0.2  # The most that the third sample may bend, over the second, if the spike is in the first


class Memory(NamedTuple):
    """Rings, in which sample k has row k % `LENGTH`."""

    u: Array
    y: Array
    expected: Array  # Each output less its innovation, for the fits of the others. It is empty for a single output.
    doubted: np.ndarray  # For each value of y, whether it was odd or beyond judging when it came


def start(n_inputs: int, n_outputs: int) -> Memory:
    return Memory(
        u=np.zeros((LENGTH, n_inputs)),
        y=np.zeros((LENGTH, n_outputs)),
        expected=np.zeros((LENGTH, n_outputs if n_outputs > 1 else 0)),
        doubted=np.zeros((LENGTH, n_outputs), bool),
    )


@helper
def store(memory: Memory, k: int, u: Array, y: Array) -> None:
    copy(memory.u[k % LENGTH], u)
    copy(memory.y[k % LENGTH], y)


@inline
def variances(memory: Memory, c: int, first: int, end: int) -> tuple[float, float]:
    """Of output c about its trend, and of its steps. Sample `first` is no gap."""
    last = memory.y[first % LENGTH, c]
    trend = last
    count = 0
    total = 0.0
    squares = 0.0
    steps = 0.0
    for k in range(first, end):
        value = memory.y[k % LENGTH, c]
        if not np.isnan(value):
            count += 1
            trend += (value - trend) / _TREND
            total += value - trend
            squares += (value - trend) ** 2
            steps += (value - last) ** 2
            last = value
    return squares / count - (total / count) ** 2, steps / count


@helper
def drop_spikes(memory: Memory, resolution: Array, first: int, end: int, degree: int) -> None:
    """Of the doubted values of y from sample `first` to `end`, turn those that stand alone into gaps."""
    for c in range(memory.y.shape[1]):
        least = CLEAR_STEP * resolution[c]
        for k in range(first, end - 2):
            if not memory.doubted[k % LENGTH, c]:
                continue
            if not _stands_alone(memory.y, c, k, first, end, least):
                continue
            if not _follows_pulse(memory.u, k, first, end, degree):
                memory.y[k % LENGTH, c] = np.nan


@helper
def _stands_alone(ring: Array, channel: int, k: int, first: int, end: int, least: float) -> bool:
    """Whether sample k stands out from both its neighbours by more than `least`, where the signal is mostly smooth."""
    after = _bend(ring, channel, k + 1)
    if k > first:
        height = _bend(ring, channel, k)
    elif abs(_bend(ring, channel, k + 2)) < _STRAIGHT * abs(after):
        height = -2 * after  # The first sample has no bend of its own.
    else:
        return False
    if not (abs(height) > least and after / height < _REBOUND):
        return False
    if k > first + 1 and not _bend(ring, channel, k - 1) / height < _REBOUND:
        return False

    rough = 0
    smooth = 0
    start = max(k - _NEIGHBOURS, first + 1)
    stop = min(k + _NEIGHBOURS, end - 1)
    for other in range(start, stop):
        bend = _TALL * abs(_bend(ring, channel, other))  # NaN beside a gap, which counts as neither
        if bend >= abs(height):
            rough += 1
        elif bend < abs(height):
            smooth += 1
    return smooth > rough


@inline
def _follows_pulse(u: Array, k: int, first: int, end: int, degree: int) -> bool:
    """A quick plant's answer to a pulse of an input looks like a spike."""
    start = max(k - degree, first + 1)
    for i in range(u.shape[1]):
        for earlier in range(start, k + 1):
            if _stands_alone(u, i, earlier, first, end, 0.0):
                return True
    return False


@helper
def _bend(ring: Array, channel: int, k: int) -> float:
    before = ring[(k - 1) % LENGTH, channel]
    after = ring[(k + 1) % LENGTH, channel]
    return ring[k % LENGTH, channel] - (before + after) / 2
