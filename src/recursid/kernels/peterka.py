"""The exact Bayesian estimator and predictor of Peterka (1981). Equation numbers are his."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import bridge as gaps
from recursid.kernels import lags as past
from recursid.kernels.compilation import helper, kernel
from recursid.kernels.factored import absorb, joint_covariance, project
from recursid.kernels.vectors import add, copy, dot, fill


class State(NamedTuple):
    first_regressor: int  # 1 leaves out the bias.
    time_varying: bool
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


@kernel
def run(
    state: State, bridge_work: gaps.Work, u: Array, f: Array, mean: Array, covariance: Array, history: Array
) -> None:
    n_outputs, n, lags, bridge = f.shape[1], len(state.theta), state.lags, state.bridge
    rows, carried = np.empty((n_outputs + 1, n + 1)), np.empty(n_outputs)
    squares = np.empty((2, n_outputs, n_outputs))
    present = state.filtered[0]
    for k in range(len(f)):
        past.take_input(lags, u[k])
        if not past.filling(lags, u[k], f[k], mean[k], covariance[k]):
            _age(state)
            if state.time_varying:
                _factorise(state, squares[0], squares[1])
            _filter(state, carried)
            widest = 0.0
            for c in range(n_outputs):
                mean[k, c] = dot(state.theta, present[c]) + carried[c]  # (25)
                spread = project(state.columns, state.diagonal, present[c], rows[c], 0.0)
                widest = max(widest, spread / state.innovation[0, c, c])
            joint_covariance(state.diagonal, rows, covariance[k])
            for c in range(n_outputs):
                add(covariance[k, c], 1.0, state.innovation[0, c])  # (26)
            if gaps.needed(bridge, f[k]):
                _noise_model(state, bridge_work)
            gaps.cross(bridge, bridge_work, lags, f[k], mean[k], covariance[k])
            for c in range(n_outputs):
                present[c, n] = bridge_work.completed[c] - carried[c]  # (20)
            if gaps.may_learn(bridge, lags, widest):
                _learn(state, f[k], rows, squares[0])
            past.take_output(lags, f[k], bridge_work.completed)
            state.sample[0] += 1
        if len(history):
            copy(history[k], state.theta)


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
    """Z̃ by (21), with parameters stacked by columns, and Σ C_i(t) f̃(t - i)."""
    regressor, n_outputs = state.lags.values[state.first_regressor :], len(carried)
    for c in range(n_outputs):
        row = state.filtered[0, c]
        fill(row, 0.0)
        for i in range(len(regressor)):
            row[i * n_outputs + c] = regressor[i]
        for lag in range(1, len(state.filtered)):
            for b in range(n_outputs):
                add(row, -state.ma[0, lag - 1, c, b], state.filtered[lag, b])
        carried[c] = -row[len(row) - 1]


@helper
def _learn(state: State, f: Array, rows: Array, noise: Array) -> None:
    """(27)-(29), one channel at a time, each made independent of those before it."""
    n_outputs, n, bridge = len(f), len(state.theta), state.bridge
    for c in range(n_outputs):
        copy(rows[c], state.filtered[0, c])
        rows[c, n] -= bridge.correction[c]
        copy(noise[c], state.innovation[0, c])
        noise[c, c] *= bridge.widening[c]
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


@helper
def _noise_model(state: State, work: gaps.Work) -> None:
    n_outputs, order = work.past_outputs.shape
    n_values = state.lags.n_output_values
    for c in range(n_outputs):
        for i in range(n_values):
            work.past_outputs[c, order - n_values + i] = state.theta[(1 - state.first_regressor + i) * n_outputs + c]
        for lag in range(1, state.ma.shape[1] + 1):
            copy(work.past_errors[c, order - lag * n_outputs :], state.ma[0, lag - 1, c])


@kernel
def integrate(levels: Array, level: Array, drift: Array, doubt: Array, mean: Array, covariance: Array) -> None:
    """Turn predictions of differences into predictions of levels. In a gap, steps count as independent."""
    for k in range(len(levels)):
        for c in range(len(level)):
            step = mean[k, c]
            mean[k, c] += level[c] + drift[c]
            covariance[k, c, c] += doubt[c]
            if not np.isnan(levels[k, c]):
                level[c], drift[c], doubt[c] = levels[k, c], 0.0, 0.0
            elif np.isnan(step):
                level[c] = np.nan
            else:
                drift[c] += step
                doubt[c] = covariance[k, c, c]
