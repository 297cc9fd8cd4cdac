"""Makes the model of today from one filter of an older file.

Up to state version 3 the model was a recursive ARMAX filter of the full degree, with the arrays of a bank. It becomes a
fit of that degree with a free noise model, and keeps its coefficients, their covariance and its filtered past.
"""

from typing import Any, NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.estimators.adaptive import bank
from recursid.estimators.adaptive.polynomials import binomials
from recursid.kernels.adaptive.model import fits, predictor, watch
from recursid.kernels.adaptive.model.arrays import Model
from recursid.kernels.adaptive.model.fits import BIAS, FIRST_INPUT, NOISE, PLANT

_SPAN = 4.0  # In deviations, for the deviation that the old file lacks
_KNOWN = 1e12  # The information on the bias. The running means follow the level now.


class OldFilter(NamedTuple):
    arrays: dict[str, Any]  # Of its bank, by their names within it
    member: int
    prefilter: int


def install(model: Model, old: OldFilter) -> None:
    """Overwrite each output's slot of a fresh `model`."""
    for c in range(len(model.watch.counters)):
        prefilter = -old.arrays["prefilters"][c, old.prefilter, ::-1] @ binomials(model.fits.prefilters.shape[1])
        model.fits.prefilters[c] = prefilter
        _set_form(model, c)
        model.fits.theta[c] = _coefficients(model, c, old.arrays["theta"][c, old.member])
        model.fits.theta[c, PLANT, :-1] -= prefilter
        _set_past(model, old, c)
        _set_information(model, old, c)
        model.watch.counters[c, watch.FITTED] = True
        model.watch.counters[c, watch.LEVEL] = fits.SLOWEST
        model.watch.counters[c, watch.CHALLENGER_AGE] = watch.LONGEST_AGE  # So that it starts afresh


