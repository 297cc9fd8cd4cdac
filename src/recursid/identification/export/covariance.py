"""The covariance of a fit's parameters, σ² (Ψ Ψᵀ)⁻¹ with Ψ the gradient of the predictions (Ljung 1999, chapter 9)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.regressors import regressors_and_output, whiten
from recursid.identification.fit.structure import Structure, consecutive_slices

STEP = 1e-5  # Of the finite differences, in a parameter of about 1
_DELAY_STEP = 0.5  # Samples to each side
_EXACT_DELAY = 0.3  # A whole delay with a smaller standard error, in samples, is taken as exact.
_ZERO_NORM = 1e-100
_LEAST_EIGENVALUE = 1e-14  # Of the scaled information matrix. It leaves a direction that is not known finite.


class CovarianceRoot(NamedTuple):
    """The rows of a matrix R with R Rᵀ the covariance."""

    denominators: Array  # One for each parameter of each group
    numerators: Array  # One for each coefficient of each path
    delays: Array  # One for each path


def covariance_root(fit: Fit) -> CovarianceRoot:
    structure = fit.structure
    regressors = regressors_and_output(fit.signals, structure)[:-1]
    blocks: list[Array | list[Array]] = [
        _gradient_by_denominators(fit, fit.coefficients @ regressors),
        regressors[: structure.terms],
        _gradient_by_delays(fit),
        regressors[structure.terms :],  # The offset and the initial state are not reported, but are uncertain too.
    ]
    denominators, numerators, delays, _ = consecutive_slices(map(len, blocks))
    gradient = np.array([row for block in blocks for row in block])
    whiten(gradient, fit.signals, structure.noise)

    degrees_of_freedom = max(fit.signals.n_known - len(gradient), 1)
    deviation = np.sqrt(fit.errors @ fit.errors / degrees_of_freedom)
    root = deviation * _inverse_root(gradient)

    is_exact = np.linalg.norm(root[delays], axis=1) < _EXACT_DELAY
    if is_exact.any():
        gradient[delays][is_exact] = 0
        root = deviation * _inverse_root(gradient)
    return CovarianceRoot(root[denominators], root[numerators], root[delays])


def _output(fit: Fit, structure: Structure) -> Array:
    """With the fit's linear coefficients, but the parameters of this structure."""
    return fit.coefficients @ regressors_and_output(fit.signals, structure)[:-1]


def _gradient_by_denominators(fit: Fit, output: Array) -> list[Array]:
    structure = fit.structure
    groups = range(len(structure.groups))
    parameters = structure.parameters(groups)
    directions = np.eye(len(parameters))[2 * structure.noise.order :]  # Those of the noise come first.
    rows = []
    for direction in directions:
        moved = structure.with_parameters(parameters + STEP * direction, groups)
        rows.append((_output(fit, moved) - output) / STEP)
    return rows


def _gradient_by_delays(fit: Fit) -> list[Array]:
    """A path without dead time is taken to have none for certain."""
    rows = []
    for index, group in enumerate(fit.structure.groups):
        for place, numerator in enumerate(group.numerators):
            if group.dead_time(numerator) == 0:
                rows.append(np.zeros(fit.signals.samples))
                continue
            later = _output(fit, _delayed(fit.structure, index, place, _DELAY_STEP))
            earlier = _output(fit, _delayed(fit.structure, index, place, -_DELAY_STEP))
            rows.append((later - earlier) / (2 * _DELAY_STEP))
    return rows


def _delayed(structure: Structure, index: int, place: int, samples: float) -> Structure:
    group = structure.groups[index]
    numerator = group.numerators[place]
    moved = replace(numerator, delay=max(numerator.delay + samples, 0))
    return structure.with_group(index, group.with_numerator(place, moved))


def _inverse_root(gradient: Array) -> Array:
    """R with R Rᵀ = (Ψ Ψᵀ)⁻¹. A row of zeros in Ψ stands for a parameter that is fixed, and gives one in R."""
    norms = np.linalg.norm(gradient, axis=1)
    fixed = norms < _ZERO_NORM
    scales = np.divide(1, norms, np.zeros(len(norms)), where=~fixed)
    information = gradient @ gradient.T * scales * scales[:, None] + np.diag(fixed)
    values, vectors = np.linalg.eigh(information)
    return scales[:, None] * vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))
