"""The observer (21) and the adjustment of Algorithm 1 of Ding, He, Chen and Guan."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import noise as noise_estimate
from recursid.kernels.compilation import helper, kernel
from recursid.kernels.factored import absorb, project
from recursid.kernels.vectors import copy, dot, keep


class State(NamedTuple):
    sample_time: float
    adjust_from: int  # The first sample that adjusts A; negative for never.
    B: Array
    C: Array
    gain: Array
    lowest: Array
    highest: Array
    freedom: Array  # 1 / Γ², entry by entry
    A: Array
    x: Array
    previous_x: Array
    held_input: Array
    row: Array  # ϖ = C (I + Δt A)
    columns: Array
    diagonal: Array
    counters: Integers  # Samples seen; whether the last input was measured.
    noise: noise_estimate.Noise


@kernel
def run(state: State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
    order, step = len(state.x), state.sample_time
    work, error, one = np.empty((2, order)), np.empty(1), np.ones(1)
    for k in range(len(y)):
        mean[k, 0] = dot(state.C, state.x)
        error[0] = y[k, 0] - mean[k, 0]
        noise_estimate.describe(state.noise, one, covariance[k])
        noise_estimate.observe(state.noise, error, one, 0.995)
        if np.isnan(error[0]):
            error[0] = 0.0
        elif 0 <= state.adjust_from <= state.counters[0] and state.counters[1]:
            target = y[k, 0]  # θ of (22)
            for i in range(order):
                target -= step * state.C[i] * dot(state.B[i], state.held_input)
            project(state.columns, state.diagonal, state.previous_x, work[0], 0.0)
            residual = target - dot(state.row, state.previous_x)
            absorb(state.columns, state.diagonal, work[0], 1.0, residual, state.row, work[1])  # (25)
            for j in range(order):
                _adjust_column(state, j, (state.row[j] - state.C[j]) / step)
        state.counters[0] += 1
        state.counters[1] = 1
        for i in range(u.shape[1]):
            if np.isnan(u[k, i]):
                state.counters[1] = 0
            else:
                state.held_input[i] = u[k, i]
        copy(state.previous_x, state.x)
        for i in range(order):
            slope = dot(state.A[i], state.previous_x) + dot(state.B[i], state.held_input)
            state.x[i] += step * (slope + state.gain[i] * error[0])
        keep(history, k, state.A)


@helper
def _adjust_column(state: State, j: int, target: float) -> None:
    """(26): the smallest Γ-weighted change of column j, inside its bounds, towards C A[:, j] = target."""
    A, C = state.A, state.C
    for _ in range(len(C)):  # Each pass meets the target or pins at least one more entry to a bound.
        shortfall, leverage = target, 0.0
        for i in range(len(C)):
            shortfall -= C[i] * A[i, j]
        for i in range(len(C)):
            if A[i, j] != (state.highest[i, j] if C[i] * shortfall > 0 else state.lowest[i, j]):
                leverage += C[i] * C[i] * state.freedom[i, j]
        if leverage == 0:
            return
        for i in range(len(C)):
            moved = A[i, j] + shortfall * C[i] * state.freedom[i, j] / leverage
            A[i, j] = min(max(moved, state.lowest[i, j]), state.highest[i, j])
