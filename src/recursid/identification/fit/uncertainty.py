"""A fit as responses, with 95 % intervals from the curvature of its likelihood."""

from dataclasses import replace
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.cascade import cascade
from recursid.identification.fit.problem import Fit
from recursid.identification.fit.structure import Angles, Leg, Structure, roots
from recursid.identification.responses import Response, frequency_and_damping, slowest_first, time_constant
from recursid.identification.system import systems_of

_WIDTH = 1.96
_STEP = 1e-5
_VAGUE = 0.3  # samples. A whole lag that is known better than this is taken as exact.
_DISC = np.outer(np.linspace(0, 1, 7), np.exp(2j * np.pi * np.arange(48) / 48)).ravel()  # Points of the unit disc


def plain_responses(structure: Structure, coefficients: Array, output: int, units: Array) -> list[Response]:
    """`units` takes each input's gain from the scaled signals to the record's."""
    found = []
    for group, weights in zip(structure.groups, structure.weights(coefficients, units), strict=True):
        (systems,) = systems_of(*cascade(group, weights))
        poles = slowest_first(group.poles)
        for leg, system in zip(group.legs, systems, strict=True):
            found.append(Response(leg.input, output, system, poles, int(group.dead_time(leg))))
    return found


def with_intervals(fit: Fit, output: int, units: Array, samples: int, fractional: bool) -> list[Response]:
    """Gains, dead times and step responses are linearised. Poles are not, since two that meet are not smooth."""
    bare, legs = replace(fit.structure, noise=()), fit.structure.legs
    every = range(len(bare.groups))
    angles, taps = bare.numbers(every, False), sum(leg.taps for _, leg in legs)
    centre = np.concatenate([angles, fit.coefficients[:taps]])

    def at(numbers: Array) -> list[Response]:
        structure = bare.with_numbers(numbers[: len(angles)], every, False)
        return plain_responses(structure, numbers[len(angles) :], output, units)

    root, found = _covariance_root(fit, taps), at(centre)
    nudged = [at(centre + _STEP * unit) for unit in np.eye(len(centre))]
    for place, (response, (group, _)) in enumerate(zip(found, legs, strict=True)):
        response.fractional = fractional
        length, late = response.horizon(samples), root[len(centre) + place]
        step = response.step(length)
        slopes = np.array([(each[place].step(length) - step) / _STEP for each in nudged]).T
        triangle = np.linalg.qr(np.vstack([root[: len(centre)], late]).T).R
        response.band = _WIDTH * np.linalg.norm(np.column_stack([slopes, -np.gradient(step)]) @ triangle.T, axis=1)
        gain = root[len(angles) + sum(leg.taps for _, leg in legs[:place])] * units[response.input]
        response.intervals["gain"] = _around(response.gain, gain)
        low, high = _around(response.dead_time, late)
        response.intervals["dead_time"] = max(low - 0.5, 0), max(high + 0.5, response.delay)  # It may be a true jump.
        first = sum(len(each.angles) for each in bare.groups[: bare.groups.index(group)])
        response.intervals |= _of_modes(response, group.angles, root[first : first + len(group.angles)])
    return found


def _around(value: float, root: Array) -> tuple[float, float]:
    half = _WIDTH * float(np.linalg.norm(root))
    return value - half, value + half


def _of_modes(response: Response, angles: Angles, root: Array) -> dict[Any, tuple[float, float]]:
    """The range of each quantity over the confidence ellipse of its section's angles, which holds the estimate.

    That is the interval of the profile likelihood, if the likelihood is quadratic in the angles.
    """
    found = {}
    for k in response.modes:
        pole = response.poles[k]
        place = int(np.argmin(np.abs(roots(angles) - pole)))
        section = slice(place - place % 2, place - place % 2 + 2)
        poles = np.array([roots(tuple(point)) for point in _ellipse(np.array(angles[section]), root[section])])
        if pole.imag:
            found["frequency", k], found["damping", k] = frequency_and_damping(poles[:, 0], poles[:, 1])
        found["time_constant", k] = np.abs(time_constant(poles[:, place % 2]))
    return {key: (float(np.nanmin(values)), float(np.nanmax(values))) for key, values in found.items()}


