"""Widens intervals for two errors that the covariance leaves out: the choice of structure, and a coarse sensor."""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.intervals import HALF_WIDTH
from recursid.identification.paths.response import Response

# An alternative with more modes than these, and more than the winner, may have a slow one that fits only noise.
_FEW_MODES = 2
_DISTINCT_LEVELS = 0.02  # The share of its span by which two levels of an input must differ


def widen_to_alternative(responses: list[Response], alternatives: list[Response]) -> None:
    """Make room for the responses of another structure that the record supports about as well."""
    for own, alternative in zip(responses, alternatives, strict=False):
        if own.input != alternative.input or own.integrates != alternative.integrates:
            continue
        _widen(own, "gain", alternative, "gain")
        _widen(own, "dead_time", alternative, "dead_time")
        if own.modes and 0 < len(alternative.modes) <= max(len(own.modes), _FEW_MODES):
            _widen(own, ("time_constant", own.modes[0]), alternative, ("time_constant", alternative.modes[0]))

        assert own.band is not None
        samples = len(own.band)
        own.band = np.maximum(own.band, np.abs(own.step(samples) - alternative.step(samples)))


def _widen(own: Response, key: Any, alternative: Response, alternative_key: Any) -> None:
    ends = (*own.intervals[key], *alternative.intervals[alternative_key])
    own.intervals[key] = min(ends), max(ends)


def widen_for_rounding(responses: list[Response], u: Array, quantum: float, noise: float) -> None:
    """Little noise on a coarse sensor leaves each steady level with an error that no averaging removes.

    That error is the first harmonic of the rounding's sawtooth, damped by the characteristic function of the noise
    (Widrow's theory of quantisation). `noise` is the deviation with the rounding.
    """
    if quantum == 0:
        return
    dither = max(noise**2 - quantum**2 / 12, 0) / quantum**2  # The variance before rounding, in steps
    level_error = quantum / np.pi * np.exp(-2 * np.pi**2 * dither)
    for response in responses:
        if response.integrates:  # It has no steady levels.
            continue
        source = u[:, response.input]
        extra = HALF_WIDTH * level_error / np.ptp(source) / np.sqrt(_levels(source) / 2)
        low, high = response.intervals["gain"]
        below = np.hypot(response.gain - low, extra)
        above = np.hypot(high - response.gain, extra)
        response.intervals["gain"] = response.gain - below, response.gain + above


def _levels(source: Array) -> int:
    """About how many the input has. Each gives an error of its own, and these average out."""
    gaps = np.diff(np.sort(source))[1:]
    return 2 + int(np.count_nonzero(gaps > _DISTINCT_LEVELS * np.ptp(source)))
