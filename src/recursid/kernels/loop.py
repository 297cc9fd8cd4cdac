"""The loop of every predictor in innovation form: fill the lags, predict, bridge any gap, and learn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.kernels import bridge as gaps
from recursid.kernels import colour
from recursid.kernels import lags as past
from recursid.kernels.compilation import inline
from recursid.kernels.vectors import has_gap

Step = Callable[..., None]

_YOUNG = 0.5  # A model whose φᵀ P φ is larger is too unsure of its stand-ins to learn from them,
_EARLY = 100  # throughout this many first samples,
_PATIENCE = 4  # and later for this many in a row. Then the doubt is of an input, which enters linearly.


def sample_loop(predict: Step, linearise: Step, correct: Step, learn: Step, record: Step, prime: Step) -> Step:
    """The loop over a record. Each step takes the estimator's `state` and `work` first, and then:

    predict(mean, covariance)    predicts as if the lags were all data.
    linearise(mean)              describes that predictor in `work.bridge`.
    correct(mean, covariance)    replaces the prediction by the bridge's.
    learn(y, mean, covariance, bridged)    learns, and shifts in whatever past it keeps besides the lags.
    record(history, k)           stores the parameters.
    prime()                      sees `work.bridge.completed` while the lags fill.
    """

    @inline
    def loop(state: Any, work: Any, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        lags, bridge, completed = state.lags, state.bridge, work.bridge.completed
        for k in range(len(y)):
            past.take_input(lags, u[k])
            if past.filling(lags, u[k], y[k], mean[k], covariance[k], completed):
                prime(state, work)
            else:
                predict(state, work, mean[k], covariance[k])
                bridged = gaps.is_open(bridge) or lags.counters[past.HELD_INPUT] > 0
                crossing = bridged or has_gap(y[k])
                if crossing:
                    linearise(state, work, mean[k])
                if bridged:
                    gaps.foresee(bridge, work.bridge)
                    correct(state, work, mean[k], covariance[k])
                for c in range(len(completed)):
                    completed[c] = past.fill_in(lags, c, mean[k, c]) if np.isnan(y[k, c]) else y[k, c]
                learn(state, work, y[k], mean[k], covariance[k], bridged)
                if crossing:
                    gaps.advance(bridge, work.bridge, y[k])
                if bridged:
                    colour.widen(bridge.colour, work.bridge.noise, covariance[k])
                colour.observe(bridge.colour, y[k], mean[k], covariance[k])
                past.take_output(lags, y[k], completed)
            if len(history):
                record(state, work, history, k)

    return loop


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
