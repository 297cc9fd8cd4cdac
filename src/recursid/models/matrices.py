"""The matrices of the state-space model (1), which is the form that every computation on a model works in."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array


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
    for block in blocks[1:]:
        block[:] = model.C @ state_gain
        state_gain = model.A @ state_gain
    return blocks
