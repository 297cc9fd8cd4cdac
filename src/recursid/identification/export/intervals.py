"""A fit as responses with 95 % intervals.

Gains, dead times and step responses are linearised in the parameters (the delta method). Poles are not, since two
that meet are no smooth function of them.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.cascade import cascade
from recursid.identification.export.covariance import STEP, CovarianceRoot, covariance_root
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.structure import WHITE, Structure, consecutive_slices
from recursid.identification.paths.poles import frequency_and_damping, slowest_first, time_constant
from recursid.identification.paths.response import Interval, Response
from recursid.identification.paths.system import systems_of

HALF_WIDTH = 1.96  # Standard errors, for 95 %
_ROUNDED_DELAY = 0.5  # Samples by which a whole delay may be off

# The points at which a confidence ellipse is evaluated
_RADII = 7
_DIRECTIONS = 48


def numerators_in_units(structure: Structure, coefficients: Array, gain_units: Array) -> list[list[Array]]:
    """For each group, the coefficients of each of its numerators, in the log's units."""
    slices = iter(structure.path_slices)
    found = []
    for group in structure.groups:
        found.append([gain_units[numerator.input] * coefficients[next(slices)] for numerator in group.numerators])
    return found


def responses_with_intervals(
    fit: Fit, output: int, gain_units: Array, record_length: int, fractional: bool
) -> list[Response]:
    """One for each path of the fit. `fractional` says whether a dead time may end between two samples."""
    structure = fit.structure
    root = covariance_root(fit)
    responses = _responses(structure, fit.coefficients, output, gain_units)
    perturbed = _perturbed_responses(fit, output, gain_units)
    denominator_slices = consecutive_slices(group.denominator.degree for group in structure.groups)

    for path, (group, _) in enumerate(structure.paths):
        response = responses[path]
        response.fractional = fractional
        neighbours = [each[path] for each in perturbed]
        response.band = _band(response, neighbours, root, path, response.horizon(record_length))

        first_term = structure.path_slices[path].start  # Its coefficient is the gain, as the rest are differences.
        gain_root = root.numerators[first_term] * gain_units[response.input]
        response.intervals["gain"] = _around(response.gain, gain_root)
        response.intervals["dead_time"] = _dead_time_interval(response, root.delays[path])

        own_rows = denominator_slices[structure.groups.index(group)]
        for k in response.modes:
            response.intervals |= _mode_intervals(k, response.poles[k], group.denominator, root.denominators[own_rows])
    return responses


def _responses(structure: Structure, coefficients: Array, output: int, gain_units: Array) -> list[Response]:
    numerators = numerators_in_units(structure, coefficients, gain_units)
    found = []
    for group, by_input in zip(structure.groups, numerators, strict=True):
        (systems,) = systems_of(*cascade(group, by_input))
        poles = slowest_first(group.poles)
        for numerator, system in zip(group.numerators, systems, strict=True):
            found.append(Response(numerator.input, output, system, poles, int(group.dead_time(numerator))))
    return found


def _perturbed_responses(fit: Fit, output: int, gain_units: Array) -> list[list[Response]]:
    """With each parameter of the denominators, and then each of the numerators, larger by `STEP`."""
    plant = replace(fit.structure, noise=WHITE)
    groups = range(len(plant.groups))
    parameters = plant.parameters(groups)
    coefficients = fit.coefficients[: plant.terms]
    found = []
    for direction in np.eye(len(parameters)):
        moved = plant.with_parameters(parameters + STEP * direction, groups)
        found.append(_responses(moved, coefficients, output, gain_units))
    for direction in np.eye(len(coefficients)):
        found.append(_responses(plant, coefficients + STEP * direction, output, gain_units))
    return found


def _band(response: Response, perturbed: list[Response], root: CovarianceRoot, path: int, samples: int) -> Array:
    step = response.step(samples)
    by_parameter = [(each.step(samples) - step) / STEP for each in perturbed]
    by_delay = -np.gradient(step)
    gradient = np.column_stack([*by_parameter, by_delay])
    rows = np.vstack([root.denominators, root.numerators, root.delays[path]])
    square_root = np.linalg.qr(rows.T).R  # The same covariance, in fewer columns
    return HALF_WIDTH * np.linalg.norm(gradient @ square_root.T, axis=1)


def _around(value: float, root: Array) -> Interval:
    half_width = HALF_WIDTH * float(np.linalg.norm(root))
    return value - half_width, value + half_width


def _dead_time_interval(response: Response, root: Array) -> Interval:
    low, high = _around(response.dead_time, root)
    low = max(low - _ROUNDED_DELAY, 0)
    high = max(high + _ROUNDED_DELAY, response.delay)  # What looks like an early start may be a true jump.
    return low, high


def _mode_intervals(k: int, pole: complex, denominator: StablePolynomial, root: Array) -> dict[Any, Interval]:
    """The range of each quantity over the confidence ellipse of the pole's section, which holds the estimate.

    That is the interval of the profile likelihood, if the likelihood is quadratic in the parameters.
    """
    place = int(np.argmin(np.abs(denominator.roots - pole)))
    section, within_section = divmod(place, 2)
    rows = slice(2 * section, 2 * section + 2)
    points = _ellipse(np.array(denominator.parameters[rows]), root[rows])
    poles = np.array([StablePolynomial(tuple(point)).roots for point in points])

    values = {}
    if pole.imag:
        values["frequency"], values["damping"] = frequency_and_damping(poles[:, 0], poles[:, 1])
    values["time_constant"] = np.abs(time_constant(poles[:, within_section]))
    return {(name, k): (float(np.nanmin(each)), float(np.nanmax(each))) for name, each in values.items()}


def _ellipse(centre: Array, root: Array) -> Array:
    """Points in the 95 % region of any one function of the one or two parameters whose covariance is root rootᵀ."""
    directions = np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)
    disc = np.outer(np.linspace(0, 1, _RADII), directions).ravel()
    points = np.column_stack([disc.real, disc.imag])[:, : len(centre)]
    axes = np.linalg.qr(root.T).R
    return centre + HALF_WIDTH * points @ axes
