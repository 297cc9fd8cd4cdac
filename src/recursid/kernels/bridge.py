"""Carries a predictor in innovation form across missing outputs.

The predictor is fed stand-ins as if they were data, so its state is off by some x. With ν the
innovation that it was fed and e the true one,

    x[k+1] = A x + K (e - ν),    y - ŷ = C x + e,

which is a model of the form (1). Its Kalman filter corrects the prediction and widens the covariance
from the first missing sample until x has died out. At other times the bridge does nothing.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import kalman
from recursid.kernels import lags as past
from recursid.kernels.compilation import helper, inline
from recursid.kernels.vectors import dot, has_gap

_SETTLED = 1e-4  # The share of the noise variance below which x no longer matters.
_LOST = 1e8  # The most by which a gap widens the variance.
_PATIENCE = 50  # Samples after which an uncertain model learns from filled-in lags all the same.
OPEN, WAITED = range(2)


class Bridge(NamedTuple):
    belief: kalman.Belief
    correction: Array  # What the bridge adds to the present prediction,
    widening: Array  # and the factor that it puts on each output's variance.
    counters: Integers  # Quiet samples needed before it closes; samples not learnt from.


class Work(NamedTuple):
    """Scratch. The estimator fills the first two, [A_n … A_1] and [C_n … C_1], when `needed`."""

    past_outputs: Array
    past_errors: Array
    output: Array
    transition: Array
    rows: Array
    measured: Array
    completed: Array


def start(depth: int, n_outputs: int) -> Bridge:
    order = depth * n_outputs
    belief = kalman.believe(n_outputs, np.zeros(order), np.zeros((order, order)))
    return Bridge(belief, np.zeros(n_outputs), np.ones(n_outputs), np.zeros(2, np.int64))


def workspace(bridge: Bridge) -> Work:
    size, n_outputs = len(bridge.belief.mean), len(bridge.correction)
    order = size - n_outputs
    gains = (n_outputs, order)
    shapes = [gains, gains, (n_outputs, size), (order, size), (size + 2, size), n_outputs, n_outputs]
    return Work(*(np.zeros(shape) for shape in shapes))


@inline
def needed(bridge: Bridge, y: Array) -> bool:
    return bridge.counters[OPEN] > 0 or has_gap(y)


@inline
def may_learn(bridge: Bridge, lags: past.Lags, spread: float) -> bool:
    """Whether this sample's equations hold well enough. `spread` is φᵀ P φ.

    The correction for filled-in lags is only as good as the model, so a young model waits.
    """
    if lags.counters[past.HELD_INPUT]:
        return False
    if lags.counters[past.FILLED_IN_OUTPUT] == 0:
        bridge.counters[WAITED] = 0
    elif spread > 0.5:
        bridge.counters[WAITED] += 1
        return bridge.counters[WAITED] > _PATIENCE
    return True


@inline
def cross(bridge: Bridge, work: Work, lags: past.Lags, y: Array, mean: Array, covariance: Array) -> None:
    """Correct `mean` and `covariance`, and leave y_k, with its gaps filled, in `work.completed`."""
    for c in range(len(y)):
        work.completed[c] = y[c]
        bridge.correction[c], bridge.widening[c] = 0.0, 1.0
    if needed(bridge, y):
        _cross(bridge, work, lags, y, mean, covariance)


@helper
def _cross(bridge: Bridge, work: Work, lags: past.Lags, y: Array, mean: Array, covariance: Array) -> None:
    belief, n_outputs = bridge.belief, len(y)
    _build_model(work, covariance)
    if bridge.counters[OPEN]:
        for c in range(n_outputs):
            bridge.widening[c] = covariance[c, c]
        kalman.predict(belief, work.output, bridge.correction, covariance, work.rows)
        for c in range(n_outputs):
            bridge.widening[c] = covariance[c, c] / bridge.widening[c] if bridge.widening[c] > 0 else 1.0
    for c in range(n_outputs):
        work.measured[c] = y[c] - mean[c]
    kalman.correct(belief, work.output, work.measured, work.rows)
    widest, bounded = 1.0, False
    for c in range(n_outputs):
        if np.isnan(y[c]):
            guess = mean[c] + dot(belief.mean, work.output[c])
            work.completed[c] = past.fill_in(lags, c, guess)
            bounded |= work.completed[c] != guess
        work.measured[c] = work.completed[c] - mean[c]  # ν
        mean[c] += bridge.correction[c]
        widest = max(widest, bridge.widening[c])
    kalman.advance(belief, work.transition, work.rows)
    for i in range(len(work.transition)):
        for c in range(n_outputs):
            belief.mean[n_outputs + i] -= _gain(work, i, c) * work.measured[c]
        if bounded or widest > _LOST:
            belief.mean[n_outputs + i] = 0.0
            belief.diagonal[n_outputs + i] *= min(_LOST / widest, 1.0)
    if has_gap(y) or widest > 1 + _SETTLED:
        bridge.counters[OPEN] = len(belief.mean) // n_outputs
    else:
        bridge.counters[OPEN] -= 1
        if bridge.counters[OPEN] == 0:
            kalman.restart(belief, n_outputs)


@inline
def _column(work: Work, i: int, c: int) -> int:
    """The column of a past gain that holds channel c at the lag of state i."""
    n_outputs, order = work.past_outputs.shape
    return order - (i // n_outputs + 1) * n_outputs + c


@inline
def _gain(work: Work, i: int, c: int) -> float:
    """K of the observer form: A_lag + C_lag."""
    row, column = i % len(work.measured), _column(work, i, c)
    return work.past_outputs[row, column] + work.past_errors[row, column]


@helper
def _build_model(work: Work, covariance: Array) -> None:
    """The observer form, with the Cholesky factor of the predictor's own covariance as He."""
    n_outputs, output = len(covariance), work.output
    for a in range(n_outputs):
        for b in range(a):
            rest = covariance[a, b] - dot(output[a, :b], output[b])
            output[a, b] = rest / output[b, b] if output[b, b] > 0 else 0.0
        rest = covariance[a, a] - dot(output[a, :a], output[a])
        output[a, a] = np.sqrt(max(rest, 1e-12 * covariance[a, a]))
        if len(work.transition):
            output[a, n_outputs + a] = 1.0
    for i in range(len(work.transition)):
        for c in range(n_outputs):
            total = 0.0
            for b in range(c, n_outputs):
                total += _gain(work, i, b) * output[b, c]
            work.transition[i, c] = total
            work.transition[i, n_outputs + c] = work.past_outputs[i % n_outputs, _column(work, i, c)]
        if i + n_outputs < len(work.transition):
            work.transition[i, 2 * n_outputs + i] = 1.0
