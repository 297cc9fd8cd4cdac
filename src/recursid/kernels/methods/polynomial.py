"""Recursive estimation of the classical structures (Ljung and Söderström 1983; Hesketh 2011).

Each output follows y = w + v, with w = g + a·Y + b·U + f·W and v = d·V + c·E + e, where capitals
stack past values, oldest first. The regressor is [1, Y, U, V, W, E]. Empty parts give ARX, ARMAX,
output error or Box-Jenkins. Y spans all outputs; W, V and E are the output's own.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import frugal_kernel, helper, inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics import laws, loop
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.factored import forget, steer
from recursid.kernels.numerics.stability import contraction
from recursid.kernels.numerics.vectors import add, copy, dot, fill, has_gap, keep, largest, push, push_value

_RADIUS = 0.999  # The projection keeps the roots of F and C inside this circle.
_EASING = 0.95  # A start is eased in by this factor a sample: see `_ease`.
_ANEW = 100.0  # A ψᵀ P ψ this large means that the estimate is starting over, as after idling.
_RAMP, _RAMP_DEPTH = 0.99, 0.05  # Ljung and Söderström's λ(t) = 1 - 0.05 · 0.99 ** t
INPUTS, DISTURBANCES, RESPONSES, ERRORS = range(4)
MEASURED, EARLY = range(2)


class State(NamedTuple):
    first_regressor: int  # 1 leaves out the bias.
    filter_gradient: bool  # Prediction error if set; else pseudo-linear regression.
    starts: tuple[int, int, int, int]  # Where U, V, W and E begin in the regressor.
    lags: past.Lags
    regressors: Array
    filtered: Array  # For each output, the past of the gradient after 1/F, and after D/C.
    easing: Array  # Two shares that fall from 1 to 0 after a start: see `_ease`.
    regression: laws.Regression
    noise: noise_estimate.Noise
    bridge: gaps.Bridge


class Work(NamedTuple):
    bridge: gaps.Work
    spreads: Array  # ψᵀ P ψ of each output
    factors: Array  # The variance of each prediction over that of the noise
    errors: Array
    scratch: Array


def workspace(state: State) -> Work:
    n_outputs, n = state.regressors.shape
    return Work(
        bridge=gaps.workspace(state.bridge, n_outputs),
        spreads=np.zeros(n_outputs),
        factors=np.zeros(n_outputs),
        errors=np.zeros(n_outputs),
        scratch=np.zeros((2, n)),
    )


@inline
def _prime(state: State, work: Work) -> None:
    for c in range(len(state.regressors)):
        push_value(state.regressors[c, state.starts[RESPONSES] : state.starts[ERRORS]], work.bridge.completed[c])


@inline
def _predict(state: State, work: Work, mean: Array, covariance: Array) -> None:
    for c in range(len(mean)):
        gradient = work.bridge.gradient[0, c]
        copy(state.regressors[c], state.lags.values[state.first_regressor :][: state.starts[DISTURBANCES]])
        _gradient(state, c, gradient, work.scratch[0])
        mean[c] = dot(state.regressors[c], state.regression.theta[c])
        work.spreads[c] = laws.spread(state.regression, c, gradient, work.scratch)
        work.factors[c] = 1 + work.spreads[c]
    noise_estimate.describe(state.noise, work.factors, covariance)


@helper
def _linearise(state: State, work: Work, mean: Array) -> None:
    """The predictor as A F D y = … + C F e. While the start is eased in, the last F and D count only in part."""
    bridge, starts, n_outputs = work.bridge, state.starts, len(mean)
    n_values, order = state.lags.n_output_values, bridge.past_outputs.shape[2]
    noise_estimate.plain(state.noise, bridge.noise)
    for c in range(n_outputs):
        theta, outputs, errors = state.regression.theta[c], bridge.past_outputs[0, c], bridge.past_errors[0, c]
        d, f = theta[starts[DISTURBANCES] : starts[RESPONSES]], theta[starts[RESPONSES] : starts[ERRORS]]
        simulated = 1 - state.easing[MEASURED] if len(f) else 1.0
        fill(outputs, 0.0)
        fill(errors, 0.0)
        copy(outputs[order - n_values :], theta[starts[INPUTS] - n_values : starts[INPUTS]])
        _add_product(outputs[c::n_outputs], -1.0, f, -1.0, d, -simulated)
        _add_product(errors[c::n_outputs], 1.0, f, -simulated, theta[starts[ERRORS] :], 1.0)
        bridge.guess[0, c] = mean[c]
        bridge.input_error[0, c] = past.input_error(state.lags, theta[starts[INPUTS] : starts[DISTURBANCES]])


@helper
def _add_product(lags: Array, sign: float, a: Array, scale_a: float, b: Array, scale_b: float) -> None:
    """lags += sign ((1 + scale_a a)(1 + scale_b b) - 1), for polynomials without a constant, oldest first."""
    for i in range(len(a) + 1):
        for j in range(len(b) + 1):
            if i + j:
                left = scale_a * a[len(a) - i] if i else 1.0
                right = scale_b * b[len(b) - j] if j else 1.0
                lags[len(lags) - i - j] += sign * left * right


@helper
def _correct(state: State, work: Work, mean: Array, covariance: Array) -> None:
    bridge, regression = work.bridge, state.regression
    for c in range(len(mean)):
        gaps.add_spread(bridge, 0, c, regression.columns[c], regression.diagonal[c], bridge.noise[c, c])
    gaps.report(bridge, mean, covariance)
    for c in range(len(mean)):
        work.factors[c] = covariance[c, c] / bridge.noise[c, c]


@inline
def _learn(state: State, work: Work, y: Array, mean: Array, covariance: Array, bridged: bool) -> None:
    bridge, regression, widest = work.bridge, state.regression, largest(work.spreads)
    learning = loop.may_learn(state, widest)
    exact = state.filter_gradient or state.filtered.size == 0  # A pseudo-regressor is no gradient to correct.
    if not exact and state.lags.n_output_values and state.lags.counters[past.FILLED_IN_OUTPUT]:
        learning = False
    for c in range(len(y)):
        theta, step = regression.theta[c], bridge.step[0, c]
        work.errors[c] = y[c] - mean[c] if learning else np.nan
        fill(step, 0.0)
        if not np.isnan(work.errors[c]):
            gradient, variance = bridge.sensitivity[0, c, c] if bridged and exact else bridge.gradient[0, c], 1.0
            if bridged:
                variance = max(work.factors[c] - laws.spread(regression, c, gradient, work.scratch), 1.0)
            elif len(y) > 1:
                laws.spread(regression, c, gradient, work.scratch)
            copy(step, theta)
            laws.learn(regression, c, gradient, work.errors[c], variance, work.scratch)
            _keep_stable(state, c, work.scratch[0])
            for j in range(len(step)):
                step[j] = theta[j] - step[j]
            if state.filter_gradient:
                _revise_past(state, c, step, work.scratch[0])
        laws.drift(regression, c, work.scratch)
        _take_residuals(state, c, bridge.completed[c])
        fill(bridge.withheld[0, c :: len(y)], 0.0)
        if bridged and len(theta) > state.starts[ERRORS]:
            _withhold(state, bridge, c, y[c] - mean[c], work.factors[c])
    noise_estimate.observe(state.noise, work.errors, work.factors, laws.noise_memory(regression))
    if learning and not has_gap(y):  # Stand-ins inflate the spread, but are no new start.
        _ease(state, 0.0 if bridged and state.easing[MEASURED] < 0.5 else widest, bridge.gradient[0])


@helper
def _withhold(state: State, bridge: gaps.Work, c: int, error: float, factor: float) -> None:
    """Keep in E only the share of a bridged error that is noise, and hand the rest to the bridge.

    Otherwise stand-ins that were far off would echo through 1/C, and spoil the gradient.
    """
    regressor, n_outputs, order = state.regressors[c], len(bridge.noise), bridge.withheld.shape[1]
    noise = 0.0 if np.isnan(error) else error / factor
    rest, regressor[len(regressor) - 1] = regressor[len(regressor) - 1] - noise, noise
    f = state.regression.theta[c, state.starts[RESPONSES] : state.starts[ERRORS]]
    for lag in range(1, order // n_outputs + 1):  # F (C - 1)
        coefficient = bridge.past_errors[0, c, order - lag * n_outputs + c]
        if lag <= len(f):
            coefficient += (1 - state.easing[MEASURED]) * f[len(f) - lag]
        bridge.withheld[0, (lag - 1) * n_outputs + c] = coefficient * rest


@inline
def _record(state: State, work: Work, history: Array, k: int) -> None:
    keep(history, k, state.regression.theta)


_loop = loop.sample_loop(_predict, _linearise, _correct, _learn, _record, _prime)


@frugal_kernel
def run(state: State, work: Work, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
    _loop(state, work, u, y, mean, covariance, history)


@helper
def _gradient(state: State, c: int, gradient: Array, stage: Array) -> None:
    """dŷ/dθ: the regressor through D/(C F) for the terms of w, and through 1/C for those of v."""
    copy(gradient, state.regressors[c])
    if not state.filter_gradient:
        return
    theta, n, starts = state.regression.theta[c], len(gradient), state.starts
    disturbances, responses, errors = starts[DISTURBANCES], starts[RESPONSES], starts[ERRORS]
    staged, finished = state.filtered[c, 0], state.filtered[c, 1]
    depth, strength = len(staged) // n, 1 - state.easing[MEASURED]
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

    With `easing[MEASURED]` near 1 the gradient is unfiltered and W holds measured outputs, which is equation
    error. `easing[EARLY]` forgets the first samples, whose pseudo-regressors came from a poor model.
    """
    regression, easing = state.regression, state.easing
    if state.filtered.size == 0:
        return
    easing[MEASURED] = 1.0 if spread > _ANEW else easing[MEASURED] * _EASING
    easing[EARLY] *= _RAMP
    if regression.law != laws.WINDOW:
        for c in range(len(gradients)):
            forgetting = 1 - _RAMP_DEPTH * easing[EARLY]
            forget(regression.diagonal[c], forgetting, regression.limit[c], regression.peak[c], gradients[c])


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
def _revise_past(state: State, c: int, change: Array, step: Array) -> None:
    """Move the stored w, v and e, to first order, to what the new parameters would have given.

    Without this, a fast-moving estimate chases the errors of its own past. `step` is scratch.
    """
    regressor, starts, n = state.regressors[c], state.starts, len(step)
    disturbances, responses, errors = starts[DISTURBANCES], starts[RESPONSES], starts[ERRORS]
    for j in range(n):
        step[j] = change[j] * (1 - state.easing[MEASURED])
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
    measured_share = state.easing[MEASURED] if errors > responses else 0.0
    push_value(regressor[disturbances:responses], (1 - measured_share) * disturbance)
    push_value(regressor[responses:errors], response + measured_share * disturbance)
    push_value(regressor[errors:], error)
