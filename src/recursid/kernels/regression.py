"""Recursive linear regression on regressors that the caller supplies (Carlsson 2011)."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels import laws
from recursid.kernels import noise as noise_estimate
from recursid.kernels.compilation import inline, kernel
from recursid.kernels.vectors import dot, keep


class State(NamedTuple):
    regression: laws.Regression
    noise: noise_estimate.Noise


@kernel
def run(
    state: State, unrolled: tuple[int, ...], regressors: Array, y: Array, mean: Array, covariance: Array, history: Array
) -> None:
    """`unrolled` is empty, or as long as θ for one output. Its length is part of its type, and so a constant."""
    regression, n = state.regression, len(unrolled)
    if n and not (
        regressors.shape[1] == regression.theta.shape[1] == regression.diagonal.shape[1] == n and y.shape[1] == 1
    ):
        return  # Never taken. It tells the compiler the length of every loop.
    _run(state, regressors, y, mean, covariance, history, np.empty((2, regressors.shape[1])), np.empty((2, y.shape[1])))


@inline
def _run(
    state: State, regressors: Array, y: Array, mean: Array, covariance: Array, history: Array, work: Array, rows: Array
) -> None:
    regression, errors, factors = state.regression, rows[0], rows[1]
    memory = laws.noise_memory(regression)
    for k in range(len(y)):
        regressor = regressors[k]
        for c in range(len(errors)):
            mean[k, c] = dot(regressor, regression.theta[c])
            errors[c] = y[k, c] - mean[k, c]
            factors[c] = 1 + laws.spread(regression, c, regressor, work)
            if not np.isnan(errors[c]):
                laws.learn(regression, c, regressor, errors[c], 1.0, work)
            laws.drift(regression, c, work)
        noise_estimate.describe(state.noise, factors, covariance[k])
        noise_estimate.observe(state.noise, errors, factors, memory)
        keep(history, k, regression.theta)
