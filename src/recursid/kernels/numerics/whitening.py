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
    n = len(c)
    states = np.zeros((n + 1, len(rows)))  # In observer form, with a last row that stays zero
    excess = np.zeros((n + 1, n + 1))  # Their covariance, over that of the steady filter
    work = np.zeros((n, n))
    gain = np.zeros(n)
    total = 0.0
    for segment in range(len(edges) - 1):
        fill_rows(states, 0.0)
        fill_rows(excess, 0.0)
        for _ in range(_LEAD_IN):
            _riccati_step(excess, work, gain, c, d, False)
        steady = False
        for k in range(edges[segment], edges[segment + 1]):
            scale = 1.0 if known[k] else 0.0
            if n and not (steady and known[k]):
                variance = 1 + excess[0, 0]
                steady = _riccati_step(excess, work, gain, c, d, known[k]) < _STEADY
                if known[k]:
                    scale = 1 / np.sqrt(variance)
                    total += np.log(variance)
            for j in range(len(rows)):
                expected = states[0, j]
                error = rows[j, k] - expected if known[k] else 0.0
                for i in range(n):
                    states[i, j] = states[i + 1, j] - d[i] * expected + gain[i] * error + _NOTHING
                rows[j, k] = scale * error
    return total


@helper
def _riccati_step(excess: Array, work: Array, gain: Array, c: Array, d: Array, measured: bool) -> float:
    """P ← A P Aᵀ + b bᵀ - variance gain gainᵀ, where b = c - d. Returns the trace of P, which is `excess`."""
    n = len(c)
    variance = 1 + excess[0, 0]
    for i in range(n):
        gain[i] = (excess[i + 1, 0] - d[i] * excess[0, 0] + c[i] - d[i]) / variance
    for i in range(n):
        for j in range(n):
            carried = excess[i + 1, j + 1] - d[i] * excess[0, j + 1] - d[j] * (excess[i + 1, 0] - d[i] * excess[0, 0])
            work[i, j] = carried + (c[i] - d[i]) * (c[j] - d[j])
            if measured:
                work[i, j] -= variance * gain[i] * gain[j]

    trace = 0.0
    for i in range(n):
        work[i, i] = max(work[i, i], 0.0)
        trace += work[i, i]
        for j in range(n):
            excess[i, j] = work[i, j]
    return trace
