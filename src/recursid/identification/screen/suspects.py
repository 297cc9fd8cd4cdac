"""Finds the bad samples of a whole record: codes, spikes and frozen stretches.

Before there is a model they are only suspects. The model's simulation then clears some, and shows up others.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from recursid._arrays import Array
from recursid.kernels.adaptive.screening import CODES, OUTPUT_CODES

LONGEST_SPIKE = 3  # samples
_WINDOW = 2 * LONGEST_SPIKE + 1  # A spike leaves the median of so many samples alone.
_NEIGHBOURS = 10  # Samples on each side, among which a spike must stand alone
_SUSPECT, _SPIKE = 10.0, 8.0  # deviations
_SHORTEST_FROZEN, _LONG = 5, 15  # samples
_OVERLOAD = 1e30  # Instruments report an overload as about 9.9e37.
_BULK = (0.05, 0.95)  # The quantiles between which the span of a signal is taken,
_FAR = 1e3  # and the spans from which a value is far from it.
_MAD = 1.48  # The deviation of a normal distribution over its median absolute value
_WORSE = 1.5  # A reading without noise is explained while its errors are within this many of the usual ones.
_MOVED, _MOVED_SHARE = 6.0, 0.05  # A plant has moved on after so many usual errors, and this share of its span.
_ASTRAY = 3.0  # Spans of the simulation beyond which a reading that stands still is a code
_LEAST_SPIKE = 0.01  # Of that span. No model of a real plant is more exact.
_JUMP = 10.0  # A step this many times the next is quicker than a lag of half a sample.


class Bad(NamedTuple):
    """Masks over one channel."""

    values: np.ndarray
    frozen: np.ndarray

    @property
    def any(self) -> np.ndarray:
        return self.values | self.frozen


def stretches(mask: np.ndarray) -> list[tuple[int, int]]:
    """The first and the last sample of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def codes(signal: Array, of_output: bool) -> np.ndarray:
    """Well-known codes that the signal has not been near."""
    listed = np.isin(signal, CODES + (OUTPUT_CODES if of_output else ())) | (np.abs(signal) > _OVERLOAD)
    rest = signal[~listed & np.isfinite(signal)]
    if len(rest) == 0:
        return np.zeros(len(signal), bool)
    near = np.maximum(rest.min() - signal, signal - rest.max()) <= np.ptp(rest)
    return listed & ~near & (np.abs(rest).max() < _OVERLOAD / _FAR)


def far_values(signal: Array) -> np.ndarray:
    """Those a thousand spans from the bulk: a code that is not well known, or a rare pulse."""
    known = signal[np.isfinite(signal)]
    if len(known) == 0:
        return np.zeros(len(signal), bool)
    low, high = np.quantile(known, _BULK)
    distance = np.maximum(low - signal, signal - high)
    return (distance > _FAR * (high - low)) & (high > low) & (distance > _FAR * np.abs(known).min())


def certain(y: Array) -> Bad:
    """What needs no model to be left out."""
    return Bad(codes(y, True), np.zeros(len(y), bool))


def suspects(y: Array) -> Bad:
    values, frozen = certain(y)
    values |= far_values(np.where(values, np.nan, y))
    y = np.where(values, np.nan, y)
    noise, quantum = _noise(y), resolution(y)
    dead = np.zeros(len(y), bool)
    for first, last in _repeats(y):
        dead[first : last + 1] = _is_dead(y, first, last, quantum)
        thaws = last + 1 == len(y) or not abs(y[last + 1] - y[last]) < 4 * quantum
        frozen[first : last + 1] = dead[first] or (last - first >= _LONG and thaws)
    if frozen.sum() > 0.5 * np.isfinite(y).sum():  # It is how a coarse or noise-free signal looks.
        frozen = dead
    return Bad(values | _spikes(np.where(frozen, np.nan, y), _SUSPECT * max(noise, quantum / 2)), frozen)


