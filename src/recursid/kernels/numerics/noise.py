"""A running estimate of the noise covariance, from normalised prediction errors."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import inline

_SHRINKAGE = 1e-6  # Keeps the covariance definite when outputs are copies of each other.


class Noise(NamedTuple):
    weight: Array  # For each output, the weighted count of its errors,
    squares: Array  # and the weighted sum of their squares.
    products: Array  # The same sums between outputs, of complete samples, in the lower triangle


def start(n_outputs: int) -> Noise:
    return Noise(weight=np.zeros(n_outputs), squares=np.zeros(n_outputs), products=np.zeros((n_outputs, n_outputs)))


def estimate(noise: Noise) -> Array:
    """`plain`, for Python."""
    covariance = np.empty_like(noise.products)
    getattr(plain, "py_func", plain)(noise, covariance)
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
            noise.weight[a] = memory * noise.weight[a] + weight
            noise.squares[a] = memory * noise.squares[a] + (errors[a] * weight) ** 2
    if complete and len(errors) > 1:
        for a in range(len(errors)):
            for b in range(a + 1):
                product = errors[a] * errors[b] / (factors[a] * factors[b])
                noise.products[a, b] = memory * noise.products[a, b] + product


@inline
def plain(noise: Noise, covariance: Array) -> None:
    """The covariance of the noise itself."""
    n_outputs = len(covariance)
    for a in range(n_outputs):
        weight = noise.weight[a]
        covariance[a, a] = max(noise.squares[a] / weight, 1e-200) if weight > 0 else 1.0
        for b in range(a):
            scale = np.sqrt(noise.products[a, a]) * np.sqrt(noise.products[b, b])
            samples = min(weight, noise.weight[b])
            trust = (1 - _SHRINKAGE) * samples / (samples + n_outputs)
            correlation = trust * noise.products[a, b] / scale if scale > 1e-200 else 0.0
            covariance[a, b] = correlation * np.sqrt(covariance[a, a]) * np.sqrt(covariance[b, b])
            covariance[b, a] = covariance[a, b]


@inline
def describe(noise: Noise, factors: Array, covariance: Array) -> None:
    """The noise covariance, with the variance of each output multiplied by its factor."""
    plain(noise, covariance)
    for a in range(len(factors)):
        covariance[a, a] *= factors[a]
        for b in range(a):
            covariance[a, b] *= np.sqrt(factors[a]) * np.sqrt(factors[b])
            covariance[b, a] = covariance[a, b]
