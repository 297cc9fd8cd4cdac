"""The group `disturbance`: the sensor's noise and a load. Sizes are shares of the undisturbed output's deviation."""

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases import signals
from recursid.bench.cases.ranges import Range, happens, log_uniform, whole

_DEGREES_OF_FREEDOM = 3  # Of Student's t: the heaviest tails that have a variance


class SensorNoise:
    """White and Gaussian, of the size `noise`. With the chance `noiseless` there is none."""

    def __init__(self, rng: Generator, noise: Range, noiseless: float) -> None:
        self.noise = log_uniform("noise", noise, rng)
        if happens("noiseless", noiseless, rng):
            self.noise = 0.0

    def errors(self, samples: int, rng: Generator) -> Array:
        """Of unit variance."""
        return rng.normal(size=samples)

    def load(self, samples: int, rng: Generator) -> Array:
        """What is added to one output, where a controller sees it."""
        return np.zeros(samples)


class HeavyTails(SensorNoise):
    def errors(self, samples: int, rng: Generator) -> Array:
        variance = _DEGREES_OF_FREEDOM / (_DEGREES_OF_FREEDOM - 2)
        return rng.standard_t(_DEGREES_OF_FREEDOM, samples) / np.sqrt(variance)


class WanderingLoad(SensorNoise):
    """A random walk."""

    def __init__(self, rng: Generator, noise: Range, noiseless: float, size: Range) -> None:
        super().__init__(rng, noise, noiseless)
        self.size = log_uniform("size", size, rng)

    def load(self, samples: int, rng: Generator) -> Array:
        return self.size * signals.wandering(samples, rng)


class LoadSteps(SensorNoise):
    """A few steps at random times, which act through a lag of one time scale."""

    def __init__(
        self, rng: Generator, time_scale: float, noise: Range, noiseless: float, size: Range, count: Range
    ) -> None:
        super().__init__(rng, noise, noiseless)
        self.size = log_uniform("size", size, rng)
        self.count = whole("count", count, rng, 1)
        self.lag = time_scale

    def load(self, samples: int, rng: Generator) -> Array:
        jumps = np.zeros(samples)
        jumps[(rng.uniform(0.05, 0.9, self.count) * samples).astype(int)] = rng.normal(size=self.count)
        return self.size * signals.of_unit_spread(signals.lagged(np.cumsum(jumps), self.lag))


class DailyCycle(SensorNoise):
    def __init__(self, rng: Generator, noise: Range, noiseless: float, size: Range, day: Range) -> None:
        super().__init__(rng, noise, noiseless)
        self.size = log_uniform("size", size, rng)
        self.day = log_uniform("day", day, rng)

    def load(self, samples: int, rng: Generator) -> Array:
        return self.size * signals.daily(samples, self.day, rng)
