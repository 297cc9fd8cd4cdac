"""The matrices of the state-space model (1), which is the form that every computation on a model works in."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array

_STRETCH = 64


class Matrices(NamedTuple):
    A: Array
    B: Array
    C: Array
    D: Array
    state_noise_gain: Array
    noise_gain: Array
    state_bias: Array
    output_bias: Array


def markov_parameters(model: Matrices, state_gain: Array, direct_gain: Array, samples: int) -> Array:
    """M_0 … M_(samples-1) of (27) or (28)."""
    blocks = np.empty((samples, *direct_gain.shape))
    blocks[0] = direct_gain
    row, rows = model.C, []  # C, C A, C A², … for one stretch, which then moves on by a power of A.
    for _ in range(min(samples - 1, _STRETCH)):
        rows.append(row)
        row = row @ model.A
    power = np.linalg.matrix_power(model.A, _STRETCH) if samples > _STRETCH + 1 else model.A
    stacked = np.array(rows)
    for first in range(1, samples, _STRETCH):
        blocks[first : first + _STRETCH] = stacked[: samples - first] @ state_gain
        state_gain = power @ state_gain
    return blocks
