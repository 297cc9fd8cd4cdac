"""The noise and the resolution of a signal, estimated without a model."""

import numpy as np

from recursid._arrays import Array

_QUANTILE = 0.8  # Steps of the plant may take up a fifth of the samples without raising the estimate.
_NORMAL_QUANTILE = 1.28  # That quantile of |x|, for a standard normal x
_SPARSE = 0.2  # If a smaller share of the samples has both neighbours, the signal is just logged slowly.


def noise_deviation(signal: Array) -> float:
    """A robust estimate from the second differences, which for white noise have six times its variance."""
    second_differences = np.abs(np.diff(_without_regular_gaps(signal), 2))
    second_differences = second_differences[np.isfinite(second_differences)]
    if len(second_differences) == 0:
        return 0.0
    return float(np.quantile(second_differences, _QUANTILE) / _NORMAL_QUANTILE / np.sqrt(6))


def resolution(signal: Array) -> float:
    """The smallest step that the signal takes."""
    steps = np.abs(np.diff(_without_regular_gaps(signal)))
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) else 0.0


def _without_regular_gaps(signal: Array) -> Array:
    known = np.isfinite(signal)
    with_neighbours = known[2:] & known[1:-1] & known[:-2]
    if with_neighbours.sum() < _SPARSE * known.sum():
        return signal[known]
    return signal
