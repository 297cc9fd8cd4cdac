"""A fit as responses, with 95 % intervals from the curvature of its likelihood."""

from dataclasses import replace
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.problem import Fit
from recursid.identification.fit.structure import Group, Leg, Structure, roots, sections
from recursid.identification.responses import Response, frequency_and_damping, slowest_first, time_constant

_WIDTH = 1.96
_STEP = 1e-5
_DRAWS = 400
_VAGUE = 0.3  # samples. A whole lag that is known better than this is taken as exact.


def plain_responses(structure: Structure, coefficients: Array, output: int, units: Array) -> list[Response]:
    """`units` takes each input's gain from the scaled signals to the record's."""
    found, rest = [], coefficients
    for group, leg in structure.legs:
        own, rest = rest[: leg.taps], rest[leg.taps :]
        poles = slowest_first(np.append(roots(group.angles), [1] * group.integrates))
        numerator = units[leg.input] * _numerator(group, leg, own)
        found.append(Response(leg.input, output, numerator, poles, int(group.dead_time(leg))))
    return found


def _numerator(group: Group, leg: Leg, coefficients: Array) -> Array:
    """From the weights of the differences, as `transfer.respond` has them."""
    terms = np.zeros(leg.taps)
    for j, weight in enumerate(coefficients):
        terms[: j + 1] += weight * np.poly([1] * j)
    for _ in range(group.smoothing(leg)):
        terms = np.convolve(terms, [0.5, 0.5])
    terms = np.prod(1 + sections(group.angles).sum(axis=1)) * terms
    return np.pad(terms, (int(leg.lag - group.dead_time(leg)), 0))


def with_intervals(fit: Fit, output: int, units: Array, samples: int) -> list[Response]:
    """Gains, dead times and step responses are linearised. Poles are drawn, since two that meet are not smooth."""
    bare, legs = replace(fit.structure, noise=()), fit.structure.legs
    every = range(len(bare.groups))
    angles, taps = bare.numbers(every, False), sum(leg.taps for _, leg in legs)
    centre = np.concatenate([angles, fit.coefficients[:taps]])

    def at(numbers: Array) -> list[Response]:
        structure = bare.with_numbers(numbers[: len(angles)], every, False)
        return plain_responses(structure, numbers[len(angles) :], output, units)

    root, found = _covariance_root(fit, taps), at(centre)
    nudged = [at(centre + _STEP * unit) for unit in np.eye(len(centre))]
    draws = centre + np.random.default_rng(0).normal(size=(_DRAWS, root.shape[1])) @ root[: len(centre)].T
    drawn = [bare.with_numbers(each[: len(angles)], every, False).groups for each in draws]
    for place, (response, (group, _)) in enumerate(zip(found, legs, strict=True)):
        length, late = response.horizon(samples), root[len(centre) + place]
        step = response.step(length)
        slopes = np.array([(each[place].step(length) - step) / _STEP for each in nudged]).T
        triangle = np.linalg.qr(np.vstack([root[: len(centre)], late]).T).R
        response.band = _WIDTH * np.linalg.norm(np.column_stack([slopes, -np.gradient(step)]) @ triangle.T, axis=1)
        gain = root[len(angles) + sum(leg.taps for _, leg in legs[:place])] * units[response.input]
        response.intervals["gain"] = _around(response.gain, gain)
        low, high = _around(response.dead_time, late)
        response.intervals["dead_time"] = max(low - 0.5, 0), high + 0.5
        index = bare.groups.index(group)
        poles = [slowest_first(np.append(roots(each[index].angles), [1] * group.integrates)) for each in drawn]
        response.intervals |= _of_modes(response, np.array(poles))
    return found


def _around(value: float, root: Array) -> tuple[float, float]:
    half = _WIDTH * float(np.linalg.norm(root))
    return value - half, value + half


def _of_modes(response: Response, drawn: np.ndarray) -> dict[Any, tuple[float, float]]:
    found = {}
    for k in response.modes:
        pole, draws = response.poles[k], drawn[:, k]
        if pole.imag and np.angle(pole) > -np.log(abs(pole)):  # Light damping: it is known by its place, not its rank.
            draws = drawn[np.arange(len(drawn)), np.abs(drawn - pole).argmin(axis=1)]
            found["frequency", k], found["damping", k] = frequency_and_damping(draws, draws.conj())
        elif pole.imag:
            found["frequency", k], found["damping", k] = frequency_and_damping(draws, drawn[:, k + 1])
        found["time_constant", k] = np.abs(time_constant(draws))
    return {key: tuple(np.quantile(np.nan_to_num(each), [0.025, 0.975]).tolist()) for key, each in found.items()}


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
