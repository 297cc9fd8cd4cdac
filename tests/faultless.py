"""Logs in which every sample is sound, though many look like a fault. Screening must cost nothing on them."""

from typing import NamedTuple

import numpy as np
import scipy.signal

KINDS = ("noise_free", "quiet", "quantised", "rare_pulses", "long_rests", "standstill")


class Log(NamedTuple):
    kind: str
    u: np.ndarray
    y: np.ndarray
    degree: int
    dead_time: int
    step: np.ndarray  # The plant's response to a unit step, until it has settled

    def step_error(self, model):
        found = model.step_response(len(self.step), squeeze=True)
        return np.linalg.norm(found - self.step) / np.linalg.norm(self.step)


def draw(seed):
    """The seed also picks the kind, in turn."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    lag = np.exp(rng.uniform(np.log(0.5 if kind == "rare_pulses" else 3), np.log(60)))
    lags = [lag, lag * rng.uniform(0.1, 0.6)][: rng.integers(1, 3)]
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 3)
    dead_time = int(rng.choice([0, rng.integers(1, 10), rng.integers(10, 50)]))
    settling = dead_time + int(6 * sum(lags)) + 10
    denominator = np.prod(lags) * np.poly(-1 / np.array(lags))
    b, a, _ = scipy.signal.cont2discrete(([1.0], denominator), 1.0)

    def plant(signal):
        return gain * scipy.signal.lfilter(np.append(np.zeros(dead_time), b), a, signal)

    u = _input(kind, settling, rng)
    y = _sensed(kind, plant(u - u[0]), rng)
    if kind not in ("standstill", "rare_pulses"):
        u = u + rng.choice([0, 40])
        y = y + rng.choice([0, 20 * gain])
    return Log(kind, u, y, len(lags), dead_time, plant(np.ones(settling)))


def _input(kind, settling, rng):
    before = np.zeros(rng.integers(10, 200))
    if kind == "rare_pulses":
        u = rng.choice([0, 1e-4, 1e-2]) * rng.normal(size=3000)
        for first in rng.choice(np.arange(100, 2500, 200), rng.integers(3, 7), replace=False):
            u[first : first + rng.integers(1, 5)] += rng.uniform(50, 500)
        return u
    if kind == "standstill":
        speeds = rng.uniform(0.3, 1, 10) * np.tile([1, 0], 5)
        return np.append(before, np.repeat(speeds, 2 * settling))
    if kind == "long_rests":
        holds = np.where(rng.random(12) < 0.3, rng.integers(500, 1500, 12), settling // 2)
        return np.append(before, np.repeat(rng.uniform(-1, 1, 12), holds))
    levels = np.append(1, rng.uniform(-1, 1, rng.choice([0, 0, 1, 7])))
    return np.append(before, np.repeat(levels, int(settling * rng.uniform(1, 3))))


def _sensed(kind, y, rng):
    span = np.ptp(y)
    noise = span * rng.normal(size=len(y))
    if kind == "noise_free":
        return np.round(y, int(rng.choice([4, 7, 15]) - np.log10(span)))
    if kind == "quiet":  # The sensor is silent until the plant first moves.
        return y + rng.choice([1e-4, 1e-3, 1e-2]) * noise * (np.cumsum(y != 0) > 0)
    if kind == "standstill":  # A tachometer reads exactly zero at rest.
        return np.where(np.abs(y) > 0.002 * span, y + 0.01 * noise, 0)
    if kind == "rare_pulses":
        return y + rng.choice([1e-5, 1e-3, 1e-2]) * noise
    quantum = span / rng.choice([20, 100, 1000])
    dither = rng.choice([0, 0.2, 0.5]) * quantum / span
    return quantum * np.round((y + dither * noise) / quantum)
