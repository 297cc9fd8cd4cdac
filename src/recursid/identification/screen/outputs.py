"""The bad samples of one output: those that are certain, those that are suspect, and those that a model confirms."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.screen import codes, frozen
from recursid.identification.screen.sensor import noise_deviation, resolution
from recursid.identification.screen.spikes import heights, spikes

_SUSPECT_SPIKE = 10.0  # Deviations of the noise, in y itself
_CONFIRMED_SPIKE = 8.0  # Deviations of the noise, in the errors of a simulation
_LEAST_SPIKE = 0.01  # Of the simulation's span. No model of a real plant is more exact.
_VISIBLE = 0.25  # The share of the limit by which a spike must stand out in y itself
_EXPLAINED = 0.5  # A peak is no spike if the simulation leaves less than this share of it.
_MAD = 1.48  # The deviation of a normal distribution, over its median absolute value


class Bad(NamedTuple):
    """Masks over one output."""

    values: np.ndarray  # Codes and spikes
    frozen: np.ndarray

    @property
    def any(self) -> np.ndarray:
        return self.values | self.frozen


def nothing_bad(y: Array) -> Bad:
    return Bad(np.zeros(len(y), bool), np.zeros(len(y), bool))


def leaving_a_signal(y: Array, bad: Bad) -> Bad:
    """Nothing is bad if what is left would not move."""
    rest = y[np.isfinite(y) & ~bad.any]
    return bad if len(rest) and np.ptp(rest) > 0 else nothing_bad(y)


def certain(y: Array) -> Bad:
    """The well-known codes, which need no model to be left out."""
    return Bad(codes.known_codes(y, is_output=True), np.zeros(len(y), bool))


def suspects(y: Array) -> Bad:
    """What looks bad without a model."""
    values = certain(y).values
    values |= codes.far_values(_without(y, values))
    y = _without(y, values)

    still = frozen.suspected(y)
    noise = max(noise_deviation(y), resolution(y) / 2)
    values |= spikes(_without(y, still), _SUSPECT_SPIKE * noise)
    return Bad(values, still)


def unexplained(y: Array, simulation: Array) -> Bad:
    """What a model's simulation cannot explain."""
    values = certain(y).values
    values |= _unexplained_far_values(_without(y, values), simulation)
    y = _without(y, values)

    # A reading that stands still says nothing of how large the errors usually are.
    errors = _without(y - simulation, frozen.is_repeat(y))
    noise = max(noise_deviation(errors), resolution(y) / 2)
    offset = np.nanmedian(errors)
    usual_error = max(_MAD * np.nanmedian(np.abs(errors - offset)), noise)

    still = frozen.unexplained(y, simulation, offset, usual_error)
    values |= _unexplained_spikes(_without(y, still), simulation, noise)
    return Bad(values, still)


def _unexplained_far_values(y: Array, simulation: Array) -> np.ndarray:
    size = np.abs(y - np.nanmedian(y))
    return codes.far_values(y) & (np.abs(y - simulation) > _EXPLAINED * size)


def _unexplained_spikes(y: Array, simulation: Array, noise: float) -> np.ndarray:
    errors = y - simulation
    limit = max(_CONFIRMED_SPIKE * noise, _LEAST_SPIKE * np.ptp(simulation))
    height = heights(y)
    visible = height > _VISIBLE * limit  # A step that the model misses by a sample is a spike in the errors alone.
    mostly_left = heights(errors) > _EXPLAINED * height
    return spikes(errors, limit) & visible & mostly_left


def _without(signal: Array, mask: np.ndarray) -> Array:
    return np.where(mask, np.nan, signal)
