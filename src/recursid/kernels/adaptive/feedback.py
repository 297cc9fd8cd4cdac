"""Notices that an input answers the outputs. `direct_terms` acts on that.

A controller that acts within the sample makes u_k a function of y_k, which a direct term would learn in place of the
plant. On ordinary samples the two look alike. So either of these counts as evidence:

- At a large move of the input, as when the set point steps, the output does not follow as the direct term predicts.
- The outputs' innovations foretell the input's next moves better than its own past does (Granger 1969). Without
  feedback they are pure noise.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler import lanes
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram
from recursid.kernels.numerics.vectors import copy, fill, push_value

# Found by trial on the studies.
_OWN_LAGS = 4  # Of the input's moves
_INNOVATION_LAGS = 2
_TEST_EVERY = 16  # Moves
_MEMORY = 2048  # In moves, so that a loop which is closed late is noticed too
_SIGNIFICANT = 30.0  # In χ². Chance passes it about once in a million tests.
_LEAST_SHARE = 0.1  # Of the variance that the input's own past leaves, so that a slight misfit is no evidence
_FAILS = 0.3  # The most of a direct term's effect that comes, if it fails
_STAYS = 0.2  # The least of a move that is left a sample later, if it is no spike
_OUTLIER = 4.0  # In deviations. A larger move or innovation, as at a step of the set point, counts as this large.


class Feedback(NamedTuple):
    undecided: Integers  # [input] is whether it is being watched.
    noticed: Integers  # [input] is whether feedback to it has been.
    moves: Array  # [input] is its last moves, oldest first.
    innovations: Array  # [output] is its last ones, in their own deviations.
    unanswered: Array  # [input] is its last move if the direct term failed at it, and 0 otherwise.
    counts: Integers  # [input] is the moves so far.
    sizes: Array  # [input] is the mean square of its usual moves.
    gram: Array  # [input] is that of [its moves, the innovations, its next move].


class Work(NamedTuple):
    row: Array
    free: Array
    factor: Array


def start(undecided: Integers, n_outputs: int) -> Feedback:
    size = lanes.whole(_OWN_LAGS + _INNOVATION_LAGS * n_outputs + 1)
    n_inputs = len(undecided)
    return Feedback(
        undecided=undecided,
        noticed=np.zeros(n_inputs, np.int64),
        moves=np.zeros((n_inputs, _OWN_LAGS)),
        innovations=np.zeros((n_outputs, _INNOVATION_LAGS)),
        unanswered=np.zeros(n_inputs),
        counts=np.zeros(n_inputs, np.int64),
        sizes=np.zeros(n_inputs),
        gram=np.zeros((n_inputs, size, size)),
    )


def workspace(feedback: Feedback) -> Work:
    size = feedback.gram.shape[1]
    return Work(row=np.zeros(size), free=np.zeros(size), factor=np.zeros((size, size)))


@helper
def is_noticed(feedback: Feedback, work: Work, i: int, move: float) -> bool:
    """Take input i's move from the sample before. A sample at which it stands still tells nothing."""
    unanswered = feedback.unanswered[i]
    feedback.unanswered[i] = 0.0
    if unanswered != 0 and abs(unanswered + move) > _STAYS * abs(unanswered):
        return True
    noticed = False
    if move != 0:
        feedback.counts[i] += 1
        if feedback.sizes[i] > 0:
            limit = _OUTLIER * np.sqrt(feedback.sizes[i])
            move = min(max(move, -limit), limit)
        feedback.sizes[i] += (move**2 - feedback.sizes[i]) / min(feedback.counts[i], _MEMORY)
        _add_move(feedback, work, i, move)
        noticed = feedback.counts[i] % _TEST_EVERY == 0 and _test(feedback, work, i)
    push_value(feedback.moves[i], move)
    return noticed


@helper
def check_direct_term(feedback: Feedback, i: int, move: float, direct: float, error: float, deviation: float) -> None:
    """`error` is that of a filter with this direct term, and `deviation` the one that the filter expects."""
    effect = direct * move
    is_large = feedback.counts[i] > _TEST_EVERY and abs(move) > _OUTLIER * np.sqrt(feedback.sizes[i])
    if is_large and abs(effect) > _OUTLIER * deviation and abs(error + effect) < _FAILS * abs(effect):
        feedback.unanswered[i] = move


@inline
def _add_move(feedback: Feedback, work: Work, i: int, move: float) -> None:
    row = work.row
    copy(row, feedback.moves[i])
    for c in range(len(feedback.innovations)):
        for lag in range(_INNOVATION_LAGS):
            row[_OWN_LAGS + c * _INNOVATION_LAGS + lag] = feedback.innovations[c, lag]
    size = _size(feedback)
    row[size - 1] = move
    gram.add_row(feedback.gram[i], size, row, 1.0)


@inline
def _size(feedback: Feedback) -> int:
    """Of the Gram matrices."""
    return _OWN_LAGS + feedback.innovations.size + 1


@inline
def _test(feedback: Feedback, work: Work, i: int) -> bool:
    """The likelihood ratio of the regression with the innovations to that without."""
    own = feedback.gram[i]
    size = _size(feedback)
    squares = own[size - 1, size - 1]
    fill(work.free, 1.0)
    left = squares - gram.solve(own, size, work.free, 0.0, work.factor, work.row)
    fill(work.free[_OWN_LAGS:], 0.0)
    left_without = squares - gram.solve(own, size, work.free, 0.0, work.factor, work.row)
    share = 1 - left / left_without
    freedom = min(feedback.counts[i], _MEMORY) - size
    for a in range(size):
        for b in range(a + 1):
            own[a, b] *= 1 - _TEST_EVERY / _MEMORY
    return share > _LEAST_SHARE and freedom * share > _SIGNIFICANT + size


@inline
def take_innovation(feedback: Feedback, c: int, innovation: float) -> None:
    """In its own deviations, or NaN in a gap."""
    clipped = 0.0 if np.isnan(innovation) else min(max(innovation, -_OUTLIER), _OUTLIER)
    push_value(feedback.innovations[c], clipped)
