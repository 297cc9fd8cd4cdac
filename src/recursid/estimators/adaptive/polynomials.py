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
from recursid.kernels.adaptive.model.fits import BIAS, FIRST_INPUT, NOISE, PLANT, Fits
from recursid.kernels.adaptive.model.watch import LEVEL


class Snapshots(NamedTuple):
    """One output's fit at several times, along the first axis."""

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
    parts = (level, model.fits.prefilters[c], model.fits.theta[c], own.origin[c])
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


def equation(fit: Snapshots, c: int, layout: Fits) -> Equation:
    """The signals are in their own levels."""
    first_output = layout.first_output
    inputs = slice(FIRST_INPUT, first_output)
    numerators = _delayed(fit.theta[..., :-1])

    A = -numerators[:, first_output::2]
    C = A + numerators[:, first_output + 1 :: 2]
    A[:, c] = _monic(fit.prefilters + fit.theta[:, PLANT, :-1])
    C[:, c] = A[:, c] + numerators[:, NOISE]
    B = numerators[:, inputs] + fit.theta[:, inputs, -1:] * _monic(fit.prefilters)[:, None]

    output_origins = fit.origin[:, first_output::2].copy()
    output_origins[:, c] = fit.origin[:, NOISE]
    bias = fit.theta[:, BIAS, 0] + fit.level * C[:, c].sum(axis=-1)
    bias += (A.sum(axis=-1) * output_origins).sum(axis=1)
    bias -= (B.sum(axis=-1) * fit.origin[:, inputs]).sum(axis=1)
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


def _delayed(differences: Array) -> Array:
    """q⁻¹ p(∇)."""
    powers = np.pad(binomials(differences.shape[-1]), ((0, 0), (1, 0)))
    return (differences[..., None] * powers).sum(axis=-2)  # Unlike `@`, it rounds alike for one model and for many.


def _monic(differences: Array) -> Array:
    """1 - q⁻¹ p(∇)."""
    polynomial = -_delayed(differences)
    polynomial[..., 0] = 1
    return polynomial
