"""Bad-value codes: numbers such as -9999 that a logger writes where it has no measurement."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive.screening import CODES, OUTPUT_CODES

_OVERLOAD = 1e30  # Instruments report an overload as about 9.9e37.
_BULK = (0.05, 0.95)  # The quantiles between which the span of a signal is taken
_FAR = 1e3  # A value this many spans from the bulk is of another order than the signal.


def known_codes(signal: Array, is_output: bool) -> np.ndarray:
    """The well-known codes, unless the signal comes within its own span of them."""
    table = CODES + OUTPUT_CODES if is_output else CODES
    listed = np.isin(signal, table) | (np.abs(signal) > _OVERLOAD)
    rest = signal[~listed & np.isfinite(signal)]
    if len(rest) == 0 or np.abs(rest).max() >= _OVERLOAD / _FAR:
        return np.zeros(len(signal), bool)
    distance = _distance_outside(signal, rest.min(), rest.max())
    return listed & (distance > np.ptp(rest))


def far_values(signal: Array) -> np.ndarray:
    """The values far from the bulk of the signal. Each is a code that is not well known, or a rare pulse."""
    known = signal[np.isfinite(signal)]
    if len(known) == 0:
        return np.zeros(len(signal), bool)
    low, high = np.quantile(known, _BULK)
    if low == high:
        return np.zeros(len(signal), bool)
    size = max(high - low, np.abs(known).min())  # A step from a quiet level is far in spans, but not in levels.
    return _distance_outside(signal, low, high) > _FAR * size


def _distance_outside(signal: Array, low: float, high: float) -> Array:
    return np.maximum(low - signal, signal - high)
