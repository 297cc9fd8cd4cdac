"""How much more slow power a predictor's errors have than white ones.

A model that misses something makes errors that agree from one sample to the next. In a gap they add up faster than
the model expects, by this ratio of variances.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics.vectors import zero_unless_finite

_SMOOTHING = 0.95
MEMORY = 0.998
_CHANCE = 1.5  # White errors seldom show a larger ratio, so only the rest counts.
_LARGEST = 5.0  # In deviations. The first errors of a young model must not swamp the others.


class Colour(NamedTuple):
    smoothed: Array  # Each output's errors, in their own deviations, through a low-pass filter of unit noise gain
    slow_power: Array
    power: Array


def start(n_outputs: int) -> Colour:
    return Colour(smoothed=np.zeros(n_outputs), slow_power=np.zeros(n_outputs), power=np.zeros(n_outputs))


@inline
def observe(colour: Colour, y: Array, mean: Array, covariance: Array) -> None:
    for c in range(len(y)):
        error = (y[c] - mean[c]) / np.sqrt(covariance[c, c])
        if not np.isnan(error):
            take(colour, c, error)


@inline
def take(colour: Colour, c: int, error: float) -> None:
    error = min(max(error, -_LARGEST), _LARGEST)
    colour.smoothed[c] = _SMOOTHING * colour.smoothed[c] + np.sqrt(1 - _SMOOTHING**2) * error
    colour.slow_power[c] = MEMORY * colour.slow_power[c] + colour.smoothed[c] ** 2
    colour.power[c] = MEMORY * colour.power[c] + error**2


@inline
def clear(colour: Colour, c: int) -> None:
    colour.smoothed[c] = 0.0
    colour.slow_power[c] = 0.0
    colour.power[c] = 0.0


@inline
def mend(colour: Colour) -> None:
    zero_unless_finite(colour.smoothed)
    zero_unless_finite(colour.slow_power)
    zero_unless_finite(colour.power)


@inline
def excess(colour: Colour, c: int) -> float:
    """The factor, from 1, on the variance that a gap adds to output c."""
    if not colour.power[c] > 1e-200:
        return 1.0
    return max(colour.slow_power[c] / colour.power[c] - _CHANCE + 1, 1.0)


@inline
def widen(colour: Colour, noise: Array, covariance: Array) -> None:
    """Apply `excess` to what each variance has beyond that of the noise, and keep the correlations."""
    for c in range(len(noise)):
        share = max(1 - noise[c, c] / covariance[c, c], 0.0)
        factor = np.sqrt(1 + (excess(colour, c) - 1) * share)
        for b in range(len(noise)):
            covariance[c, b] *= factor
            covariance[b, c] *= factor
