"""Predicting each output by its last measured value."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels import noise as noise_estimate
from recursid.kernels.compilation import kernel


class State(NamedTuple):
    last: Array
    age: Array  # The variance of a random walk grows with the samples since `last`.
    noise: noise_estimate.Noise


@kernel
def run(state: State, y: Array, mean: Array, covariance: Array) -> None:
    errors = np.empty(y.shape[1])
    for k in range(len(y)):
        for c in range(len(errors)):
            mean[k, c] = state.last[c]
            errors[c] = y[k, c] - state.last[c]
        noise_estimate.describe(state.noise, state.age, covariance[k])
        noise_estimate.observe(state.noise, errors, state.age, 1.0)
        for c in range(len(errors)):
            if np.isnan(y[k, c]):
                state.age[c] += 1
            else:
                state.last[c], state.age[c] = y[k, c], 1.0
