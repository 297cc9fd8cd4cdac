"""The group `logging`: how the signals get into the log. A controller sees none of this."""

from typing import Any

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array, count
from recursid.bench.cases.ranges import Range, log_uniform, uniform


class Sound:
    """The log holds the signals as they were. A subclass that `coarsens` makes y less exact, but no value of it bad."""

    coarsens = False

    def length(self, samples: int) -> int:
        return samples

    def record(self, u: Array, y: Array, deviation: Array, rng: Generator) -> None:
        """Change u and y in place. `deviation` is the unit of a fault's size."""


class Faulty(Sound):
    """With one of the faults of `recursid.bench.plants.faults` that spoil y."""

    def __init__(self, fault: Any) -> None:
        if not hasattr(fault, "spoil"):
            raise ValueError("fault must have spoil")
        self.fault = fault
        self.coarsens = getattr(fault, "coarsens", False)

    def record(self, u: Array, y: Array, deviation: Array, rng: Generator) -> None:
        self.fault.spoil(y, deviation, rng)


class NoisyInput(Sound):
    """White noise, of `noise` times the input's deviation."""

    def __init__(self, rng: Generator, noise: Range) -> None:
        self.noise = log_uniform("noise", noise, rng)

    def record(self, u: Array, y: Array, deviation: Array, rng: Generator) -> None:
        u += self.noise * u.std(axis=0) * rng.normal(size=u.shape)


class RoundedInput(Sound):
    """The input's range is logged in about `levels` steps."""

    def __init__(self, rng: Generator, levels: Range) -> None:
        self.levels = log_uniform("levels", levels, rng)

    def record(self, u: Array, y: Array, deviation: Array, rng: Generator) -> None:
        for channel in u.T:
            if step := np.ptp(channel) / self.levels:
                channel[:] = np.round(channel / step) * step


class Compressed(Sound):
    """A historian keeps few points of each signal, so that straight lines miss by at most `tolerance` of its range."""

    coarsens = True

    def __init__(self, rng: Generator, tolerance: Range) -> None:
        self.tolerance = log_uniform("tolerance", tolerance, rng)

    def record(self, u: Array, y: Array, deviation: Array, rng: Generator) -> None:
        for channel in (*u.T, *y.T):
            kept = swinging_door(channel, self.tolerance * np.ptp(channel))
            channel[:] = np.interp(np.arange(len(channel)), kept, channel[kept])


class Short(Sound):
    """The log lasts the dead time and `time_scales` time scales, but at least `fewest` samples."""

    def __init__(self, rng: Generator, time_scale: float, dead_time: int, time_scales: Range, fewest: int) -> None:
        wanted = dead_time + time_scale * uniform("time_scales", time_scales, rng)
        self.samples = max(int(wanted), count("fewest", fewest, 10))

    def length(self, samples: int) -> int:
        return min(self.samples, samples)


def swinging_door(signal: Array, tolerance: float) -> list[int]:
    """The samples to keep (Bristol, 1990). A line from the last one kept runs on while it passes near all between."""
    values = signal.tolist()
    kept = [0]
    lowest, highest = -np.inf, np.inf  # The slopes that pass near every sample since then
    for k in range(1, len(values)):
        slope = (values[k] - values[kept[-1]]) / (k - kept[-1])
        if not lowest <= slope <= highest:
            kept.append(k - 1)
            lowest, highest = -np.inf, np.inf
            slope = values[k] - values[k - 1]
        slack = tolerance / (k - kept[-1])
        lowest = max(lowest, slope - slack)
        highest = min(highest, slope + slack)
    return [*kept, len(values) - 1]
