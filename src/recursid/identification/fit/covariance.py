"""The covariance of a fit's parameters, σ² (Ψ Ψᵀ)⁻¹ with Ψ the gradient of the predictions (Ljung 1999, chapter 9)."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit, model_rows
from recursid.identification.fit.optimiser import limits, plant_gradient
from recursid.identification.fit.regressors import whiten
from recursid.identification.fit.signals import FLOOR
from recursid.identification.fit.structure import NoiseModel, consecutive_slices

HALF_WIDTH = 1.96  # Standard errors, for 95 %
_ZERO_NORM = 1e-100
_ROUND_OFF = 1e-6  # A gradient that is smaller is an artefact of the finite differences.
_LEAST_EIGENVALUE = 1e-12  # Of the scaled information matrix. It leaves a direction that is not known finite.


class CovarianceRoot(NamedTuple):
    """The rows of a matrix R with R Rᵀ the covariance."""

    groups: list[Array]  # For each group, one for each of its parameters
    coefficients: Array  # One for each linear coefficient


def covariance_root(fit: Fit, noise: NoiseModel | None = None) -> CovarianceRoot:
    """An output-error fit has no noise model of its own. `noise` then describes its residual."""
    structure = fit.structure
    signals = fit.signals
    lengths = [len(group.parameters) for group in structure.groups]
    gradient = gradient_rows(fit)
    whiten(gradient, signals, structure.noise)

    root = _inverse_root(gradient, sum(lengths))
    spare = signals.n_known / max(signals.n_known - len(gradient), 1)
    if noise is None or noise == structure.noise:
        root = np.sqrt(spare * fit.variance) * root
    else:
        root = np.sqrt(spare) * _sandwich_root(fit, noise, root @ (root.T @ gradient))
    return CovarianceRoot([root[own] for own in consecutive_slices(lengths)], root[sum(lengths) :])


def gradient_rows(fit: Fit) -> Array:
    """How the model's output changes with each parameter of the groups, and then with each linear coefficient."""
    groups = range(len(fit.structure.groups))
    rows = model_rows(fit.signals, fit.structure)
    units = limits(fit.signals, fit.structure, groups).units
    by_parameters = plant_gradient(fit, rows, groups, units)
    return np.concatenate([by_parameters / units[: len(by_parameters), None], rows[:-1]])


def _sandwich_root(fit: Fit, noise: NoiseModel, influence: Array) -> Array:
    """For an estimate that moves by `influence` times the residual, which is white noise through C / D."""
    innovations = fit.residual[None]
    whiten(innovations, fit.signals, noise)
    deviation = np.std(innovations[0, fit.signals.known])
    blocks = [FLOOR * influence]
    for first, end in pairwise(fit.signals.edges):
        backwards = influence[:, first:end][:, ::-1]
        blocks.append(deviation * lfilter(noise.numerator.coefficients, noise.denominator.coefficients, backwards))
    return np.linalg.qr(np.hstack(blocks).T).R.T


def _inverse_root(gradient: Array, differenced: int) -> Array:
    """R with R Rᵀ = (Ψ Ψᵀ)⁻¹. A row of zeros in Ψ stands for a parameter that is fixed, and gives one in R.

    The first rows are `differenced`. One that is mere round-off must not pass for a copy of another.
    """
    information = gradient @ gradient.T
    fixed = np.sqrt(information.diagonal()) < _ZERO_NORM
    information += np.diag(_ROUND_OFF**2 * (np.arange(len(gradient)) < differenced))
    scales = np.divide(1, np.sqrt(information.diagonal()), np.zeros(len(gradient)), where=~fixed)
    information = information * scales * scales[:, None] + np.diag(fixed)
    values, vectors = np.linalg.eigh(information)
    return scales[:, None] * vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))


def rate_deviation(fit: Fit, root: CovarianceRoot, index: int, place: int) -> float:
    """The standard error of a real pole of group `index`, by the delta method."""
    denominator = fit.structure.groups[index].denominator
    return float(np.linalg.norm(denominator.pole_gradient(place) @ root.groups[index][: len(denominator.logarithms)]))
