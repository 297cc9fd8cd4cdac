"""Widens intervals for errors that the covariance leaves out: the choice of structure, a misfit, a coarse sensor."""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.covariance import HALF_WIDTH
from recursid.identification.fit.signals import FLOOR
from recursid.models.paths.poles import time_constant
from recursid.models.paths.response import Interval, Response

_LEAST_SHARE = FLOOR / 2  # What lies under the floor is not fitted, and can move a figure by about this much.
_DISTINCT_LEVELS = 0.02  # The share of its span by which two levels of an input must differ


def widen_to_alternative(responses: list[Response], alternatives: list[Response], reach: float) -> None:
    """Make room for the responses of another structure, and for that share of their intervals."""
    by_input = {response.input: response for response in alternatives}
    for own in responses:
        other = by_input[own.input]
        assert own.band is not None
        samples = len(own.band)
        with np.errstate(over="ignore", invalid="ignore"):
            other_step = other.step(samples)
            own.band = np.fmax(own.band, np.abs(own.step(samples) - other_step))
        _widen(own, "dead_time", other.dead_time, other.intervals["dead_time"], reach)

        # Any log leaves room for a faint tail that never ends. It counts only as far as the step response is shown.
        if own.integrators == other.integrators and abs(other.slowest) < samples:
            _widen(own, "gain", other.gain, other.intervals["gain"], reach)
            if own.modes and other.modes:
                _widen_slowest_mode(own, other)
        elif not own.integrates and own.slowest >= 0:
            _widen(own, "gain", float(other_step[-1]), own.intervals["gain"], 0)


def widen_by(responses: list[Response], share: float) -> None:
    """The gain, the step response and each mode may be off by this share more."""
    if share == 0:  # An open end would become NaN.
        return
    for response in responses:
        assert response.band is not None
        response.band = response.band + share * np.abs(response.step(len(response.band)))
        for key, (low, high) in response.intervals.items():
            if key != "dead_time":
                response.intervals[key] = low - share * abs(low), high + share * abs(high)


def widen_to_least(responses: list[Response]) -> None:
    """However clean the log, nothing is claimed more exactly than the floor allows."""
    for response in responses:
        assert response.band is not None
        response.band = np.fmax(response.band, _LEAST_SHARE * np.abs(response.step(len(response.band))))
        for key, (low, high) in response.intervals.items():
            if key == "dead_time" or not np.isfinite([low, high]).all():
                continue
            middle = (low + high) / 2
            half = _LEAST_SHARE * abs(middle)
            response.intervals[key] = min(low, middle - half), max(high, middle + half)


def _widen_slowest_mode(own: Response, other: Response) -> None:
    """To the whole interval of the other's mode that is most like it, since one lag easily hides two."""
    times = time_constant(other.poles[other.modes])
    nearest = int(np.argmin(np.abs(np.log(np.abs(times / own.slowest)))))
    interval = other.intervals["time_constant", other.modes[nearest]]
    _widen(own, ("time_constant", own.modes[0]), float(times[nearest]), interval, 1)


def _widen(own: Response, key: Any, value: float, interval: Interval, reach: float) -> None:
    ends = [*own.intervals[key], value]
    if reach:
        ends += [value + reach * (end - value) for end in interval]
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
