"""The columns of a batch fit: an input through a transfer function, a free response, and the whitening of both.

A row of `sections` is (a1, a2) of 1 + a1 q⁻¹ + a2 q⁻². `edges` holds the first sample of each stretch of the record,
and then its length. Further rows of a result are the differences of the row before, which span the same space as its
lags and stay apart on a slow plant.
"""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, kernel
from recursid.kernels.numerics.vectors import fill_rows

_NOTHING = 1e-150  # A decay is cut off here, since subnormal numbers are a hundred times as slow.
_STEADY = 1e-9  # The excess variance under which the noise's Kalman filter has converged
_LEAD_IN = 50  # Samples of noise before a stretch


@kernel
def respond(
    u: Array, lag: float, smoothing: int, sections: Array, integrates: bool, edges: Integers, rows: Array
) -> None:
    """With a gain of 1, from rest under each stretch's first input. `smoothing` is a power of (1 + q⁻¹) / 2."""
    whole, share = int(lag), lag - int(lag)
    for s in range(len(edges) - 1):
        given, x = u[edges[s] : edges[s + 1]], rows[0, edges[s] : edges[s + 1]]
        for k in range(len(x)):
            x[k] = (1 - share) * given[max(k - whole, 0)] + share * given[max(k - whole - 1, 0)] - given[0]
        for _ in range(smoothing):
            for k in range(len(x) - 1, -1, -1):
                x[k] = (x[k] + (x[k - 1] if k else 0.0)) / 2
        _filter(x, sections)
        if integrates:
            for k in range(1, len(x)):
                x[k] += x[k - 1]
        _differences(rows, edges[s], edges[s + 1])
        for k in range(len(x)):
            x[k] += given[0] * (k if integrates else 1)


@kernel
def decay(sections: Array, first: int, end: int, rows: Array) -> None:
    """The responses to an initial state at sample `first`. `rows` must be zero."""
    rows[0, first] = 1.0
    _filter(rows[0, first:end], sections)
    _differences(rows, first, end)


@helper
def _filter(x: Array, sections: Array) -> None:
    for s in range(len(sections)):
        a1, a2, last, before = sections[s, 0], sections[s, 1], 0.0, 0.0
        gain = 1 + a1 + a2
        for k in range(len(x)):
            value = gain * x[k] - a2 * before - a1 * last
            if k % 16 == 0 and abs(value) + abs(last) < _NOTHING:
                value = last = 0.0
            x[k], last, before = value, value, last


@helper
def _differences(rows: Array, first: int, end: int) -> None:
    for j in range(1, len(rows)):
        source, target = rows[j - 1, first:end], rows[j, first:end]
        target[0] = source[0]
        for k in range(len(target) - 1):
            target[k + 1] = source[k + 1] - source[k]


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