def _ellipse(centre: Array, root: Array) -> Array:
    """Points in the 95 % region of any one function of the one or two numbers whose covariance is root rootᵀ."""
    axes = np.linalg.qr(root.T).R
    disc = np.column_stack([_DISC.real, _DISC.imag])[:, : len(centre)]
    return centre + _WIDTH * disc @ axes


def _covariance_root(fit: Fit, taps: int) -> Array:
    """R with R Rᵀ the covariance of the angles, the numerators' coefficients, and each input's lag."""
    problem, structure = fit.problem, fit.structure
    every, rows = range(len(structure.groups)), problem.rows(structure)[:-1]
    numbers = structure.numbers(every, False)

    def simulation(changed: Structure) -> Array:
        return fit.coefficients @ problem.rows(changed)[:-1]

    base, nudges = fit.coefficients @ rows, np.eye(len(numbers))[len(structure.noise) :]
    by_angle = [
        (simulation(structure.with_numbers(numbers + _STEP * unit, every, False)) - base) / _STEP for unit in nudges
    ]
    by_lag = [
        (simulation(_later(structure, leg, 0.5)) - simulation(_later(structure, leg, -0.5)))
        * (group.dead_time(leg) > 0)
        for group, leg in structure.legs
    ]
    slopes = np.array([*by_angle, *rows[:taps], *by_lag, *rows[taps:]])
    problem.whiten(slopes, structure.noise)
    deviation = np.sqrt(fit.errors @ fit.errors / max(problem.count - len(slopes), 1))
    lags = np.arange(len(by_lag)) + len(by_angle) + taps
    root = deviation * _inverse_root(slopes)
    if len(exact := lags[np.linalg.norm(root[lags], axis=1) < _VAGUE]):
        slopes[exact] = 0
        root = deviation * _inverse_root(slopes)
    return root[: len(by_angle) + taps + len(by_lag)]


def _later(structure: Structure, leg: Leg, samples: float) -> Structure:
    moved = replace(leg, lag=max(leg.lag + samples, 0))
    groups = [replace(g, legs=tuple(moved if each is leg else each for each in g.legs)) for g in structure.groups]
    return replace(structure, groups=tuple(groups))


def _inverse_root(slopes: Array) -> Array:
    """Of slopes slopesᵀ. A row of zeros stands for a number that is fixed."""
    norms = np.linalg.norm(slopes, axis=1)
    fixed = norms < 1e-100
    inverse = np.divide(1, norms, np.zeros(len(norms)), where=~fixed)
    values, vectors = np.linalg.eigh(slopes @ slopes.T * inverse * inverse[:, None] + np.diag(fixed))
    return inverse[:, None] * vectors / np.sqrt(np.maximum(values, 1e-14))


def widen(responses: list[Response], rivals: list[Response]) -> None:
    """Make room for another structure that the data support about as well."""
    for own, rival in zip(responses, rivals, strict=False):
        if own.input != rival.input or own.integrates != rival.integrates:
            continue
        pairs: list[tuple[Any, Any]] = [("gain", "gain"), ("dead_time", "dead_time")]
        if own.modes and rival.modes and len(rival.modes) <= max(len(own.modes), 2):
            pairs.append((("time_constant", own.modes[0]), ("time_constant", rival.modes[0])))
        for key, other in pairs:
            ends = (*own.intervals[key], *rival.intervals[other])
            own.intervals[key] = min(ends), max(ends)
        assert own.band is not None
        own.band = np.maximum(own.band, np.abs(own.step(len(own.band)) - rival.step(len(own.band))))


def allow_for_rounding(responses: list[Response], u: Array, quantum: float, noise: float) -> None:
    """Little noise on a coarse sensor leaves each steady level with an error that no averaging removes.

    It is the first harmonic of the rounding, damped by the noise's characteristic function.
    """
    if quantum == 0:
        return
    dither = max(noise**2 - quantum**2 / 12, 0) / quantum**2
    level_error = quantum / np.pi * np.exp(-2 * np.pi**2 * dither)
    for response in responses:
        source, (low, high) = u[:, response.input], response.intervals["gain"]
        levels = 2 + np.count_nonzero(np.diff(np.sort(source))[1:] > 0.02 * np.ptp(source))
        extra = _WIDTH * level_error / np.ptp(source) / np.sqrt(levels / 2) * (not response.integrates)
        response.intervals["gain"] = (
            response.gain - np.hypot(response.gain - low, extra),
            response.gain + np.hypot(high - response.gain, extra),
        )
