"""Spikes: a few samples that stand far from the running median, as in Hampel's filter."""

import numpy as np
from scipy.ndimage import median_filter

from recursid._arrays import Array
from recursid.kernels.adaptive.screening import LONGEST_SPIKE

_WINDOW = 2 * LONGEST_SPIKE + 1  # A spike leaves the median of so many samples alone.

# A spike stands alone, whereas a burst of ringing has many tall samples.
_NEIGHBOURS = 10  # Samples on each side
_NEIGHBOUR_QUANTILE = 0.7  # Of their heights. Two spikes of the longest kind do not reach it.
_TALLER = 5  # A spike is this many times as tall as that.


def heights(signal: Array) -> Array:
    """How far each value is from the running median. That is 0 along a slope or a step, and in a gap."""
    known = np.isfinite(signal)
    median = median_filter(signal[known], _WINDOW, mode="mirror")
    found = np.zeros(len(signal))
    found[known] = np.abs(signal[known] - median)
    return found


def spikes(signal: Array, limit: float) -> np.ndarray:
    """The samples that are taller than `limit`, and much taller than their neighbours."""
    height = heights(signal)
    tall = np.flatnonzero(height > limit)
    padded = np.pad(height, _NEIGHBOURS, mode="reflect")
    neighbours = padded[tall[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
    usual = np.quantile(neighbours, _NEIGHBOUR_QUANTILE, axis=1)
    found = np.zeros(len(signal), bool)
    found[tall] = height[tall] > _TALLER * usual
    return found


def has_pulse(u: Array) -> bool:
    """Whether most of an input's span is in a pulse as short as a spike."""
    return bool(heights(u).max() > np.ptp(u) / 2)
