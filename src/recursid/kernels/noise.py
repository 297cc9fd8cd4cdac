"""A running estimate of the noise covariance, from normalised prediction errors."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compilation import inline

_SHRINKAGE = 1e-6  # Keeps the covariance definite when outputs are copies of each other.


class Noise(NamedTuple):
    products: Array
    weights: Array


def start(n_outputs: int) -> Noise:
    return Noise(np.zeros((n_outputs, n_outputs)), np.zeros((2, n_outputs)))


def estimate(noise: Noise) -> Array:
    """The covariance as `describe` gives it for a prediction with no other uncertainty."""
    covariance = np.empty_like(noise.products)
    describe.py_func(noise, np.ones(len(covariance)), covariance)  # type: ignore[attr-defined]
    return covariance


@inline
def observe(noise: Noise, errors: Array, factors: Array, memory: float) -> None:
    """Take in errors whose variances are `factors` times that of the noise. NaN is skipped.

    Each error is weighted by 1 / factor, since one dominated by the parameters says little of the
    noise. Correlations come from complete samples, so the matrix stays positive semidefinite.
    """
    complete = True
    for a in range(len(errors)):
        if np.isnan(errors[a]):
            complete = False
        else:
            weight = 1 / factors[a]
            noise.weights[0, a] = memory * noise.weights[0, a] + weight
            noise.weights[1, a] = memory * noise.weights[1, a] + (errors[a] * weight) ** 2
    if complete and len(errors) > 1:
        for a in range(len(errors)):
            for b in range(a + 1):
                product = errors[a] * errors[b] / (factors[a] * factors[b])
                noise.products[a, b] = memory * noise.products[a, b] + product


@inline
def describe(noise: Noise, factors: Array, covariance: Array) -> None:
    """The noise covariance, with the variance of each output multiplied by its factor."""
    for a in range(len(factors)):
        weight, squares = noise.weights[0, a], noise.weights[1, a]
        covariance[a, a] = factors[a] * (max(squares / weight, 1e-200) if weight > 0 else 1.0)
        for b in range(a):
            scale = np.sqrt(noise.products[a, a]) * np.sqrt(noise.products[b, b])
            samples = min(weight, noise.weights[0, b])
            trust = (1 - _SHRINKAGE) * samples / (samples + len(factors))
            correlation = trust * noise.products[a, b] / scale if scale > 1e-200 else 0.0
            covariance[a, b] = correlation * np.sqrt(covariance[a, a]) * np.sqrt(covariance[b, b])
            covariance[b, a] = covariance[a, b]
