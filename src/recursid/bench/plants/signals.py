"""Input signals, as (samples, channels). Periods and times are in samples."""

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array, count, fraction, number, positive
from recursid._limits import check_memory


def square(samples: int, channels: int, period: float, low: float, high: float) -> Array:
    """Starts high. Each further channel is slower by half a period, so that no two are alike."""
    periods = positive("period", period) * (1 + np.arange(channels) / 2)
    return np.where(np.arange(samples)[:, None] % periods < periods / 2, number("high", high), number("low", low))


def prbs(samples: int, channels: int, rng: Generator, hold: int, bits: int, low: float, high: float) -> Array:
    """A maximum-length sequence of a register of `bits`, from a random phase, each value held `hold` samples."""
    from scipy.signal import max_len_seq

    if count("bits", bits, 2) > 20:
        raise ValueError(f"bits must be at most 20, got {bits}")
    sequence = max_len_seq(bits)[0]
    positions = np.arange(samples)[:, None] // count("hold", hold, 1) + rng.integers(len(sequence), size=channels)
    return np.where(sequence[positions % len(sequence)], number("high", high), number("low", low))


def multisine(
    samples: int, channels: int, rng: Generator, sines: int, bandwidth: float, mean: float, deviation: float
) -> Array:
    """Sines of equal amplitude and random phase, evenly spaced up to `bandwidth` times the Nyquist frequency."""
    check_memory(2 * samples * channels * count("sines", sines, 1), sines=sines, samples=samples)
    frequencies = np.pi * fraction("bandwidth", bandwidth) * np.arange(1, sines + 1) / sines
    phases = rng.uniform(0, 2 * np.pi, (channels, sines))
    waves = np.sin(np.arange(samples)[:, None, None] * frequencies + phases).sum(axis=2)
    return number("mean", mean) + positive("deviation", deviation) * np.sqrt(2 / sines) * waves


def noise(samples: int, channels: int, rng: Generator, mean: float, deviation: float) -> Array:
    """White and Gaussian."""
    return rng.normal(number("mean", mean), positive("deviation", deviation), (samples, channels))


def step(samples: int, channels: int, at: int, low: float, high: float) -> Array:
    values = np.where(np.arange(samples) < count("at", at), number("low", low), number("high", high))
    return np.tile(values[:, None], channels)


def bump(samples: int, channels: int, at: int, length: int, low: float, high: float) -> Array:
    """A step up, and after `length` samples the step back."""
    return step(samples, channels, at, low, high) - step(
        samples, channels, at + count("length", length, 1), 0, high - low
    )


def random_steps(
    samples: int, channels: int, rng: Generator, hold: float, low: float, high: float, active: float
) -> Array:
    """Levels between `low` and `high`, each held for 0.25 to 1.75 times `hold`, after a first hold midway.

    After the share `active` of the record it stands still.
    """
    holds = positive("hold", hold) * rng.uniform(0.25, 1.75, (channels, int(4 * samples / max(hold, 1)) + 1))
    levels = rng.uniform(number("low", low), number("high", high), (channels, holds.shape[1] + 1))
    levels[:, 0] = (low + high) / 2
    times = np.minimum(np.arange(samples), fraction("active", active) * samples)
    held = [own[np.searchsorted(np.cumsum(lengths), times)] for own, lengths in zip(levels, holds, strict=True)]
    return np.reshape(held, (channels, samples)).T
