"""One recursion in three arithmetic forms, in the precision of the arguments (Hesketh 2011).

Each runs RLS from θ = 0 and P = prior · I over all rows, in place on `theta` and the factors.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import kernel
from recursid.kernels.numerics.factored import absorb, project


@kernel
def textbook(regressors: Array, y: Array, theta: Array, covariance: Array) -> int:
    """P ← P - K φᵀ P. Returns the number of samples at which P was seen not to be positive definite."""
    n, failures = len(theta), 0
    gain, one = np.empty_like(theta), np.ones_like(theta)[0]
    for k in range(len(y)):
        total, error = one, y[k]
        for i in range(n):
            gain[i] = 0
            for j in range(n):
                gain[i] += covariance[i, j] * regressors[k, j]
            total += regressors[k, i] * gain[i]
            error -= regressors[k, i] * theta[i]
        failed = not total >= 1
        for i in range(n):
            theta[i] += gain[i] / total * error
            for j in range(n):
                covariance[i, j] -= gain[i] * gain[j] / total
            failed |= not covariance[i, i] > 0
        failures += failed
    return failures


@kernel
def bierman(regressors: Array, y: Array, theta: Array, columns: Array, diagonal: Array) -> None:
    """The update that the estimators use, on P = U D Uᵀ."""
    projected, gain, one = np.empty_like(theta), np.empty_like(theta), np.ones_like(theta)[0]
    for k in range(len(y)):
        error = y[k]
        for i in range(len(theta)):
            error -= regressors[k, i] * theta[i]
        project(columns, diagonal, regressors[k], projected, one)
        absorb(columns, diagonal, projected, one, error, theta, gain)


@kernel
def dyadic(regressors: Array, y: Array, theta: Array, lower: Array, diagonal: Array) -> None:
    """The same update seen on P = L D Lᵀ: reduce [[1, φᵀL], [0, L]] to [[1, 0], [K, L̃]], a dyad at a time."""
    n, gain, one = len(theta), np.empty_like(theta), np.ones_like(theta)[0]
    for k in range(len(y)):
        variance, error = one, y[k]
        gain[:] = 0
        for j in range(n - 1, -1, -1):
            error -= regressors[k, j] * theta[j]
            entry = regressors[k, j]
            for i in range(j + 1, n):
                entry += regressors[k, i] * lower[i, j]
            total = variance + diagonal[j] * entry * entry
            kept, added = variance / total, diagonal[j] * entry / total
            for i in range(j, n):
                old = lower[i, j]
                lower[i, j] = old - entry * gain[i]
                gain[i] = kept * gain[i] + added * old
            diagonal[j] *= kept
            variance = total
        for j in range(n):
            theta[j] += gain[j] * error
