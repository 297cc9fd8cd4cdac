"""Candidates for the noise model C / D."""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit, evaluate
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.structure import WHITE, NoiseModel, Structure

_HIGHEST_ORDER = 5  # A wandering load, and a cycle with one overtone

# Pairs of a zero and a pole. A pole beyond its zero is a slow disturbance beside white noise.
_FIRST_ROOTS = ((0.97, 0.999), (0.8, 0.999), (0.0, 0.999), (0.0, 0.6))
_ADDED_ROOTS = ((0.9, 0.97), (0.0, 0.3), (0.97, 0.999))

# A cycle
_CYCLE_POLE = 1 - 1e-4  # Its radius
_CYCLE_ZEROS = (0.9, 0.99)
LEAST_CYCLES = 2  # In the record
_PADDING = 8  # The periodogram has so many points for each cycle.


def _with_roots(noise: NoiseModel, zero: float, pole: float) -> NoiseModel:
    return NoiseModel(noise.numerator.with_root(zero), noise.denominator.with_root(pole))


FIRST_ORDER = [_with_roots(WHITE, *roots) for roots in _FIRST_ROOTS]
WANDERING = FIRST_ORDER[1]


def with_first_order_noise(fit: Fit) -> Structure:
    """The fit's structure, with the noise model of first order that describes its residual best."""
    residual = replace(fit.signals, y=fit.residual)
    best = min(FIRST_ORDER, key=lambda noise: evaluate(residual, Structure((), noise)).loss)
    return replace(fit.structure, noise=best)


def noise_models(fit: Fit) -> list[Structure]:
    """With one order more, with one less, and with none."""
    noise = fit.structure.noise
    found = []
    if noise.order < _HIGHEST_ORDER:
        found += [_with_roots(noise, *roots) for roots in _ADDED_ROOTS]
    if noise.order + 2 <= _HIGHEST_ORDER:
        found += _with_cycle(fit)
    if noise.order:
        found.append(WHITE)
        zeros = np.sort(np.abs(noise.numerator.roots))[1:]
        poles = np.sort(np.abs(noise.denominator.roots))[1:]
        found.append(NoiseModel(StablePolynomial.from_roots(zeros), StablePolynomial.from_roots(poles)))
    return [replace(fit.structure, noise=each) for each in found]


def highest_peak(errors: Array) -> float:
    """The frequency of that in their periodogram, in radians a sample."""
    size = _PADDING * len(errors)
    periodogram = np.abs(np.fft.rfft(errors, size))
    lowest = _PADDING * LEAST_CYCLES
    return 2 * np.pi * (lowest + int(np.argmax(periodogram[lowest:-1]))) / size


def _with_cycle(fit: Fit) -> list[NoiseModel]:
    """With a load that nearly repeats, at the highest peak of the prediction errors."""
    noise = fit.structure.noise
    frequency = highest_peak(fit.errors)
    pair = np.exp([1j * frequency, -1j * frequency])
    denominator = StablePolynomial.from_roots(np.append(noise.denominator.roots, _CYCLE_POLE * pair))
    found = []
    for radius in _CYCLE_ZEROS:
        numerator = StablePolynomial.from_roots(np.append(noise.numerator.roots, radius * pair))
        found.append(NoiseModel(numerator, denominator))
    return found
