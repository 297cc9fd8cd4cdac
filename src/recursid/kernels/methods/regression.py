"""Recursive linear regression on regressors that the caller supplies (Carlsson 2011)."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import frugal_kernel, inline
from recursid.kernels.compiler.stack import on_stack
from recursid.kernels.numerics import laws
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.frames import Samples
from recursid.kernels.numerics.vectors import dot, keep

_MOST_UNROLLED = 8  # Up to here each size gets a kernel of its own, since loop overhead would be half the time.


class State(NamedTuple):
    regression: laws.Regression
    noise: noise_estimate.Noise


class Work(NamedTuple):
    unrolled: tuple[int, ...]  # Empty, or as long as θ for one output. Its length is part of its type, so a constant.
    vectors: Array
    rows: Array


def workspace(n_parameters: int, n_outputs: int) -> Work:
    unrolled = (0,) * n_parameters if n_outputs == 1 and n_parameters <= _MOST_UNROLLED else ()
    return Work(unrolled, np.zeros((2, n_parameters)), np.zeros((2, n_outputs)))


@frugal_kernel
def run(state: State, work: Work, samples: Samples) -> None:
    regression, n = state.regression, len(work.unrolled)
    if n and not (
        samples.u.shape[1] == regression.theta.shape[1] == regression.diagonal.shape[1] == n
        and regression.columns.shape[2] == n
        and samples.covariance.shape[1] == samples.y.shape[1] == 1
    ):
        return  # Never taken. It tells the compiler the length of every loop.
    vectors, rows = (on_stack(2, n), on_stack(2, 1)) if n else (work.vectors, work.rows)
    _run(state, samples.u, samples.y, samples.mean, samples.covariance, samples.history, vectors, rows)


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