def judged(y: Array, simulation: Array) -> Bad:
    """The samples that the simulation cannot explain."""
    values, frozen = certain(y)
    y = np.where(values, np.nan, y)
    values |= far_values(y) & (np.abs(y - simulation) > np.abs(y - np.nanmedian(y)) / 2)
    y = np.where(values, np.nan, y)
    errors = y - simulation
    quantum = resolution(y)
    span = np.ptp(simulation)

    # A reading that stands still says nothing of how large the errors usually are.
    moving = np.where(np.diff(y, prepend=np.nan) == 0, np.nan, errors)
    noise = max(_noise(moving), quantum / 2)
    centre = np.nanmedian(moving)
    usual = max(_MAD * np.nanmedian(np.abs(moving - centre)), noise)

    for first, last in _repeats(y):
        stretch = slice(first, last + 1)
        astray = abs(np.median(errors[stretch]) - centre) > _ASTRAY * span
        if _is_dead(y, first, last, quantum):
            unexplained = np.sqrt(np.mean((errors[stretch] - centre) ** 2)) > _WORSE * usual
        else:  # A coarse or quiet sensor may well stand still, unless the plant moves on.
            moved = np.ptp(simulation[first - 1 : last + 1]) > max(_MOVED * usual, _MOVED_SHARE * span)
            unexplained = last - first >= _LONG and moved
        frozen[stretch] = astray or unexplained
        frozen[first - 1] |= astray  # Otherwise the reading that is repeated was still sound.
    errors[frozen | values] = np.nan

    # A sharp move that the model misses by a sample is no spike, nor is one of which it explains the most.
    limit = max(_SPIKE * noise, _LEAST_SPIKE * span)
    height = _height(np.where(frozen | values, np.nan, y))
    spikes = _spikes(errors, limit) & (height > limit / 4) & (_height(errors) > height / 2)
    return Bad(values | spikes, frozen)


def unlike_rest(y: Array) -> np.ndarray:
    """The readings that stand still in a way that a plant at rest does not.

    A plant leaves its rest without a jump. And a noisy sensor may fall silent only at 0, or before anything has moved.
    """
    found = np.zeros(len(y), bool)
    quantum = resolution(y)
    noise = _noise(np.where(np.diff(y, prepend=np.nan) == 0, np.nan, y))
    repeats = _repeats(y)
    start = y[0] if repeats and repeats[0][0] == 1 else 0.0
    for first, last in repeats:
        steps = np.abs(np.diff(y[last : last + 3]))
        jumps = len(steps) == 2 and steps[0] > _JUMP * max(steps[1], noise, quantum)
        silent = y[first] not in (0, start) and _is_dead(y, first, last, quantum)
        found[first - 1 : last + 1] = jumps or silent
    return found


def stands_out(y: Array) -> np.ndarray:
    """The samples that differ from the median of their neighbours."""
    return _height(y) > 0


def has_pulse(u: Array) -> bool:
    """Whether most of an input's span is in a pulse as short as a spike."""
    return bool(_height(u).max() > np.ptp(u) / 2)


def _repeats(y: Array) -> list[tuple[int, int]]:
    repeated = np.diff(y, prepend=np.nan) == 0
    return [(first, last) for first, last in stretches(repeated) if last - first + 1 >= _SHORTEST_FROZEN]


def _is_dead(y: Array, first: int, last: int, quantum: float) -> bool:
    """Whether the reading jitters so much around the stretch that it could not have repeated by chance."""
    for side in (y[max(first - 25, 0) : first], y[last + 1 : last + 26]):
        steps = np.diff(side[np.isfinite(side)])
        bends = np.diff(steps)
        if len(bends) >= 10 and np.mean(bends[1:] * bends[:-1] < 0) > 0.4:
            chance = max(np.mean(steps == 0), quantum / max(np.median(np.abs(bends)), quantum))
            if chance < 0.5 and chance ** (last - first + 1) < 1e-9:
                return True
    return False


def _height(signal: Array) -> Array:
    """How far each value is from the median of its neighbours, which is 0 along a slope or a step."""
    height, known = np.zeros(len(signal)), np.isfinite(signal)
    height[known] = np.abs(signal[known] - median_filter(signal[known], _WINDOW, mode="mirror"))
    return height


def _spikes(signal: Array, limit: float) -> np.ndarray:
    """Past `limit`, and alone in that: a burst of ringing has many such values."""
    height = _height(signal)
    tall = np.flatnonzero(height > limit)
    around = np.pad(height, _NEIGHBOURS, mode="reflect")[tall[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
    found = np.zeros(len(signal), bool)
    found[tall] = height[tall] > 5 * np.quantile(around, 0.7, axis=1)
    return found


def _closed_up(signal: Array) -> Array:
    """Without its gaps, if they leave few samples side by side."""
    known = np.isfinite(signal)
    return signal[known] if np.sum(known[2:] & known[1:-1] & known[:-2]) < 0.2 * known.sum() else signal


def _noise(signal: Array) -> float:
    """A robust deviation, as if the second differences were of white noise."""
    bends = np.abs(np.diff(_closed_up(signal), 2))
    bends = bends[np.isfinite(bends)]
    return float(np.quantile(bends, 0.8) / 1.28 / np.sqrt(6)) if len(bends) else 0.0


def resolution(y: Array) -> float:
    """The smallest step."""
    steps = np.abs(np.diff(_closed_up(y)))
    return float(steps[steps > 0].min()) if (steps > 0).any() else 0.0
