"""The group `plant`: the path from the first input to the first output, with a gain of 1 and no dead time yet."""

import numpy as np
from numpy.random import Generator

from recursid._arrays import flag
from recursid.bench.cases.paths import Mode, Path
from recursid.bench.cases.ranges import Range, log_uniform, uniform, whole

_MOST_LAGS = 12
_MOST_MODES = 5


def lags(rng: Generator, count: Range, slowest: Range, ratio: Range) -> Path:
    """Each further lag is `ratio` times the slowest."""
    slow = log_uniform("slowest", slowest, rng)
    others = whole("count", count, rng, 1, _MOST_LAGS) - 1
    return Path(lags=(slow, *(slow * log_uniform("ratio", ratio, rng) for _ in range(others))))


def with_zero(rng: Generator, slowest: Range, ratio: Range, zero: Range, inverse: bool) -> Path:
    """Two lags, and a zero of `zero` times the slowest."""
    plain = lags(rng, 2, slowest, ratio)
    size = plain.lags[0] * log_uniform("zero", zero, rng)
    return Path(lags=plain.lags, zeros=(-size if flag("inverse", inverse) else size,))


def two_stores(rng: Generator, slowest: Range, ratio: Range, quick_share: Range) -> Path:
    """Two lags side by side, such as a room's air and walls. The quick one gives `quick_share` of the gain."""
    slow, quick = lags(rng, 2, slowest, ratio).lags
    share = uniform("quick_share", quick_share, rng)
    return Path(lags=(slow, quick), zeros=(share * slow + (1 - share) * quick,))


def integrator(rng: Generator, time: Range, ratio: Range) -> Path:
    """The output rises by the gain in `time`, after a lag of `ratio` times that."""
    rise = log_uniform("time", time, rng)
    return Path(lags=(rise * log_uniform("ratio", ratio, rng),), integrator=rise)


def unstable(rng: Generator, time: Range, ratio: Range) -> Path:
    """The output grows by the factor e in `time`, after a lag of `ratio` times that."""
    growth = log_uniform("time", time, rng)
    return Path(lags=(-growth, growth * log_uniform("ratio", ratio, rng)))


def modes(rng: Generator, count: Range, longest_period: Range, spacing: Range, damping: Range) -> Path:
    """Each mode is `spacing` times as fast as the last, with an antiresonance between them, as in a flexible arm."""
    frequency = 2 * np.pi / log_uniform("longest_period", longest_period, rng)
    resonances = [Mode(frequency, log_uniform("damping", damping, rng))]
    antiresonances = []
    for _ in range(whole("count", count, rng, 1, _MOST_MODES) - 1):
        factor = log_uniform("spacing", spacing, rng)
        antiresonances.append(Mode(frequency * factor ** rng.uniform(0.5, 0.8), log_uniform("damping", damping, rng)))
        frequency *= factor
        resonances.append(Mode(frequency, log_uniform("damping", damping, rng)))
    return Path(modes=tuple(resonances), antiresonances=tuple(antiresonances))
