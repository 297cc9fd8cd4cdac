"""Recursive predictor-based subspace identification (Houtzager, van Wingerden and Verhaegen 2012).

Three regressions: y on its past (VARX), y on the state for [C D], and the next state for [A B K].
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import frugal_kernel, helper, inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics import loop
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.factored import forget
from recursid.kernels.numerics.vectors import add, copy, dot, fill, has_gap
from recursid.kernels.numerics.wide import absorb, project

SAMPLES, CLEAN = range(2)  # Counters: samples seen; samples since the lags last held a gap.


class Stage(NamedTuple):
    """A regression whose outputs share one P."""

    theta: Array
    columns: Array
    diagonal: Array
    limit: Array
    peak: Array


class State(NamedTuple):
    varx_from: int  # The first sample of the first regression,
    state_from: int  # of the state estimate,
    model_from: int  # and of the two regressions on the state
    forgetting: float
    lags: past.Lags
    varx: Stage  # On [Y, U, u]; the order of the regressors does not change the solution.
    output: Stage
    transition: Stage
    previous: Array  # [x, u, e] of the last sample,
    previous_output: Array  # and its y.
    following: Array  # The state predicted for this sample.
    counters: Integers
    noise: noise_estimate.Noise
    bridge: gaps.Bridge


class Work(NamedTuple):
    bridge: gaps.Work
    x: Array
    errors: Array
    factors: Array  # The variance of each prediction over that of the noise
    scratch: Array


def workspace(state: State) -> Work:
    n_outputs = len(state.previous_output)
    return Work(
        bridge=gaps.workspace(state.bridge, n_outputs),
        x=np.zeros_like(state.following),
        errors=np.zeros(n_outputs),
        factors=np.zeros(n_outputs),
        scratch=np.zeros((2, max(len(state.lags.values), len(state.previous)))),
    )


@inline
def _predict(state: State, work: Work, mean: Array, covariance: Array) -> None:
    order, values = len(state.following), state.lags.values
    for c in range(len(mean)):
        gains = state.output.theta[c]
        mean[c] = dot(state.following, gains) + dot(values[len(values) - len(gains) + order :], gains[order:])
        work.factors[c] = 1.0
    noise_estimate.plain(state.noise, covariance)


@helper
def _linearise(state: State, work: Work, mean: Array) -> None:
    """ŷ = C (A - K C) x + C K y[k-1] + …, where x is linear in the outputs before that.

    The stages keep no joint covariance, so the uncertainty of the VARX model stands in for the predictor's.
    """
    bridge, order, n_outputs, split = work.bridge, len(state.following), len(mean), state.lags.n_output_values
    known = state.output.theta.shape[1]
    noise_estimate.plain(state.noise, bridge.noise)
    for c in range(n_outputs):
        outputs, through = bridge.past_outputs[0, c], work.scratch[0, : len(state.previous)]
        fill(through, 0.0)
        for i in range(order):
            add(through, state.output.theta[c, i], state.transition.theta[i])  # C [A B K]
        for b in range(n_outputs):
            add(through[:order], -through[known + b], state.output.theta[b])
        fill(outputs, 0.0)
        copy(outputs[split:], through[known:])
        for i in range(order):
            add(outputs[i // n_outputs * n_outputs : split], through[i], state.varx.theta[i % n_outputs])
        copy(bridge.gradient[0, c], state.lags.values[1:])
        bridge.guess[0, c] = mean[c]
        bridge.input_error[0, c] = past.input_error(state.lags, state.varx.theta[c, split:])


@helper
def _correct(state: State, work: Work, mean: Array, covariance: Array) -> None:
    bridge = work.bridge
    for c in range(len(mean)):
        gaps.add_spread(bridge, 0, c, state.varx.columns, state.varx.diagonal, bridge.noise[c, c])
    gaps.report(bridge, mean, covariance)
    for c in range(len(mean)):
        work.factors[c] = covariance[c, c] / bridge.noise[c, c]


@inline
def _learn(state: State, work: Work, y: Array, mean: Array, covariance: Array, bridged: bool) -> None:
    lags, counters, previous, x = state.lags, state.counters, state.previous, work.x
    sample, known = counters[SAMPLES], state.output.theta.shape[1]
    n_inputs = known - len(x)
    clean = not (has_gap(y) or lags.counters[past.HELD_INPUT] or lags.counters[past.FILLED_IN_OUTPUT])
    counters[CLEAN] = counters[CLEAN] + 1 if clean else 0
    if sample > state.model_from:  # Until the third stage has run, the model is zero.
        for c in range(len(y)):
            work.errors[c] = y[c] - mean[c]
        noise_estimate.observe(state.noise, work.errors, work.factors, max(state.forgetting, 0.98))
    if sample >= state.varx_from and clean:
        _regress(state.varx, state.forgetting, lags.values[1:], y, work.scratch)
    if sample >= state.state_from:
        _estimate_state(state, n_inputs, x)
        if sample >= state.model_from and counters[CLEAN] > 1:
            _regress(state.output, state.forgetting, previous[:known], state.previous_output, work.scratch)
            _take_residual(state)
            _regress(state.transition, state.forgetting, previous, x, work.scratch)
        copy(previous, x)
    copy(previous[len(x) :], lags.values[len(lags.values) - n_inputs :])
    copy(state.previous_output, work.bridge.completed)
    _take_residual(state)
    for i in range(len(x)):
        state.following[i] = dot(previous, state.transition.theta[i])
    counters[SAMPLES] += 1


@helper
def _record(state: State, work: Work, history: Array, k: int) -> None:
    row = history[k]
    for theta in (state.transition.theta, state.output.theta):
        for i in range(theta.shape[1]):
            for c in range(len(theta)):
                row[i * len(theta) + c] = theta[c, i]
        row = row[theta.size :]


_loop = loop.sample_loop(_predict, _linearise, _correct, _learn, _record, loop.skip)


@frugal_kernel
def run(state: State, work: Work, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
    _loop(state, work, u, y, mean, covariance, history)


@inline
def _regress(stage: Stage, forgetting: float, regressor: Array, targets: Array, work: Array) -> None:
    gain = work[0, : len(regressor)]
    project(stage.columns, stage.diagonal, regressor, work[1], 0.0)
    fill(gain, 0.0)
    absorb(stage.columns, stage.diagonal, work[1], forgetting, 1.0, gain, work[1])  # The step for a unit error
    forget(stage.diagonal, forgetting, stage.limit, stage.peak, regressor)
    for c in range(len(targets)):
        add(stage.theta[c], targets[c] - dot(regressor, stage.theta[c]), gain)


@inline
def _estimate_state(state: State, n_inputs: int, x: Array) -> None:
    """S = [I 0] times the stacked future: block i pairs the oldest Markov parameters with the newest data."""
    n_outputs, split = len(state.previous_output), state.lags.n_output_values
    outputs = state.lags.values[1 : 1 + split]
    inputs = state.lags.values[1 + split : len(state.lags.values) - n_inputs]
    for i in range(len(x)):
        block, markov = i // n_outputs, state.varx.theta[i % n_outputs]
        x[i] = dot(outputs[block * n_outputs :], markov) + dot(inputs[block * n_inputs :], markov[split:])


@inline
def _take_residual(state: State) -> None:
    known = state.output.theta.shape[1]
    for c in range(len(state.previous_output)):
        state.previous[known + c] = state.previous_output[c] - dot(state.output.theta[c], state.previous)