def _set_form(model: Model, c: int) -> None:
    """With the terms in the order of `predictor.restart`."""
    degree = model.fits.prefilters.shape[1]
    first_output = model.fits.first_output
    inputs = range(FIRST_INPUT, first_output)
    others = [column for column in range(first_output, model.fits.theta.shape[1]) if (column - first_output) // 2 != c]
    form = model.fits.form[c]
    form[fits.ORDER] = degree
    form[fits.FREE_NOISE] = True
    form[fits.COUPLED] = len(others) > 0
    form[fits.COLOURED] = len(inputs) > 0

    own = model.predictors
    terms = []
    for column in (BIAS, PLANT, NOISE, *inputs, *others):
        terms += [(column, entry) for entry in range(degree + (column in inputs))]
    own.terms[c, : len(terms)] = terms
    own.counters[c, predictor.TRANSIENTS] = degree
    own.counters[c, predictor.TERMS] = len(terms)
    own.counters[c, predictor.SIZE] = len(terms) + 1 + fits.SLOWEST * form[fits.COLOURED]


def _parts(model: Model, vector: Array) -> tuple[Array, Array, Array]:
    """Y, [U, u] and Ê of a vector over [1, Y, U, u, Ê], each by [channel, lag] with the newest lag first."""
    degree = model.fits.prefilters.shape[1]
    n_outputs = len(model.watch.counters)
    outputs, inputs, errors = np.split(vector[1:], [degree * n_outputs, len(vector) - 1 - degree * n_outputs])
    return (
        outputs.reshape(degree, n_outputs)[::-1].T,
        inputs.reshape(degree + 1, model.fits.n_inputs)[::-1].T,
        errors.reshape(degree, n_outputs)[::-1].T,
    )


def _coefficients(model: Model, c: int, old_theta: Array) -> Array:
    """The columns of output c's fit, but that of `PLANT` still holds the prefilter too. It is linear in `old_theta`."""
    first_output = model.fits.first_output
    outputs, inputs, errors = _parts(model, old_theta)
    swap = binomials(model.fits.prefilters.shape[1])
    theta = np.zeros_like(model.fits.theta[c])
    theta[BIAS, 0] = old_theta[0]
    theta[FIRST_INPUT:first_output, -1] = inputs[:, 0]
    theta[FIRST_INPUT:first_output, :-1] = inputs[:, 1:] @ swap + np.outer(inputs[:, 0], model.fits.prefilters[c])
    theta[first_output::2, :-1] = outputs @ swap
    theta[first_output + 1 :: 2, :-1] = (outputs + errors) @ swap
    own = slice(first_output + 2 * c, first_output + 2 * c + 2)
    theta[[PLANT, NOISE]] = theta[own]
    theta[own] = 0.0
    return theta


def _set_past(model: Model, old: OldFilter, c: int) -> None:
    """The bank kept its filtered regressors up to the last sample's, which lacks that sample's own y and ê."""
    degree = model.fits.prefilters.shape[1]
    first_output = model.fits.first_output
    origin = old.arrays["origin"]
    past = old.arrays["filtered"][c, old.prefilter].reshape(degree, -1)[:, :-2]
    regressor = np.append(old.arrays["lags.values"] - origin, old.arrays["residuals"])
    outputs, _, errors = _parts(model, regressor - old.arrays["prefilters"][c, old.prefilter] @ past)
    inputs = _parts(model, past[-1])[1]

    swap = binomials(degree).T
    filtered = model.predictors.filtered[c]
    filtered[BIAS, :-1] = past[::-1, 0] @ swap
    filtered[FIRST_INPUT:first_output, :-1] = inputs[:, :-1] @ swap
    filtered[first_output::2, :-1] = (outputs - errors) @ swap
    filtered[first_output + 1 :: 2, :-1] = errors @ swap
    filtered[[PLANT, NOISE]] = filtered[first_output + 2 * c : first_output + 2 * c + 2]

    output_origins = origin[1 : 1 + len(outputs)]
    model.predictors.origin[c, NOISE] = output_origins[c]
    model.predictors.origin[c, FIRST_INPUT:first_output] = origin[len(origin) - len(inputs) :]
    model.predictors.origin[c, first_output::2] = output_origins


def _set_information(model: Model, old: OldFilter, c: int) -> None:
    """P⁻¹ = U⁻ᵀ D⁻¹ U⁻¹ without the bias, in the new terms."""
    own = model.predictors
    arrays = old.arrays
    span = max(arrays["lags.outputs.highest"][c] - arrays["lags.outputs.lowest"][c], watch.LEAST_VARIANCE**0.5)
    floor = (bank.WATCH.floor * span / _SPAN) ** 2
    variance = arrays["noise.squares"][c] / max(arrays["noise.weight"][c], watch.LEAST_VARIANCE)
    learnt = arrays["counters"][1]
    model.watch.deviation[c] = span / _SPAN
    own.errors[c] = variance
    own.counters[c, predictor.LEARNT] = learnt
    own.sums[c, predictor.SCALE] = variance + floor
    own.sums[c, predictor.FLOOR] = floor
    own.sums[c, predictor.REACH] = predictor.FARTHEST * span
    own.sums[c, predictor.WEIGHT] = learnt / (variance + floor)

    first, end = own.counters[c, [predictor.TRANSIENTS, predictor.TERMS]]
    columns, entries = own.terms[c, first:end].T
    units = np.eye(1 + end - first)[1:]
    to_new = np.column_stack([_coefficients(model, c, unit)[columns, entries] for unit in units])
    upper = np.triu(arrays["columns"][c, old.member, 1:, 1:].T, 1) + np.eye(len(units))
    whitened = np.linalg.solve(upper, np.linalg.inv(to_new))
    diagonal = arrays["diagonal"][c, old.member, 1:] * (variance + floor)
    precisions = np.divide(1, diagonal, out=np.zeros_like(diagonal), where=diagonal > 0)
    own.gram[c, first:end, first:end] = np.tril(whitened.T * precisions @ whitened)
    own.gram[c, range(first), range(first)] = _KNOWN * own.sums[c, predictor.WEIGHT]
    colours = range(end, own.counters[c, predictor.SIZE] - 1)
    own.gram[c, colours, colours] = min(learnt, predictor.SCALE_MEMORY)  # As if its errors had been white
