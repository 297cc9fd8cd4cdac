"""Which stored samples say something about an input's path.

They say nothing if the input rests, or if it is *steered*: a function of the outputs alone, as under a controller whose
set point stands still. A fit to such samples tends to the inverse of the controller (Gustavsson, Ljung and Söderström
1977). So a copy of the last samples in which all inputs were excited is kept, for the assessment.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive.model.memory import LENGTH, Memory
from recursid.kernels.compiler import lanes
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram, spans
from recursid.kernels.numerics.vectors import copy_rows, fill, fill_rows, has_gap

BLOCK = 512  # Samples that are judged together
MOVED = 0.1  # The share of its span that an input must cover, to count as excited
_STEP = 0.4  # The share of an input's range from which one move is a step
_SMOOTH = 0.5  # The correlation of successive moves from which it is smooth

# An input's moves are regressed on their own past, and then also on the outputs.
_LAGS = 4  # Of each
_LEAST_ROWS = 10  # For each regressor
_IRREGULAR = 0.05  # The least share of the moves that their own past leaves, so that a sweep does not count as steered
_UNEXPLAINED = 0.05  # The most of that which the outputs leave


class Excitation(NamedTuple):
    until: Integers  # [input] is the end of the last block in which it was excited.
    steered: Integers  # [input] is whether it was in the last block.
    kept_until: Integers  # The sample at which `u` and `y` were copied from the memory
    u: Array
    y: Array


class Work(NamedTuple):
    delays: Integers
    gram: Array
    factor: Array
    row: Array
    free: Array


def start(n_inputs: int, n_outputs: int) -> Excitation:
    return Excitation(
        until=np.zeros(n_inputs, np.int64),
        steered=np.zeros(n_inputs, np.int64),
        kept_until=np.zeros(1, np.int64),
        u=np.zeros((LENGTH, n_inputs)),
        y=np.zeros((LENGTH, n_outputs)),
    )


def workspace(delays: Integers, n_outputs: int) -> Work:
    size = lanes.whole(_LAGS * (1 + n_outputs) + 2)
    return Work(delays, np.zeros((size, size)), np.zeros((size, size)), np.zeros(size), np.zeros(size))


@inline
def end_block(own: Excitation, work: Work, memory: Memory, inputs: spans.Span, direct: Integers, now: int) -> None:
    is_new = False
    is_complete = True
    for i in range(len(direct)):
        own.steered[i] = is_steered(memory, work, direct, i, now - BLOCK, now)
        if not own.steered[i] and covered(memory, i, now - BLOCK, now) > MOVED * spans.width(inputs, i):
            own.until[i] = now
            is_new = True
        is_complete &= is_stored(own.until[i], now)
    if is_new and is_complete:
        own.kept_until[0] = now
        copy_rows(own.u, memory.u)
        copy_rows(own.y, memory.y)


@inline
def is_stored(end: int, now: int) -> bool:
    """Whether the memory still has the block that ends there."""
    return now - end <= LENGTH - BLOCK


@helper
def covered(memory: Memory, i: int, first: int, end: int) -> float:
    """The range of input i."""
    lowest = np.inf
    highest = -np.inf
    for k in range(max(first, 0, end - LENGTH), end):
        lowest = min(lowest, memory.u[k % LENGTH, i])
        highest = max(highest, memory.u[k % LENGTH, i])
    return highest - lowest


@helper
def wanders(memory: Memory, i: int, first: int, end: int) -> bool:
    """Whether input i moves as a random walk does: with no step, and not smoothly like a sine or a sweep."""
    largest = 0.0
    power = 0.0
    correlation = 0.0
    last_move = 0.0
    for k in range(max(first, end - LENGTH) + 1, end):
        move = memory.u[k % LENGTH, i] - memory.u[(k - 1) % LENGTH, i]
        largest = max(largest, abs(move))
        power += move**2
        correlation += move * last_move
        last_move = move
    return largest < _STEP * covered(memory, i, first, end) and correlation < _SMOOTH * power


@helper
def is_steered(memory: Memory, work: Work, direct: Integers, i: int, first: int, end: int) -> bool:
    """With a direct term nothing shows it, since the outputs then give the input away in open loop too."""
    if direct[i] and work.delays[i] == 0:
        return False
    size = _LAGS * (1 + memory.y.shape[1]) + 2
    fill_rows(work.gram, 0.0)
    fill(work.row, 0.0)
    earliest = max(end - LENGTH, 0) + work.delays[i] + _LAGS + 1
    rows = 0
    for k in range(max(first, earliest), end):
        _build_row(memory, work, i, k, size)
        if not has_gap(work.row):
            gram.add_row(work.gram, size, work.row, 1.0)
            rows += 1

    squares = work.gram[size - 1, size - 1]
    fill(work.free, 1.0)
    left = squares - gram.solve(work.gram, size, work.free, 0.0, work.factor, work.row)
    fill(work.free[1 + _LAGS :], 0.0)
    left_by_own_past = squares - gram.solve(work.gram, size, work.free, 0.0, work.factor, work.row)
    is_irregular = left_by_own_past > _IRREGULAR * squares
    return rows > _LEAST_ROWS * size and is_irregular and left < _UNEXPLAINED * left_by_own_past


@inline
def _build_row(memory: Memory, work: Work, i: int, k: int, size: int) -> None:
    """[1, the input's past moves, the outputs up to the sample at which it was set, its move]."""
    row = work.row
    row[0] = 1.0
    row[size - 1] = memory.u[k % LENGTH, i] - memory.u[(k - 1) % LENGTH, i]
    for lag in range(_LAGS):
        row[1 + lag] = memory.u[(k - lag - 1) % LENGTH, i] - memory.u[(k - lag - 2) % LENGTH, i]
        for c in range(memory.y.shape[1]):
            row[1 + _LAGS * (1 + c) + lag] = memory.y[(k - work.delays[i] - lag) % LENGTH, c]
