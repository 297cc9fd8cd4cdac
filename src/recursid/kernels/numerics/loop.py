"""The loop of every predictor in innovation form: fill the lags, predict, bridge any gap, and learn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import colour
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics.vectors import has_gap

Step = Callable[..., None]

_YOUNG = 0.5  # A model whose φᵀ P φ is larger is too unsure of its stand-ins to learn from them,
_EARLY = 100  # throughout this many first samples,
_PATIENCE = 4  # and later for this many in a row. Then the doubt is of an input, which enters linearly.


def sample_steps(predict: Step, linearise: Step, correct: Step, learn: Step, prime: Step) -> tuple[Step, Step]:
    """The two halves of a sample: before y is seen, and after. Each step takes the estimator's `state` and `work`, and:

    predict(mean, covariance)    predicts as if the lags were all data.
    linearise(mean)              describes that predictor in `work.bridge`.
    correct(mean, covariance)    replaces the prediction by the bridge's.
    learn(y, mean, covariance, bridged)    learns, and shifts in whatever past it keeps besides the lags.
    prime()                      sees `work.bridge.completed` while the lags fill.
    """

    @helper
    def begin(state: Any, work: Any, u: Array, mean: Array, covariance: Array) -> None:
        past.take_input(state.lags, u)
        if past.waiting(state.lags, mean, covariance):
            return
        predict(state, work, mean, covariance)
        if is_bridged(state):
            linearise(state, work, mean)
            gaps.foresee(state.bridge, work.bridge)
            correct(state, work, mean, covariance)

    @helper
    def finish(state: Any, work: Any, u: Array, y: Array, mean: Array, covariance: Array) -> None:
        lags, bridge, completed, bridged = state.lags, state.bridge, work.bridge.completed, is_bridged(state)
        if past.filling(lags, u, y, mean, covariance, completed):
            prime(state, work)
            return
        if has_gap(y) and not bridged:
            linearise(state, work, mean)
        for c in range(len(completed)):
            completed[c] = past.fill_in(lags, c, mean[c]) if np.isnan(y[c]) else y[c]
        learn(state, work, y, mean, covariance, bridged)
        if bridged or has_gap(y):
            gaps.advance(bridge, work.bridge, y)
        if bridged:
            colour.widen(bridge.colour, work.bridge.noise, covariance)
        colour.observe(bridge.colour, y, mean, covariance)
        past.take_output(lags, y, completed)

    return begin, finish


def sample_loop(predict: Step, linearise: Step, correct: Step, learn: Step, record: Step, prime: Step) -> Step:
    """The loop over a record, of `sample_steps`. record(history, k) stores the parameters."""
    begin, finish = sample_steps(predict, linearise, correct, learn, prime)

    @inline
    def loop(state: Any, work: Any, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        for k in range(len(y)):
            begin(state, work, u[k], mean[k], covariance[k])
            finish(state, work, u[k], y[k], mean[k], covariance[k])
            if len(history):
                record(state, work, history, k)

    return loop


@inline
def is_bridged(state: Any) -> bool:
    return gaps.is_open(state.bridge) or state.lags.counters[past.HELD_INPUT] > 0


@inline
def skip(state: Any, work: Any) -> None:
    """A step that an estimator does not need."""


@inline
def may_learn(state: Any, spread: float) -> bool:
    """Whether this sample's equations hold well enough. `spread` is the largest φᵀ P φ of the outputs."""
    counters, waited = state.lags.counters, state.bridge.waited
    if counters[past.HELD_INPUT]:
        return False
    if counters[past.FILLED_IN_OUTPUT] == 0:
        waited[0] = 0
    elif spread > _YOUNG:
        waited[0] += 1
        return waited[0] > _PATIENCE and counters[past.SAMPLES] > _EARLY
    return True
