"""The last samples of a plant, kept as the regressor [1, Y, U, u] of (11)."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compilation import inline
from recursid.kernels.vectors import copy, has_gap, push

FILLED, HELD_INPUT, FILLED_IN_OUTPUT = range(3)
_REACH = 100.0  # A filled-in output stays within this many spans of the outputs seen.


class Lags(NamedTuple):
    n_output_values: int
    depth: int
    values: Array
    lowest: Array
    highest: Array
    counters: Integers  # Complete samples so far; samples until each kind of gap has left the lags.


def start(output_lags: int, input_lags: int, n_inputs: int, n_outputs: int) -> Lags:
    values = np.zeros(1 + output_lags * n_outputs + (input_lags + 1) * n_inputs)
    values[0] = 1
    depth = max(output_lags, input_lags if n_inputs else 0)
    bounds = np.full(n_outputs, np.inf)
    return Lags(output_lags * n_outputs, depth, values, bounds, -bounds, np.zeros(3, np.int64))


@inline
def take_input(lags: Lags, u: Array) -> None:
    """Shift in u_k. A missing channel holds its last value."""
    inputs = lags.values[1 + lags.n_output_values :]
    kept = len(inputs) - len(u)
    copy(inputs, inputs[len(u) :])
    for i in range(len(u)):
        if np.isnan(u[i]):
            lags.counters[HELD_INPUT] = len(inputs) // len(u)
        else:
            inputs[kept + i] = u[i]


@inline
def filling(lags: Lags, u: Array, y: Array, mean: Array, covariance: Array) -> bool:
    """Until `depth` complete samples have come in a row, store y_k, predict NaN and return True."""
    if lags.counters[FILLED] >= lags.depth:
        return False
    for a in range(len(y)):
        mean[a] = np.nan
        for b in range(len(y)):
            covariance[a, b] = np.nan
    if has_gap(y) or has_gap(u):
        lags.counters[FILLED] = 0
    else:
        take_output(lags, y, y)
        lags.counters[FILLED] += 1
    return True


@inline
def fill_in(lags: Lags, channel: int, guess: float) -> float:
    """A stand-in for a missing output, bounded so that an unstable estimate cannot overflow."""
    low, high = lags.lowest[channel], lags.highest[channel]
    if low > high:
        return guess
    reach = _REACH * max(high - low, abs(low), abs(high))
    return min(max(guess, low - reach), high + reach)


@inline
def take_output(lags: Lags, y: Array, completed: Array) -> None:
    """Shift in `completed`, which is y_k with its gaps filled."""
    counters = lags.counters
    counters[HELD_INPUT] = max(counters[HELD_INPUT] - 1, 0)
    counters[FILLED_IN_OUTPUT] = max(counters[FILLED_IN_OUTPUT] - 1, 0)
    for c in range(len(y)):
        if np.isnan(y[c]):
            counters[FILLED_IN_OUTPUT] = lags.depth
        else:
            lags.lowest[c] = min(lags.lowest[c], y[c])
            lags.highest[c] = max(lags.highest[c], y[c])
    push(lags.values[1 : 1 + lags.n_output_values], completed)
