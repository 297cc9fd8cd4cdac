"""What goes wrong with a log. Sizes are in deviations of the plant's noise, so that they suit any plant.

A fault has `spoil(y, deviation, rng)`, which changes the logged y in place, or `load(shape, deviation, rng)`, which
gives what acts on the plant's true output. One whose `spoil` only makes the readings less exact has `coarsens = True`.
"""

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array, count, fraction, number, positive


class Gaps:
    """The given share of the values is missing, in runs of 1 to `longest` samples."""

    def __init__(self, share: float, longest: int) -> None:
        self.share, self.longest = fraction("share", share), count("longest", longest, 1)

    def spoil(self, y: Array, deviation: Array, rng: Generator) -> None:
        for channel in y.T:
            runs = round(2 * self.share * len(y) / (1 + self.longest))
            for first, length in zip(
                rng.integers(len(y), size=runs), rng.integers(self.longest, size=runs), strict=True
            ):
                channel[first : first + length + 1] = np.nan


class Spikes:
    """The given share of the values is off by `size` deviations, up or down."""

    def __init__(self, share: float, size: float) -> None:
        self.share, self.size = fraction("share", share), positive("size", size)

    def spoil(self, y: Array, deviation: Array, rng: Generator) -> None:
        hit, sign = rng.random(y.shape) < self.share, rng.choice([-1, 1], y.shape)
        y += np.where(hit, sign * self.size * deviation, 0)


class Sentinel:
    """Some cells hold a logger's code for a bad value."""

    def __init__(self, cells: int, code: float) -> None:
        self.cells, self.code = count("cells", cells), number("code", code)

    def spoil(self, y: Array, deviation: Array, rng: Generator) -> None:
        y.flat[rng.choice(y.size, min(self.cells, y.size), replace=False)] = self.code


class Stuck:
    """One sensor repeats its reading for `length` samples, or half the record if that is less, anywhere in it."""

    def __init__(self, length: int) -> None:
        self.length = count("length", length, 1)

    def spoil(self, y: Array, deviation: Array, rng: Generator) -> None:
        length, channel = min(self.length, len(y) // 2), rng.integers(y.shape[1])
        first = rng.integers(len(y) - length)
        y[first : first + length + 1, channel] = y[first, channel]


class Quantised:
    """The readings come in steps of `step` deviations."""

    coarsens = True

    def __init__(self, step: float) -> None:
        self.step = positive("step", step)

    def spoil(self, y: Array, deviation: Array, rng: Generator) -> None:
        step = self.step * deviation
        y[:] = np.round(y / step) * step


class DriftingLoad:
    """A random walk on the true output, which moves by `rate` deviations a sample."""

    def __init__(self, rate: float) -> None:
        self.rate = positive("rate", rate)

    def load(self, shape: tuple[int, int], deviation: Array, rng: Generator) -> Array:
        return np.cumsum(self.rate * deviation * rng.normal(size=shape), axis=0)
