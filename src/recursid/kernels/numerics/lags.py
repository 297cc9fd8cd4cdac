"""The last samples of a plant, kept as the regressor [1, Y, U, u] of (11)."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics import spans
from recursid.kernels.numerics.vectors import copy, has_gap, push

# Complete samples in a row at the start; samples until each kind of gap has left the lags; samples since each
# channel was first measured.
FILLED, HELD_INPUT, FILLED_IN_OUTPUT, SAMPLES = range(4)
_REACH = 100.0  # A filled-in output stays within this many spans of the outputs seen.
_FOR_EVER = 2**62


class Lags(NamedTuple):
    n_output_values: int
    depth: int
    wait: int  # Complete samples in a row before the first prediction,
    patience: int  # unless there have been none in this many more.
    values: Array
    input_doubt: Array  # For each entry of [U, u], how far off it may be: 0 unless it was held.
    inputs: spans.Span
    outputs: spans.Span
    counters: Integers


def start(
    output_lags: int, input_lags: int, n_inputs: int, n_outputs: int, *, wait: bool = True, patience: int = _FOR_EVER
) -> Lags:
    """Without `wait`, all that came before the first sample counts as zero.

    A start on stand-ins is only for an estimator that can forget it: give the others no `patience`.
    """
    depth = max(output_lags, input_lags if n_inputs else 0)
    n_output_values, n_input_values = output_lags * n_outputs, (input_lags + 1) * n_inputs
    values = np.zeros(1 + n_output_values + n_input_values)
    values[0] = 1
    return Lags(
        n_output_values=n_output_values,
        depth=depth,
        wait=depth if wait else 0,
        patience=patience,
        values=values,
        input_doubt=np.zeros(n_input_values),
        inputs=spans.start(n_inputs),
        outputs=spans.start(n_outputs),
        counters=np.zeros(4, np.int64),
    )


@inline
def take_input(lags: Lags, u: Array) -> None:
    """Shift in u_k. A missing channel holds its last value, and may be anywhere in its span."""
    inputs, doubt = lags.values[1 + lags.n_output_values :], lags.input_doubt
    kept = len(inputs) - len(u)
    copy(inputs, inputs[len(u) :])
    copy(doubt, doubt[len(u) :])
    spans.cover(lags.inputs, u)
    for i in range(len(u)):
        if np.isnan(u[i]):
            lags.counters[HELD_INPUT] = len(inputs) // len(u)
            doubt[kept + i] = spans.width(lags.inputs, i)
        else:
            inputs[kept + i], doubt[kept + i] = u[i], 0.0


@inline
def input_error(lags: Lags, gains: Array) -> float:
    """How far the held inputs may put an equation off, whose gains on the oldest entries of [U, u] are given."""
    total = 0.0
    for j in range(len(gains)):
        total += abs(gains[j]) * lags.input_doubt[j]
    return total


@inline
def waiting(lags: Lags, mean: Array, covariance: Array) -> bool:
    """Until the lags are full, predict NaN and return True."""
    if lags.counters[FILLED] >= lags.wait:
        return False
    for a in range(len(mean)):
        mean[a] = np.nan
        for b in range(len(mean)):
            covariance[a, b] = np.nan
    return True


@inline
def filling(lags: Lags, u: Array, y: Array, mean: Array, covariance: Array, completed: Array) -> bool:
    """As `waiting`, and meanwhile store y_k. A missing output holds its last value."""
    counters, n_outputs = lags.counters, len(y)
    if not waiting(lags, mean, covariance):
        return False
    for a in range(n_outputs):
        last = lags.values[1 + lags.n_output_values - n_outputs + a] if lags.n_output_values else 0.0
        completed[a] = last if np.isnan(y[a]) else y[a]
    take_output(lags, y, completed)
    counters[FILLED] = 0 if has_gap(y) or has_gap(u) else counters[FILLED] + 1
    if not (spans.all_seen(lags.inputs) and spans.all_seen(lags.outputs)):
        counters[SAMPLES] = 0
    elif counters[SAMPLES] >= lags.depth + lags.patience and not has_gap(y):
        counters[FILLED] = lags.depth
    return True


@inline
def fill_in(lags: Lags, channel: int, guess: float) -> float:
    """A stand-in for a missing output, bounded so that an unstable estimate cannot overflow."""
    low, high = lags.outputs.lowest[channel], lags.outputs.highest[channel]
    if low > high:
        return guess
    reach = _REACH * max(high - low, abs(low), abs(high))
    return min(max(guess, low - reach), high + reach)


@inline
def take_output(lags: Lags, y: Array, completed: Array) -> None:
    """Shift in `completed`, which is y_k with its gaps filled."""
    counters = lags.counters
    counters[SAMPLES] += 1
    counters[HELD_INPUT] = max(counters[HELD_INPUT] - 1, 0)
    counters[FILLED_IN_OUTPUT] = lags.depth if has_gap(y) else max(counters[FILLED_IN_OUTPUT] - 1, 0)
    spans.cover(lags.outputs, y)
    push(lags.values[1 : 1 + lags.n_output_values], completed)
