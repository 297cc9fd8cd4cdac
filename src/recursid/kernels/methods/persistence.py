"""Predicting each output by its last measured value."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import kernel
from recursid.kernels.numerics import colour
from recursid.kernels.numerics import noise as noise_estimate


class State(NamedTuple):
    last: Array
    age: Array  # The variance of a random walk grows with the samples since `last`.
    noise: noise_estimate.Noise
    colour: colour.Colour


@kernel
def run(state: State, y: Array, mean: Array, covariance: Array) -> None:
    errors, factors = np.empty(y.shape[1]), np.empty(y.shape[1])
    for k in range(len(y)):
        for c in range(len(errors)):
            mean[k, c] = state.last[c]
            errors[c] = y[k, c] - state.last[c]
            factors[c] = 1 + (state.age[c] - 1) * min(colour.excess(state.colour, c), state.age[c] + 1)
        noise_estimate.describe(state.noise, factors, covariance[k])
        noise_estimate.observe(state.noise, errors, factors, 1.0)
        colour.observe(state.colour, y[k], mean[k], covariance[k])
        for c in range(len(errors)):
            if np.isnan(y[k, c]):
                state.age[c] += 1
            else:
                state.last[c], state.age[c] = y[k, c], 1.0
