"""Fresh starts from a long ARX model, which needs no start itself, and holds in a loop and for an unstable plant.

Its impulse response is reduced to a few poles by the singular values of its Hankel matrix (Ho and Kalman 1966).
"""

import numpy as np
import scipy.linalg
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from recursid._arrays import Array
from recursid.identification.fit.regressors import regress

_MOST_LAGS = 24
_ROWS_PER_LAG = 8
_HANKEL_SIZE = 40
_LARGEST_RESPONSE = 1e100


def long_arx_poles(u: Array, y: Array, factor: int, orders: list[int]) -> list[np.ndarray]:
    """The poles in s for each order, from running means over `factor` samples. y is NaN where it is not known."""
    response = _impulse_response(u, y, factor)
    if response is None:
        return []
    hankel = scipy.linalg.hankel(response[:_HANKEL_SIZE], response[_HANKEL_SIZE - 1 :])
    observability = np.linalg.svd(hankel)[0]
    found = []
    for order in orders:
        transition = np.linalg.lstsq(observability[:-1, :order], observability[1:, :order])[0]
        poles = np.linalg.eigvals(transition).astype(complex)
        poles = np.where(poles.imag == 0, np.maximum(poles.real, np.exp(-np.pi)), poles)  # A negative one has no log.
        found.append(np.log(poles) / factor)
    return found


def _impulse_response(u: Array, y: Array, factor: int) -> Array | None:
    """None if there are too few samples."""
    lags = min(_MOST_LAGS, len(y) // factor // _ROWS_PER_LAG)
    if lags < 2:
        return None

    def with_lags(signal: Array) -> Array:
        means = np.convolve(signal, np.ones(factor) / factor, "valid")
        return sliding_window_view(means, lags * factor + 1)[:, ::-factor]

    outputs = with_lags(y)
    rows = np.column_stack([outputs[:, 1:], with_lags(u)[:, 1:], np.ones(len(outputs)), outputs[:, 0]])
    rows = rows[np.isfinite(outputs).all(axis=1)]
    if len(rows) < _ROWS_PER_LAG * lags / 2:
        return None
    coefficients, _ = regress(rows.T)
    impulse = np.eye(1, 2 * _HANKEL_SIZE)[0]
    response = lfilter(coefficients[lags:-1], [1, *-coefficients[:lags]], impulse)
    return response if 0 < np.abs(response).max() < _LARGEST_RESPONSE else None
