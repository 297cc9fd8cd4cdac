"""Lemma 7 of Grøtli, Haring and Fossøy (2025), on UD factors.

The state is [block k-d, …, block k-1, block k, ξ]. A block holds that sample's errors e and the
errors of its filled-in outputs, which have no variance, and cost almost nothing, unless it had a gap.
With e_k in the state, (15) is an exact measurement. Dropping leading variables of a UD factor
marginalises them, so Q of (16) is a shift of the factor: no product with Q is ever formed.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, inline, kernel
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics.factored import forget, projected_covariance
from recursid.kernels.numerics.vectors import copy, dot, fill, has_gap
from recursid.kernels.numerics.wide import absorb, project

_DIFFUSE = 1e12  # The prior variance of a missing output, relative to that of its prediction.
_LOST = 1e8  # A prediction this much wider than the noise says nothing about a missing output.
MEASURED, OFFERED = range(2)  # Counters: samples learnt from; samples with a value in y.


class State(NamedTuple):
    forgetting: float
    first_regressor: int  # 1 leaves out the bias.
    n_errors: int
    noise_rows: Array  # [GE Ge], spread over the blocks.
    lags: past.Lags
    mean: Array
    columns: Array
    diagonal: Array
    limit: Array
    peak: Array
    counters: Integers


@kernel
def run(state: State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
    n_outputs, n_noise = state.noise_rows.shape
    rows = np.zeros((n_outputs, len(state.mean)))
    for c in range(n_outputs):
        copy(rows[c], state.noise_rows[c])
    work = np.empty((n_outputs + 2, len(state.mean)))
    _run(state, u, y, mean, covariance, history, rows, work, n_noise)


@helper
def _run(
    state: State,
    u: Array,
    y: Array,
    mean: Array,
    covariance: Array,
    history: Array,
    rows: Array,
    work: Array,
    n_noise: int,
) -> None:
    lags, n_outputs = state.lags, len(rows)
    block = state.n_errors + n_outputs
    projected, gain, completed = work[:n_outputs], work[n_outputs], work[n_outputs + 1, :n_outputs]
    for k in range(len(y)):
        past.take_input(lags, u[k])
        if not past.filling(lags, u[k], y[k], mean[k], covariance[k], completed):
            _measurement_rows(state, rows, n_noise)
            for c in range(n_outputs):
                mean[k, c] = dot(rows[c], state.mean)
                covariance[k, c, c] = project(state.columns, state.diagonal, rows[c], projected[c], 0.0)
            if n_outputs > 1:
                projected_covariance(state.diagonal, projected, covariance[k])  # The inverted term of (20)
            if lags.counters[past.HELD_INPUT]:
                first = len(state.mean) - len(lags.input_doubt) * n_outputs
                for c in range(n_outputs):
                    covariance[k, c, c] += past.input_error(lags, state.mean[first + c :: n_outputs]) ** 2
            measured = False
            trusted = _trusted(state)
            for c in range(n_outputs):
                completed[c] = y[k, c]
                if trusted and not np.isnan(y[k, c]):
                    guess = mean[k, c]
                    if measured:
                        guess = dot(rows[c], state.mean)
                        project(state.columns, state.diagonal, rows[c], projected[c], 0.0)
                    absorb(state.columns, state.diagonal, projected[c], 0.0, y[k, c] - guess, state.mean, gain)
                    measured = True
            state.counters[MEASURED] += measured
            state.counters[OFFERED] += not np.isnan(y[k, 0])
            if has_gap(y[k]) or lags.counters[past.FILLED_IN_OUTPUT]:
                _fill_gaps(state, rows, y[k], completed, projected[0], gain)
            past.take_output(lags, y[k], completed)
            if measured and state.forgetting < 1:  # The 1/λ of (19)
                for j in range(n_noise):
                    state.diagonal[j] /= state.forgetting
                for c in range(1, n_outputs):
                    _forget_output(state, n_noise + c, n_outputs)
                _forget_output(state, n_noise, n_outputs)
            _shift(state, n_noise, block)
        if len(history):
            copy(history[k], state.mean[n_noise:])


@inline
def _forget_output(state: State, first: int, n_outputs: int) -> None:
    regressor = state.lags.values[state.first_regressor :]
    own = slice(first, len(state.mean), n_outputs)
    forget(state.diagonal[own], state.forgetting, state.limit[own], state.peak[own], regressor)


@inline
def _measurement_rows(state: State, rows: Array, n_noise: int) -> None:
    """Write (11) into the rows of G^ζ."""
    n_outputs = len(rows)
    regressor = state.lags.values[state.first_regressor :]
    for c in range(n_outputs):
        for i in range(len(regressor)):
            rows[c, n_noise + i * n_outputs + c] = regressor[i]
    if state.lags.counters[past.FILLED_IN_OUTPUT]:  # The error of a filled-in lag enters through GY.
        for i in range(state.lags.n_output_values):
            parameter = n_noise + (1 - state.first_regressor + i) * n_outputs
            for c in range(n_outputs):
                rows[c, _gap_index(state, i)] = state.mean[parameter + c]


@inline
def _gap_index(state: State, i: int) -> int:
    """Where the state holds the error of entry i of [Y, y]."""
    return i + (i // len(state.noise_rows) + 1) * state.n_errors


@inline
def _trusted(state: State) -> bool:
    """Whether this sample's equation may be learnt from.

    Filled-in lags are linearised around the estimate of GY, so they wait until there is one.
    """
    counters, size = state.lags.counters, len(state.lags.values)
    started = state.counters[MEASURED] >= 3 * size or state.counters[OFFERED] >= 30 * size
    return counters[past.HELD_INPUT] == 0 and (started or counters[past.FILLED_IN_OUTPUT] == 0)


@helper
def _fill_gaps(state: State, rows: Array, y: Array, completed: Array, projected: Array, gain: Array) -> None:
    """Correct earlier stand-ins by what y_k told, and tie the error of each new one to the state."""
    lags = state.lags
    for c in range(len(y)):
        if np.isnan(y[c]):
            guess = dot(rows[c], state.mean)
            completed[c] = past.fill_in(lags, c, guess)
            own = _gap_index(state, lags.n_output_values + c)
            spread = project(state.columns, state.diagonal, rows[c], projected, 0.0)
            lost = _LOST * dot(state.noise_rows[c], state.noise_rows[c])
            if spread > lost or completed[c] != guess:
                state.diagonal[own] = lost
            else:
                state.diagonal[own] = _DIFFUSE * spread
                rows[c, own] = -1.0
                project(state.columns, state.diagonal, rows[c], projected, 0.0)
                absorb(state.columns, state.diagonal, projected, 0.0, 0.0, state.mean, gain)
                rows[c, own] = 0.0
    for i in range(lags.n_output_values):
        index = _gap_index(state, i)
        lags.values[1 + i] += state.mean[index]
        state.mean[index] = 0.0
        for c in range(len(y)):
            rows[c, index] = 0.0


@inline
def _shift(state: State, n_noise: int, block: int) -> None:
    """Q of (16): drop the oldest block and open one for the next sample."""
    columns, kept = state.columns, n_noise - block
    for j in range(kept):
        state.mean[j] = state.mean[j + block]
        state.diagonal[j] = state.diagonal[j + block]
        copy(columns[j], columns[j + block, block : j + block])
    for j in range(kept, n_noise):
        state.mean[j] = 0.0
        state.diagonal[j] = 1.0 if j < kept + state.n_errors else 0.0
        fill(columns[j, :j], 0.0)
    for j in range(n_noise, len(state.mean)):
        for i in range(kept):
            columns[j, i] = columns[j, i + block]
        for i in range(kept, n_noise):
            columns[j, i] = 0.0
