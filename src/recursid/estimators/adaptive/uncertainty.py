"""How far the model's coefficients may be off."""

import numpy as np

from recursid._arrays import Array
from recursid.core.adaptation import covariance_of_all_outputs
from recursid.estimators.adaptive import bank, polynomials
from recursid.estimators.adaptive.polynomials import Snapshots
from recursid.kernels.adaptive import filters
from recursid.kernels.adaptive.model.arrays import Model
from recursid.kernels.adaptive.model.fits import COUPLED, MEMORIES, ORDER
from recursid.kernels.adaptive.model.predictor import AVERAGED, SCALE, SIZE, TERMS, TRANSIENTS
from recursid.kernels.adaptive.model.watch import FITTED, LEVEL
from recursid.kernels.numerics import noise
from recursid.kernels.numerics.factored import root

SMALL_STEP = 1e-3  # In deviations, for finite differences
_UNRESOLVED = 1e-14  # An eigenvalue of the scaled normal equations under which they hold only round-off
_STUDENT = 1.25  # The variance of Gaussian noise over the scale that the Student likelihood finds for it


def terms_root(model: Model, c: int) -> Array:
    """R, with R Rᵀ the covariance of output c's terms. A term whose regressor has never moved gets none."""
    own = model.predictors
    last = own.counters[c, SIZE] - 1
    lower = np.tril(own.gram[c, :last, :last])
    sizes = np.sqrt(np.diag(lower))
    scales = np.divide(1, sizes, out=np.zeros(last), where=sizes > 0)
    eigenvalues, vectors = np.linalg.eigh(scales[:, None] * lower * scales, UPLO="L")
    found = scales[:, None] * vectors / np.sqrt(np.maximum(eigenvalues, _UNRESOLVED))

    # The normal equations assume the floor's noise too, which is not in the data.
    variance = own.errors[c, model.watch.counters[c, LEVEL]]
    factor = min(variance / own.sums[c, SCALE], _STUDENT)
    return np.sqrt(factor) * found[: own.counters[c, TERMS]]


def varied(model: Model, c: int, steps: Array) -> Snapshots:
    """The fit after each column of `steps` has been added to its terms. Its level moves so that y's mean stays."""
    own = model.predictors
    n_terms = own.counters[c, TERMS]
    columns, entries = own.terms[c, :n_terms].T
    fit = Snapshots(*(np.repeat(part, steps.shape[1], axis=0) for part in polynomials.snapshot(model, c)))
    fit.theta[:, columns, entries] += steps.T
    fit.level[:] -= own.means[c, model.watch.counters[c, LEVEL], :n_terms] @ steps
    return fit


def parameter_covariance(model: Model, quick: filters.State, noise_covariance: Array) -> Array:
    """Of vec([g GY GU Gu]).

    A fit of a lower order, or without the other outputs, says nothing of what it leaves out. It gets the covariance of
    the quick bank's steady filter as well, which has every coefficient.
    """
    n_outputs = len(quick.theta)
    roots = []
    for c in range(n_outputs):
        parts = [_own_root(model, c)] if model.watch.counters[c, FITTED] else []
        if not (parts and _has_every_term(model, c)):
            parts.append(_steady_root(quick, c))
        roots.append(_square(np.hstack(parts)))
    deviations = np.sqrt(np.diag(noise_covariance))
    covariance = covariance_of_all_outputs(roots, noise_covariance / np.outer(deviations, deviations))

    unmoved = quick.scale[: len(quick.origin)] == 0
    unmoved[len(unmoved) - len(quick.direct) :] &= quick.direct > 0  # A direct term that is ruled out is known.
    unmoved = np.repeat(unmoved, n_outputs)
    covariance[unmoved, unmoved] = np.inf
    return covariance


def _has_every_term(model: Model, c: int) -> bool:
    form = model.fits.form[c]
    return form[ORDER] == model.fits.prefilters.shape[1] and (form[COUPLED] or len(model.watch.counters) == 1)


def _own_root(model: Model, c: int) -> Array:
    """It has a column for each of `terms_root`, and one for the noise in the level."""
    steps = SMALL_STEP * terms_root(model, c)
    steps[: model.predictors.counters[c, TRANSIENTS]] = 0.0  # The level makes up for any error of the bias.
    fit = varied(model, c, np.pad(steps, ((0, 0), (0, 2))))
    memory = model.watch.counters[c, LEVEL]
    averaged = min(max(model.predictors.counters[c, AVERAGED], 1), 2 * MEMORIES[memory] - 1)
    fit.level[-2] += SMALL_STEP * np.sqrt(model.predictors.errors[c, memory] / averaged)
    rows = polynomials.coefficients(polynomials.equation(fit, c, model.fits))
    return (rows[:-1] - rows[-1]).T / SMALL_STEP


def _steady_root(quick: filters.State, c: int) -> Array:
    member = bank.CANDIDATES.index(bank.STEADY)
    n_plant = len(quick.origin)
    to_zero = np.eye(n_plant)  # Moves the bias from the first sample's levels to zero.
    to_zero[0] -= quick.origin
    own = root(quick.columns[c, member], quick.diagonal[c, member])[:n_plant]
    return np.sqrt(noise.estimate(quick.noise)[c, c]) * to_zero @ own


def _square(wide: Array) -> Array:
    """A square root of the same covariance that is alike for outputs which are alike, in any units."""
    sizes = np.linalg.norm(wide, axis=1, keepdims=True)
    unit = np.divide(wide, sizes, out=np.zeros_like(wide), where=sizes > 0)
    eigenvalues, vectors = np.linalg.eigh(unit @ unit.T)
    return sizes * (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T
