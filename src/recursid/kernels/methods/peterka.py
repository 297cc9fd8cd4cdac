"""The exact Bayesian estimator and predictor of Peterka (1981). Equation numbers are his."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import frugal_kernel, helper, inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics import loop
from recursid.kernels.numerics.factored import projected_covariance
from recursid.kernels.numerics.vectors import add, copy, dot, fill, largest
from recursid.kernels.numerics.wide import absorb, project


class State(NamedTuple):
    first_regressor: int  # 1 leaves out the bias.
    time_varying: bool
    differenced: bool  # If so, f is the step of y, and the lags hold one more y than there are past f.
    autocovariances: Array  # R_0 … R_n
    ma: Array  # [lag, i - 1] is C_i(t - lag)
    innovation: Array  # [lag] is D(t - lag)
    filtered: Array  # [lag] is [Z̃ f̃](t - lag)
    sample: Integers
    lags: past.Lags
    theta: Array
    columns: Array
    diagonal: Array
    bridge: gaps.Bridge


class Work(NamedTuple):
    bridge: gaps.Work
    carried: Array  # Σ C_i(t) f̃(t - i), and for steps the last y: all of ŷ that the parameters do not give.
    spreads: Array
    rows: Array
    squares: Array


def workspace(state: State) -> Work:
    n_outputs = state.innovation.shape[1]
    return Work(
        bridge=gaps.workspace(state.bridge, 1),
        carried=np.zeros(n_outputs),
        spreads=np.zeros(n_outputs),
        rows=np.zeros((n_outputs + 1, len(state.theta) + 1)),
        squares=np.zeros((2, n_outputs, n_outputs)),
    )


@inline
def _predict(state: State, work: Work, mean: Array, covariance: Array) -> None:
    present = state.filtered[0]
    _age(state)
    if state.time_varying:
        _factorise(state, work.squares[0], work.squares[1])
    _filter(state, work.carried)
    for c in range(len(mean)):
        mean[c] = dot(state.theta, present[c]) + work.carried[c]  # (25)
        spread = project(state.columns, state.diagonal, present[c], work.rows[c], 0.0)
        work.spreads[c] = spread / state.innovation[0, c, c]
    projected_covariance(state.diagonal, work.rows, covariance)
    for c in range(len(mean)):
        add(covariance[c], 1.0, state.innovation[0, c])  # (26)


@helper
def _linearise(state: State, work: Work, mean: Array) -> None:
    bridge, n, n_outputs = work.bridge, len(state.theta), len(mean)
    order, n_values = bridge.past_outputs.shape[2], _past_values(state)
    for c in range(n_outputs):
        outputs, gains = (
            bridge.past_outputs[0, c],
            state.theta[(1 - state.first_regressor) * n_outputs + c :: n_outputs],
        )
        fill(outputs, 0.0)
        copy(outputs[order - n_values :], gains[:n_values])
        if state.differenced:
            add(outputs[order - n_values - n_outputs : order - n_outputs], -1.0, gains)
            outputs[order - n_outputs + c] += 1
        for lag in range(1, state.ma.shape[1] + 1):
            copy(bridge.past_errors[0, c, order - lag * n_outputs :], state.ma[0, lag - 1, c])
        copy(bridge.gradient[0, c], state.filtered[0, c, :n])
        copy(bridge.noise[c], state.innovation[0, c])
        bridge.guess[0, c] = mean[c]
        bridge.input_error[0, c] = past.input_error(state.lags, gains[n_values:])


@helper
def _correct(state: State, work: Work, mean: Array, covariance: Array) -> None:
    gaps.add_spread(work.bridge, 0, 0, state.columns, state.diagonal, 1.0)
    gaps.report(work.bridge, mean, covariance)


@inline
def _learn(state: State, work: Work, y: Array, mean: Array, covariance: Array, bridged: bool) -> None:
    bridge, n, rows, noise = work.bridge, len(state.theta), work.rows, work.squares[0]
    for c in range(len(y)):
        state.filtered[0, c, n] = bridge.completed[c] - work.carried[c]  # (20)
        if bridged:
            copy(rows[c], bridge.sensitivity[0, c, 0])
            rows[c, n] = bridge.completed[c] - mean[c] + dot(state.theta, rows[c])
            copy(noise[c], bridge.disturbance[0, c])
        else:
            copy(rows[c], state.filtered[0, c])
            copy(noise[c], state.innovation[0, c])
    step = bridge.step[0, 0]
    copy(step, state.theta)
    if loop.may_learn(state, largest(work.spreads)):
        _condition(state, y, rows, noise)
    for j in range(n):
        step[j] = state.theta[j] - step[j]
    state.sample[0] += 1


@inline
def _record(state: State, work: Work, history: Array, k: int) -> None:
    copy(history[k], state.theta)


_loop = loop.sample_loop(_predict, _linearise, _correct, _learn, _record, loop.skip)


@frugal_kernel
def run(state: State, work: Work, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
    _loop(state, work, u, y, mean, covariance, history)


@inline
def _past_values(state: State) -> int:
    """The number of past values of f in z."""
    return state.lags.n_output_values - (state.innovation.shape[1] if state.differenced else 0)


@helper
def _age(state: State) -> None:
    for lag in range(len(state.filtered) - 1, 0, -1):
        for c in range(state.filtered.shape[1]):
            copy(state.filtered[lag, c], state.filtered[lag - 1, c])
            copy(state.innovation[lag, c], state.innovation[lag - 1, c])
            for i in range(state.ma.shape[1]):
                copy(state.ma[lag, i, c], state.ma[lag - 1, i, c])


@helper
def _subtract_product(target: Array, left: Array, middle: Array, right: Array) -> None:
    """target -= left middle rightᵀ"""
    for a in range(len(target)):
        for j in range(len(target)):
            product = dot(left[a], middle[j])  # `middle` is symmetric.
            for b in range(len(target)):
                target[a, b] -= product * right[b, j]


@helper
def _factorise(state: State, transposed: Array, divisor: Array) -> None:
    """One more block row of V = L D Lᵀ, by (15) and (16), with min(n, t - 1) lags."""
    ma, innovation, size = state.ma, state.innovation, len(divisor)
    reach = min(ma.shape[1], state.sample[0])
    for i in range(reach, 0, -1):
        target = ma[0, i - 1]
        for c in range(size):
            copy(target[c], state.autocovariances[i, c])
            copy(divisor[c], innovation[i, c])
        for k in range(i + 1, reach + 1):
            _subtract_product(target, ma[0, k - 1], innovation[k], ma[i, k - i - 1])
        for c in range(size):
            for b in range(size):
                transposed[b, c] = target[c, b]
        for c in range(size):  # Gauss-Jordan needs no pivoting on a positive definite D.
            for b in range(size):
                if b != c:
                    ratio = divisor[b, c] / divisor[c, c]
                    add(divisor[b], -ratio, divisor[c])
                    add(transposed[b], -ratio, transposed[c])
        for c in range(size):
            for b in range(size):
                target[c, b] = transposed[b, c] / divisor[b, b]
    for c in range(size):
        copy(innovation[0, c], state.autocovariances[0, c])
    for k in range(1, reach + 1):
        _subtract_product(innovation[0], ma[0, k - 1], innovation[k], ma[0, k - 1])
    for c in range(size):  # Rounding must not make D unsymmetric: the recursion would amplify it.
        for b in range(c):
            innovation[0, b, c] = innovation[0, c, b]


@helper
def _filter(state: State, carried: Array) -> None:
    """Z̃ by (21), with parameters stacked by columns, and `carried`."""
    values, n_outputs, n_values = state.lags.values, len(carried), _past_values(state)
    surplus = state.lags.n_output_values - n_values
    for c in range(n_outputs):
        row = state.filtered[0, c]
        fill(row, 0.0)
        for i in range(state.first_regressor, len(values) - surplus):
            value = values[i + surplus] if i else 1.0
            if state.differenced and 0 < i <= n_values:
                value -= values[i]
            row[(i - state.first_regressor) * n_outputs + c] = value
        for lag in range(1, len(state.filtered)):
            for b in range(n_outputs):
                add(row, -state.ma[0, lag - 1, c, b], state.filtered[lag, b])
        carried[c] = -row[len(row) - 1]
        if state.differenced:
            carried[c] += values[1 + n_values + c]


@helper
def _condition(state: State, f: Array, rows: Array, noise: Array) -> None:
    """(27)-(29) on rows [Z̃ f̃], one channel at a time, each made independent of those before it."""
    n_outputs, n = len(f), len(state.theta)
    projected = rows[n_outputs]
    for c in range(n_outputs):
        if np.isnan(f[c]):
            continue
        for b in range(c + 1, n_outputs):
            ratio = noise[b, c] / noise[c, c]
            add(rows[b], -ratio, rows[c])
            add(noise[b], -ratio, noise[c])
        project(state.columns, state.diagonal, rows[c], projected, 0.0)
        error = rows[c, n] - dot(state.theta, rows[c])
        absorb(state.columns, state.diagonal, projected, noise[c, c], error, state.theta, rows[c])
