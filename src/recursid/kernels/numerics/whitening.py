"""The innovations of signals under a noise model C / D, by a Kalman filter that is exact across gaps."""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, kernel
from recursid.kernels.numerics.vectors import fill_rows

_NOTHING = 1e-150  # Keeps a decay from becoming subnormal, which is a hundred times as slow
_STEADY = 1e-9  # The excess variance under which the filter has converged
_LEAD_IN = 50  # Samples of noise before a segment


@kernel
def whiten(rows: Array, known: np.ndarray, edges: Integers, c: Array, d: Array) -> float:
    """Replace each row by its innovations under the noise C/D, and by 0 where y is not known.

    `c` and `d` leave out the leading 1. The Kalman filter is exact across gaps. Returns the sum of the logarithms of
    the innovations' relative variances, which completes the likelihood.
    """
    n, total = len(c), 0.0
    x, excess, moved, gain = np.zeros((n + 1, len(rows))), np.zeros((n + 1, n + 1)), np.zeros((n, n)), np.zeros(n)
    for s in range(len(edges) - 1):
        fill_rows(x, 0.0)
        fill_rows(excess, 0.0)
        for _ in range(_LEAD_IN):
            _spread(excess, moved, gain, c, d, False)
        steady = False
        for k in range(edges[s], edges[s + 1]):
            scale = 1.0 if known[k] else 0.0
            if n and not (steady and known[k]):
                variance = 1 + excess[0, 0]
                steady = _spread(excess, moved, gain, c, d, known[k]) < _STEADY
                if known[k]:
                    scale, total = 1 / np.sqrt(variance), total + np.log(variance)
            for j in range(len(rows)):
                expected = x[0, j]
                error = rows[j, k] - expected if known[k] else 0.0
                for i in range(n):
                    x[i, j] = x[i + 1, j] - d[i] * expected + gain[i] * error + _NOTHING
                rows[j, k] = scale * error
    return total


@helper
def _spread(excess: Array, moved: Array, gain: Array, c: Array, d: Array, measured: bool) -> float:
    """One step of the Riccati equation in observer form, whose last row and column stay zero. Returns its trace."""
    n, variance, trace = len(c), 1 + excess[0, 0], 0.0
    for i in range(n):
        gain[i] = (excess[i + 1, 0] - d[i] * excess[0, 0] + c[i] - d[i]) / variance
    for i in range(n):
        for j in range(n):
            carried = excess[i + 1, j + 1] - d[i] * excess[0, j + 1] - d[j] * (excess[i + 1, 0] - d[i] * excess[0, 0])
            moved[i, j] = carried + (c[i] - d[i]) * (c[j] - d[j]) - (variance * gain[i] * gain[j] if measured else 0.0)
    for i in range(n):
        moved[i, i] = max(moved[i, i], 0.0)
        trace += moved[i, i]
        for j in range(n):
            excess[i, j] = moved[i, j]
    return trace
