"""The observer (21) of Ding, He, Chen and Guan, with the adjustment of their Algorithm 1 or with ours."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, kernel
from recursid.kernels.numerics import colour, spans
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.factored import absorb, project
from recursid.kernels.numerics.vectors import add, copy, dot, fill, keep

SAMPLES, INPUT_MEASURED = range(2)  # Counters; the second says whether the last input was.
_LOST = 1e12  # The most by which a gap widens the variance.


class Entries(NamedTuple):
    """The entries of A that our adjustment may move."""

    places: Integers  # [row, column] of each
    sensitivity: Array  # Row j is dx̂/da_j.
    process: Array  # The variance of each entry of ω,
    state_covariance: Array  # and the covariance of x̂ that it causes, for a known A
    columns: Array
    diagonal: Array


class State(NamedTuple):
    adjust_from: int  # The first sample that adjusts A; negative for never.
    by_prediction_error: bool  # Our adjustment, in place of the paper's
    error_variance: float  # Its R
    by_kalman_gain: bool  # Whether it also corrects x̂ by the Kalman gain, in place of L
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
    entries: Entries
    counters: Integers
    doubt: Array  # The covariance of the error that gaps have left in x, over the noise variance
    inputs: spans.Span
    noise: noise_estimate.Noise
    colour: colour.Colour


@kernel
def run(state: State, step: float, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
    order = len(state.x)
    work, error, factor = np.empty((2, order)), np.empty(1), np.ones(1)
    squares, per_entry = np.empty((2, order, order)), np.empty((3, len(state.entries.places)))
    for k in range(len(y)):
        mean[k, 0] = dot(state.C, state.x)
        error[0] = y[k, 0] - mean[k, 0]
        factor[0] = 1.0
        for i in range(order):
            factor[0] += colour.excess(state.colour, 0) * state.C[i] * dot(state.doubt[i], state.C)
        noise_estimate.describe(state.noise, factor, covariance[k])
        noise_estimate.observe(state.noise, error, factor, 0.995)
        colour.observe(state.colour, y[k], mean[k], covariance[k])
        adjusting = 0 <= state.adjust_from <= state.counters[SAMPLES] and state.counters[INPUT_MEASURED]
        open_loop = np.isnan(error[0]) or (adjusting and state.by_kalman_gain)
        if np.isnan(error[0]):
            error[0] = 0.0
        elif adjusting and state.by_kalman_gain:
            _filter(state, y[k, 0], work[0], per_entry)
            error[0] = 0.0
        elif adjusting and state.by_prediction_error:
            _adjust_entries(state, error[0], factor[0] * state.error_variance, per_entry)
            error[0] = y[k, 0] - dot(state.C, state.x)
        elif adjusting:
            target = y[k, 0]  # θ of (22)
            for i in range(order):
                target -= step * state.C[i] * dot(state.B[i], state.held_input)
            project(state.columns, state.diagonal, state.previous_x, work[0], 0.0)
            residual = target - dot(state.row, state.previous_x)
            absorb(state.columns, state.diagonal, work[0], 1.0, residual, state.row, work[1])  # (25)
            for j in range(order):
                _adjust_column(state, j, (state.row[j] - state.C[j]) / step)
        state.counters[SAMPLES] += 1
        state.counters[INPUT_MEASURED] = 1
        for i in range(u.shape[1]):
            if np.isnan(u[k, i]):
                state.counters[INPUT_MEASURED] = 0
            else:
                state.held_input[i] = u[k, i]
        spans.cover(state.inputs, u[k])
        if np.isnan(y[k, 0]) or not state.counters[INPUT_MEASURED] or _in_doubt(state):
            _advance_doubt(state, step, u[k], np.isnan(y[k, 0]), covariance[k, 0, 0] / factor[0], squares)
        _advance_sensitivity(state, step, open_loop, work[0])
        if state.by_kalman_gain:
            _propagate(state, step, open_loop, state.entries.state_covariance, squares)
            for i in range(order):
                state.entries.state_covariance[i, i] += step**2 * state.entries.process[i]
        copy(state.previous_x, state.x)
        for i in range(order):
            slope = dot(state.A[i], state.previous_x) + dot(state.B[i], state.held_input)
            state.x[i] += step * (slope + state.gain[i] * error[0])
        keep(history, k, state.A)


@helper
def _adjust_entries(state: State, error: float, variance: float, work: Array) -> None:
    """A Gauss-Newton step on the output error, inside the intervals. x̂ moves to what the new A would have given."""
    entries, gradient, change = state.entries, work[0], work[1]
    for j in range(len(gradient)):
        gradient[j] = dot(state.C, entries.sensitivity[j])
    fill(change, 0.0)
    project(entries.columns, entries.diagonal, gradient, work[2], 0.0)
    absorb(entries.columns, entries.diagonal, work[2], variance, error, change, work[2])
    for j in range(len(change)):
        row, column = entries.places[j, 0], entries.places[j, 1]
        moved = min(max(state.A[row, column] + change[j], state.lowest[row, column]), state.highest[row, column])
        add(state.x, moved - state.A[row, column], entries.sensitivity[j])
        state.A[row, column] = moved


@helper
def _filter(state: State, y: float, gain: Array, work: Array) -> None:
    """The extended Kalman filter of x and A, in two stages (Friedland 1969): first A, and then x for that A."""
    covariance = state.entries.state_covariance
    for i in range(len(gain)):
        gain[i] = dot(covariance[i], state.C)
    variance = dot(gain, state.C) + state.error_variance
    _adjust_entries(state, y - dot(state.C, state.x), variance, work)
    add(state.x, (y - dot(state.C, state.x)) / variance, gain)
    for sensitivity in state.entries.sensitivity:
        add(sensitivity, -dot(state.C, sensitivity) / variance, gain)
    for i in range(len(gain)):
        add(covariance[i], -gain[i] / variance, gain)


@helper
def _advance_sensitivity(state: State, step: float, open_loop: bool, slope: Array) -> None:
    """S ← S + Δt [(Â - L C) S + dÂ/da x̂], with or without the feedback."""
    for j in range(len(state.entries.places)):
        sensitivity = state.entries.sensitivity[j]
        seen = 0.0 if open_loop else dot(state.C, sensitivity)
        for i in range(len(slope)):
            slope[i] = dot(state.A[i], sensitivity) - state.gain[i] * seen
        slope[state.entries.places[j, 0]] += state.x[state.entries.places[j, 1]]
        add(sensitivity, step, slope)


@helper
def _in_doubt(state: State) -> bool:
    found = False
    for i in range(len(state.x)):
        found |= state.doubt[i, i] > 1e-200
    return found


@helper
def _propagate(state: State, step: float, open_loop: bool, covariance: Array, squares: Array) -> None:
    """With F = I + Δt A and K = Δt L: P ← F P Fᵀ in open loop, and (F - K C) P (F - K C)ᵀ otherwise."""
    order, transition, half = len(state.x), squares[0], squares[1]
    for i in range(order):
        for j in range(order):
            transition[i, j] = step * (state.A[i, j] if open_loop else state.A[i, j] - state.gain[i] * state.C[j])
        transition[i, i] += 1
        for j in range(order):
            half[i, j] = dot(transition[i], covariance[j])
    for i in range(order):
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = dot(half[i], transition[j])


@helper
def _advance_doubt(state: State, step: float, u: Array, missing: bool, noise: float, squares: Array) -> None:
    """A missing output adds K Kᵀ, the correction that it would have made."""
    order, doubt, seen = len(state.x), state.doubt, 0.0
    _propagate(state, step, missing, doubt, squares)
    for i in range(order):
        for j in range(i + 1):
            total = doubt[i, j]
            if missing:
                total += step**2 * state.gain[i] * state.gain[j]
            for channel in range(len(u)):
                if np.isnan(u[channel]):  # It may have been anywhere in its span.
                    reach = step * spans.width(state.inputs, channel)
                    total += reach**2 * state.B[i, channel] * state.B[j, channel] / noise
            doubt[i, j] = doubt[j, i] = total
        seen += doubt[i, i] * state.C[i] ** 2
    if seen > _LOST:
        for i in range(order):
            for j in range(order):
                doubt[i, j] *= _LOST / seen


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
