"""Recursive estimation of the classical structures (Ljung and Söderström 1983; Hesketh 2011).

Each output follows y = w + v, with w = g + a·Y + b·U + f·W and v = d·V + c·E + e, where capitals
stack past values, oldest first. The regressor is [1, Y, U, V, W, E]. Empty parts give ARX, ARMAX,
output error or Box-Jenkins. Y spans all outputs; W, V and E are the output's own.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import bridge as gaps
from recursid.kernels import lags as past
from recursid.kernels import laws
from recursid.kernels import noise as noise_estimate
from recursid.kernels.compilation import helper, inline, kernel
from recursid.kernels.factored import forget, steer
from recursid.kernels.stability import contraction
from recursid.kernels.vectors import add, copy, dot, fill, has_gap, keep, push, push_value

_RADIUS = 0.999  # The projection keeps the roots of F and C inside this circle.
_EASING = 0.95  # A start is eased in by this factor a sample: see `_ease`.
_ANEW = 100.0  # A ψᵀ P ψ this large means that the estimate is starting over, as after idling.
_RAMP, _RAMP_DEPTH = 0.99, 0.05  # Ljung and Söderström's λ(t) = 1 - 0.05 · 0.99 ** t
INPUTS, DISTURBANCES, RESPONSES, ERRORS = range(4)


class State(NamedTuple):
    first_regressor: int  # 1 leaves out the bias.
    filter_gradient: bool  # Prediction error if set; else pseudo-linear regression.
    starts: Integers  # Where U, V, W and E begin in the regressor.
    lags: past.Lags
    regressors: Array
    filtered: Array  # For each output, the past of the gradient after 1/F, and after D/C.
    easing: Array  # Two shares that fall from 1 to 0 after a start: see `_ease`.
    regression: laws.Regression
    noise: noise_estimate.Noise
    bridge: gaps.Bridge


@kernel
def run(
    state: State, bridge_work: gaps.Work, u: Array, y: Array, mean: Array, covariance: Array, history: Array
) -> None:
    n_outputs, n = state.regressors.shape
    lags, regression, bridge = state.lags, state.regression, state.bridge
    gradients, work = np.empty((n_outputs, n)), np.empty((2, n))
    errors, factors, step = np.empty(n_outputs), np.empty(n_outputs), np.empty(n)
    for k in range(len(y)):
        past.take_input(lags, u[k])
        if past.filling(lags, u[k], y[k], mean[k], covariance[k]):
            if not has_gap(y[k]):
                for c in range(n_outputs):
                    push_value(state.regressors[c, state.starts[RESPONSES] : state.starts[ERRORS]], y[k, c])
        else:
            widest = 0.0
            for c in range(n_outputs):
                copy(state.regressors[c], lags.values[state.first_regressor :][: state.starts[DISTURBANCES]])
                _gradient(state, c, gradients[c], work[0])
                mean[k, c] = dot(state.regressors[c], regression.theta[c])
                factors[c] = 1 + laws.spread(regression, c, gradients[c], work)
                widest = max(widest, factors[c] - 1)
            noise_estimate.describe(state.noise, factors, covariance[k])
            if gaps.needed(bridge, y[k]):
                _noise_model(state, bridge_work)
            gaps.cross(bridge, bridge_work, lags, y[k], mean[k], covariance[k])
            learning = gaps.may_learn(bridge, lags, widest)
            for c in range(n_outputs):
                errors[c] = y[k, c] - mean[k, c] if learning else np.nan
                factors[c] *= bridge.widening[c]
                if not np.isnan(errors[c]):
                    if n_outputs > 1:
                        laws.spread(regression, c, gradients[c], work)
                    copy(step, regression.theta[c])
                    laws.learn(regression, c, gradients[c], errors[c], bridge.widening[c], work)
                    _keep_stable(state, c, work[0])
                    if state.filter_gradient:
                        _revise_past(state, c, step)
                laws.drift(regression, c, work)
                _take_residuals(state, c, bridge_work.completed[c])
            noise_estimate.observe(state.noise, errors, factors, laws.noise_memory(regression))
            past.take_output(lags, y[k], bridge_work.completed)
            if learning and not has_gap(y[k]):
                _ease(state, widest, gradients)
        keep(history, k, regression.theta)


@helper
def _gradient(state: State, c: int, gradient: Array, stage: Array) -> None:
    """dŷ/dθ: the regressor through D/(C F) for the terms of w, and through 1/C for those of v."""
    copy(gradient, state.regressors[c])
    if not state.filter_gradient:
        return
    theta, n, starts = state.regression.theta[c], len(gradient), state.starts
    disturbances, responses, errors = starts[DISTURBANCES], starts[RESPONSES], starts[ERRORS]
    staged, finished = state.filtered[c, 0], state.filtered[c, 1]
    depth, strength = len(staged) // n, 1 - state.easing[0]
    for lag in range(1, errors - responses + 1):
        old, weight = staged[(depth - lag) * n :], theta[errors - lag] * strength**lag
        add(gradient[:disturbances], weight, old)
        add(gradient[responses:errors], weight, old[responses:])
    copy(stage, gradient)
    for lag in range(1, responses - disturbances + 1):
        old, weight = staged[(depth - lag) * n :], -theta[responses - lag] * strength**lag
        add(gradient[:disturbances], weight, old)
        add(gradient[responses:errors], weight, old[responses:])
    for lag in range(1, n - errors + 1):
        add(gradient, -theta[n - lag] * strength**lag, finished[(depth - lag) * n :])
    push(staged, stage)
    push(finished, gradient)


@helper
def _ease(state: State, spread: float, gradients: Array) -> None:
    """Keep a start out of the local minima that trap a naive recursion.

    With `easing[0]` near 1 the gradient is unfiltered and W holds measured outputs, which is equation
    error. `easing[1]` forgets the first samples, whose pseudo-regressors came from a poor model.
    """
    regression, easing = state.regression, state.easing
    if state.filtered.size == 0:
        return
    easing[0] = 1.0 if spread > _ANEW else easing[0] * _EASING
    easing[1] *= _RAMP
    if regression.law != laws.WINDOW:
        for c in range(len(gradients)):
            guard = regression.guard[c]
            forget(regression.diagonal[c], 1 - _RAMP_DEPTH * easing[1], guard[0], guard[1], gradients[c])


@inline
def _keep_stable(state: State, c: int, work: Array) -> None:
    _project_roots(state, c, state.starts[ERRORS], len(work), 1.0, work)
    _project_roots(state, c, state.starts[RESPONSES], state.starts[ERRORS], -1.0, work)


@helper
def _project_roots(state: State, c: int, first: int, end: int, sign: float, work: Array) -> None:
    """Pull the roots of one polynomial inside; the other parameters follow in the metric of P."""
    theta = state.regression.theta[c]
    factor = contraction(theta[first:end], sign, _RADIUS, work)
    if factor < 1:
        copy(work, theta)
        for j in range(end - 1, first - 1, -1):
            steer(state.regression.columns[c], theta, j, work[j] * factor ** (end - j))


@helper
def _revise_past(state: State, c: int, step: Array) -> None:
    """Move the stored w, v and e, to first order, to what the new parameters would have given.

    Without this, a fast-moving estimate chases the errors of its own past. `step` comes as the old θ.
    """
    regressor, theta, starts, n = state.regressors[c], state.regression.theta[c], state.starts, len(step)
    disturbances, responses, errors = starts[DISTURBANCES], starts[RESPONSES], starts[ERRORS]
    for j in range(n):
        step[j] = (theta[j] - step[j]) * (1 - state.easing[0])
    depth = state.filtered.shape[2] // n
    for lag in range(1, depth):
        staged = state.filtered[c, 0, (depth - lag - 1) * n :]
        response = dot(step[:disturbances], staged) + dot(step[responses:errors], staged[responses:])
        if lag <= errors - responses:
            regressor[errors - lag] += response
        if lag <= responses - disturbances:
            regressor[responses - lag] -= response
        if lag <= n - errors:
            regressor[n - lag] -= dot(step, state.filtered[c, 1, (depth - lag - 1) * n :])


@helper
def _take_residuals(state: State, c: int, y: float) -> None:
    """Shift in v, w and e, as the updated parameters see them."""
    regressor, theta, starts = state.regressors[c], state.regression.theta[c], state.starts
    disturbances, responses, errors = starts[DISTURBANCES], starts[RESPONSES], starts[ERRORS]
    response = dot(regressor[:disturbances], theta) + dot(regressor[responses:errors], theta[responses:])
    error = y - dot(regressor, theta)
    disturbance = y - response
    measured_share = state.easing[0] if errors > responses else 0.0
    push_value(regressor[disturbances:responses], (1 - measured_share) * disturbance)
    push_value(regressor[responses:errors], response + measured_share * disturbance)
    push_value(regressor[errors:], error)


@helper
def _noise_model(state: State, work: gaps.Work) -> None:
    """How past outputs and errors enter the prediction. No structure has both a and d."""
    n_outputs, order = work.past_outputs.shape
    starts, n_values = state.starts, state.lags.n_output_values
    for c in range(n_outputs):
        theta = state.regression.theta[c]
        fill(work.past_outputs[c], 0.0)
        copy(work.past_outputs[c, order - n_values :], theta[starts[INPUTS] - n_values : starts[INPUTS]])
        for lag in range(1, starts[RESPONSES] - starts[DISTURBANCES] + 1):
            work.past_outputs[c, order - lag * n_outputs + c] = theta[starts[RESPONSES] - lag]
        for lag in range(1, len(theta) - starts[ERRORS] + 1):
            work.past_errors[c, order - lag * n_outputs + c] = theta[len(theta) - lag]
