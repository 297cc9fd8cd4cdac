"""Signals that several groups of draws use. Each has one channel, and starts at 0."""

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases.ranges import either_sign
from recursid.bench.plants.signals import random_steps

_FEWEST_STEPS = 4


def steps(samples: int, hold: float, rng: Generator) -> Array:
    """Random levels from -0.5 to 0.5. A short log holds them for less time, so that it has a few."""
    hold = max(min(hold, samples / _FEWEST_STEPS), 1)
    return random_steps(samples, 1, rng, hold, -0.5, 0.5, active=1.0)[:, 0]


def few_steps(samples: int, count: int, rng: Generator) -> Array:
    """Steps of 0.25 to 0.5 there and back, one in each of `count` equal parts of the log."""
    signal = np.zeros(samples)
    direction = either_sign(rng)
    for part in range(count):
        start = int(samples * (part + rng.uniform(0.1, 0.6)) / count)
        signal[start:] += direction * rng.uniform(0.25, 0.5)
        direction = -direction
    return signal


def lagged(signal: Array, lag: float) -> Array:
    from scipy.signal import lfilter

    pole = np.exp(-1 / lag)
    return lfilter([0, 1 - pole], [1, -pole], signal)


def wandering(samples: int, rng: Generator) -> Array:
    """A random walk, with a standard deviation of 1 over the log."""
    return of_unit_spread(np.cumsum(rng.normal(size=samples)))


def daily(samples: int, day: float, rng: Generator) -> Array:
    """A cycle that is no pure sine, with a standard deviation of 1 over the log."""
    phase = 2 * np.pi * (np.arange(samples) / day + rng.random())
    return of_unit_spread(np.sin(phase) + 0.3 * np.sin(2 * phase + 2 * np.pi * rng.random()))


def of_unit_spread(signal: Array) -> Array:
    return (signal - signal[0]) / (signal.std() or 1.0)
