"""Recursive predictor-based subspace identification (Houtzager, van Wingerden and Verhaegen 2012).

Three regressions: y on its past (VARX), y on the state for [C D], and the next state for [A B K].
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import bridge as gaps
from recursid.kernels import lags as past
from recursid.kernels import noise as noise_estimate
from recursid.kernels.compilation import helper, inline, kernel
from recursid.kernels.factored import absorb, forget, project
from recursid.kernels.vectors import add, copy, dot, fill, has_gap


class Stage(NamedTuple):
    """A regression whose outputs share one P."""

    theta: Array
    columns: Array
    diagonal: Array
    limit: Array
    peak: Array


class State(NamedTuple):
    past: int
    forgetting: float
    lags: past.Lags
    varx: Stage  # On [Y, U, u]; the order of the regressors does not change the solution.
    output: Stage
    transition: Stage
    previous: Array  # [x, u, e] of the last sample,
    previous_output: Array  # and its y.
    following: Array  # The state predicted for this sample.
    counters: Integers  # Samples seen; samples since the lags last held a gap.
    noise: noise_estimate.Noise
    bridge: gaps.Bridge


@kernel
def run(
    state: State, bridge_work: gaps.Work, u: Array, y: Array, mean: Array, covariance: Array, history: Array
) -> None:
    work = np.empty((4, max(len(state.lags.values), len(state.previous))))
    _run(state, bridge_work, u, y, mean, covariance, history, work)


@helper
def _run(
    state: State,
    bridge_work: gaps.Work,
    u: Array,
    y: Array,
    mean: Array,
    covariance: Array,
    history: Array,
    work: Array,
) -> None:
    lags, bridge, previous = state.lags, state.bridge, state.previous
    order, n_inputs, n_outputs = len(state.following), u.shape[1], y.shape[1]
    x, errors = work[2, :order], work[3, :n_outputs]
    for k in range(len(y)):
        sample = state.counters[0]
        past.take_input(lags, u[k])
        present_input = lags.values[len(lags.values) - n_inputs :]
        for c in range(n_outputs):
            gains = state.output.theta[c]
            mean[k, c] = dot(state.following, gains) + dot(present_input, gains[order:])
            errors[c] = 1.0
        noise_estimate.describe(state.noise, errors, covariance[k])
        if gaps.needed(bridge, y[k]):
            for c in range(n_outputs):
                copy(bridge_work.past_outputs[c], state.varx.theta[c, : lags.n_output_values])
        gaps.cross(bridge, bridge_work, lags, y[k], mean[k], covariance[k])
        clean = not (has_gap(y[k]) or lags.counters[past.HELD_INPUT] or lags.counters[past.FILLED_IN_OUTPUT])
        state.counters[1] = state.counters[1] + 1 if clean else 0
        if sample > 3 * state.past:  # Until the third stage has run, the model is zero.
            for c in range(n_outputs):
                errors[c] = y[k, c] - mean[k, c]
            noise_estimate.observe(state.noise, errors, bridge.widening, max(state.forgetting, 0.98))
        if sample >= state.past - 1 and clean:
            _regress(state.varx, state.forgetting, lags.values[1:], y[k], work)
        if sample >= 3 * state.past - 1:
            _estimate_state(state, n_inputs, x)
            if sample >= 3 * state.past and state.counters[1] > 1:
                _regress(state.output, state.forgetting, previous[: order + n_inputs], state.previous_output, work)
                _take_residual(state)
                _regress(state.transition, state.forgetting, previous, x, work)
            copy(previous, x)
            copy(previous[order:], present_input)
            copy(state.previous_output, bridge_work.completed)
            _take_residual(state)
            for i in range(order):
                state.following[i] = dot(previous, state.transition.theta[i])
        past.take_output(lags, y[k], bridge_work.completed)
        state.counters[0] += 1
        if len(history):
            _keep(state, history[k])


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


@helper
def _keep(state: State, row: Array) -> None:
    for theta in (state.transition.theta, state.output.theta):
        for i in range(theta.shape[1]):
            for c in range(len(theta)):
                row[i * len(theta) + c] = theta[c, i]
        row = row[theta.size :]
