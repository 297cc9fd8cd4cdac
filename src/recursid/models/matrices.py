"""The matrices of the state-space model (1), which is the form that every computation on a model works in."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid._limits import check_memory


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
    """M_0 … M_(samples-1) of (27) or (28).

    One sample at a time, as in a simulation. A power of a companion matrix would lose its slow poles to round-off.
    """
    blocks = np.empty((samples, *direct_gain.shape))
    blocks[0] = direct_gain
    state = state_gain
    for k in range(1, samples):
        blocks[k] = model.C.dot(state)
        state = model.A.dot(state)
    return blocks


def with_dead_time(model: Matrices, delays: Integers) -> Matrices:
    """Each input's past values follow the state, oldest first."""
    order, held = len(model.A), int(delays.sum())
    if held == 0:
        return model
    check_memory(2 * (order + held) ** 2, delay=int(delays.max()))
    A, B = np.pad(model.A, (0, held)), np.pad(model.B, [(0, held), (0, 0)])
    C, D = np.pad(model.C, [(0, 0), (0, held)]), model.D.copy()
    for i in np.flatnonzero(delays):
        oldest = order + delays[:i].sum()
        newest = oldest + delays[i] - 1
        A[:order, oldest], C[:, oldest] = model.B[:, i], model.D[:, i]
        A[np.arange(oldest, newest), np.arange(oldest, newest) + 1] = 1
        B[:, i], D[:, i] = np.arange(order + held) == newest, 0
    noise, bias = np.pad(model.state_noise_gain, [(0, held), (0, 0)]), np.pad(model.state_bias, (0, held))
    return model._replace(A=A, B=B, C=C, D=D, state_noise_gain=noise, state_bias=bias)
