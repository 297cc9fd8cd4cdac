"""Turns the model's fits into the polynomials of an ARMAX model.

`kernels.adaptive.model.fits` says what the coefficients of a fit mean. Here a polynomial is in powers of q⁻¹ along its
last axis, and the first axis runs over the models of a history, so that one call converts them all.
"""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive.model import predictor
from recursid.kernels.adaptive.model.arrays import Model
from recursid.kernels.adaptive.model.fits import BIAS, NOISE, PER_BLOCK, PLANT, SPLIT, Fits
from recursid.kernels.adaptive.model.watch import LEVEL


class Snapshots(NamedTuple):
    """One output's fit at several times, along the first axis."""

    split: Array
    level: Array
    prefilters: Array
    theta: Array
    origin: Array


class Equation(NamedTuple):
    """Of one output c: Σ_b A[b] y_b = bias + Σ_i B[i] u_i + Σ_b C[b] e_b."""

    A: Array
    B: Array
    C: Array
    bias: Array


def snapshot(model: Model, c: int) -> Snapshots:
    own = model.predictors
    level = own.means[c, model.watch.counters[c, LEVEL], own.counters[c, predictor.TERMS]]
    parts = (model.fits.form[c, SPLIT], level, model.fits.prefilters[c], model.fits.theta[c], own.origin[c])
    return Snapshots(*(np.array([part], float) for part in parts))


def flattened(model: Model) -> Array:
    """All outputs' fits, as the kernel writes them into a row of its history."""
    outputs = range(len(model.watch.counters))
    return np.concatenate([part.ravel() for c in outputs for part in snapshot(model, c)])


def unflattened(model: Model, history: Array) -> list[Snapshots]:
    """For each output."""
    shapes = [part.shape[1:] for part in snapshot(model, 0)]
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes])
    found = []
    for columns in np.split(history, len(model.watch.counters), axis=1):
        parts = np.split(columns, ends[:-1], axis=1)
        found.append(
            Snapshots(*(part.reshape(len(history), *shape) for part, shape in zip(parts, shapes, strict=True)))
        )
    return found


def paths(fit: Snapshots, layout: Fits) -> tuple[Array, Array]:
    """The numerator and the denominator of each input's own transfer function."""
    blocks = _blocks_of_inputs(fit, layout)
    prefilters = np.take_along_axis(_monic(fit.prefilters), blocks, axis=1)
    denominators = np.take_along_axis(_denominators(fit), blocks, axis=1)
    inputs = fit.theta[:, layout.first_input : layout.first_output]
    return _delayed(inputs[..., :-1]) + inputs[..., -1:] * prefilters, denominators


def equation(fit: Snapshots, c: int, layout: Fits) -> Equation:
    """Over the common denominator of its blocks. The signals are in their own levels."""
    first_input = layout.first_input
    first_output = layout.first_output
    numerators = _delayed(fit.theta[..., :-1])
    denominators = _denominators(fit)
    cofactors = _cofactors(denominators)
    common = _product(cofactors[:, 0], denominators[:, 0])

    A = -numerators[:, first_output::2]
    C = A + numerators[:, first_output + 1 :: 2]
    A[:, c] = common
    C[:, c] = common + numerators[:, NOISE]
    B = _product(paths(fit, layout)[0], np.take_along_axis(cofactors, _blocks_of_inputs(fit, layout), axis=1))

    output_origins = fit.origin[:, first_output::2].copy()
    output_origins[:, c] = fit.origin[:, NOISE]
    bias = (fit.theta[:, BIAS:first_input:PER_BLOCK, 0] * cofactors.sum(axis=-1)).sum(axis=1)
    bias += fit.level * C[:, c].sum(axis=-1)
    bias += (A.sum(axis=-1) * output_origins).sum(axis=1)
    bias -= (B.sum(axis=-1) * fit.origin[:, first_input:first_output]).sum(axis=1)
    return Equation(A, B, C, bias)


def equations(model: Model) -> list[Equation]:
    """Of each output, as it is now."""
    return [equation(snapshot(model, c), c, model.fits) for c in range(len(model.watch.counters))]


def coefficients(found: Equation) -> Array:
    """Its row of [g GY GU Gu], oldest lag first."""
    return np.hstack([found.bias[:, None], -oldest_first(found.A), oldest_first(found.B), found.B[..., 0]])


def oldest_first(polynomials: Array) -> Array:
    """The coefficients of all lags from the degree down to 1, with all channels for each lag."""
    models, channels, length = polynomials.shape
    return polynomials[..., :0:-1].swapaxes(1, 2).reshape(models, (length - 1) * channels)


@cache
def binomials(degree: int) -> Array:
    """Row i is ∇ⁱ in powers of q⁻¹. The matrix is its own inverse."""
    return np.array([[(-1) ** lag * comb(i, lag) for lag in range(degree)] for i in range(degree)], float)


def _blocks_of_inputs(fit: Snapshots, layout: Fits) -> np.ndarray:
    """As indices along the axis of the blocks."""
    return (fit.split[:, None] * np.arange(layout.n_inputs)).astype(int)[..., None]


def _delayed(differences: Array) -> Array:
    """q⁻¹ p(∇)."""
    powers = np.pad(binomials(differences.shape[-1]), ((0, 0), (1, 0)))
    return (differences[..., None] * powers).sum(axis=-2)  # Unlike `@`, it rounds alike for one model and for many.


def _monic(differences: Array) -> Array:
    """1 - q⁻¹ p(∇)."""
    polynomial = -_delayed(differences)
    polynomial[..., 0] = 1
    return polynomial


def _denominators(fit: Snapshots) -> Array:
    """A of each block. It is 1 for one that is not used."""
    n_blocks = fit.prefilters.shape[1]
    return _monic(fit.prefilters + fit.theta[:, PLANT : PER_BLOCK * n_blocks : PER_BLOCK, :-1])


def _cofactors(denominators: Array) -> Array:
    """For each block, the product of the others' denominators."""
    cofactors = np.zeros_like(denominators)
    cofactors[..., 0] = 1
    for block in range(denominators.shape[1]):
        others = np.arange(denominators.shape[1]) != block
        cofactors[:, others] = _product(cofactors[:, others], denominators[:, [block]])
    return cofactors


def _product(first: Array, second: Array) -> Array:
    """The orders of the blocks add up to no more than the degree, so it has no higher power than they have room for."""
    length = first.shape[-1]
    product = np.zeros_like(first)
    for lag in range(length):
        product[..., lag:] += first[..., : length - lag] * second[..., [lag]]
    return product
