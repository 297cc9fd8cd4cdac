"""Takes a fit through samples, and gathers the normal equations of a Gauss-Newton step on its prediction errors.

`fits` gives the plant's part z. What is left, ε = y - z, holds the noise and the loads. It is predicted by a weighted
mean of its running means m, of all memories from one sample to thousands, so the innovation is

    e = ε - Σ wⱼ mⱼ(ε),    Σ wⱼ = 1.

That follows a random walk, a slow cycle or coloured noise alike, and no offset matters. The gradient of z goes through
the same filter. The innovations have a Student likelihood, whose scale follows their recent size.

The live estimate and each pass of a refit use these same functions. A predictor has the slot of its fit.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive.model import fits as forms
from recursid.kernels.adaptive.model.fits import (
    BIAS,
    COLOURED,
    FIRST_INPUT,
    FREE_NOISE,
    MEMORIES,
    NOISE,
    ORDER,
    OUTPUT,
    PLANT,
    SLOWEST,
    Fits,
)
from recursid.kernels.compiler import lanes
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram
from recursid.kernels.numerics.vectors import copy, copy_rows, fill, fill_rows

# `Predictors.counters`
(
    TRANSIENTS,  # The terms of the bias and the first state, which come first
    TERMS,  # All terms
    SIZE,  # Of the Gram matrix: the terms, any weights of the running means, and the innovation
    AVERAGED,  # Samples in the running means
    LEARNT,  # Samples in the Gram matrix
) = range(5)

# `Predictors.sums`
(
    SCALE,  # The variance of the recent innovations, with the floor
    FLOOR,  # The variance of a white noise that is taken to lie on y, so that no fit chases rounding
    REACH,  # The bound on z, so that an unstable model cannot overflow in a gap
    LOSS,  # Minus twice the log-likelihood
    WEIGHT,  # The sum of the samples' weights
    INNOVATION,  # The last, in its own deviations
) = range(6)

_GAINS = 1 / np.array(MEMORIES)
# The covariance of the running means of white noise, but for the slowest
MEANS_OF_NOISE = (np.outer(_GAINS, _GAINS) / (1 - np.outer(1 - _GAINS, 1 - _GAINS)))[:SLOWEST, :SLOWEST].copy()
FARTHEST = 1e3  # `REACH`, in deviations of y
SCALE_MEMORY = 500  # In samples. Long enough for a steady weight, and short enough to follow the noise.
_TAIL = 8  # The degrees of freedom of the likelihood. It costs 2 % of efficiency in Gaussian noise.
_LARGEST_SQUARE = 1e12  # Keeps the likelihood finite.
_CLEARLY = 0.85  # A quicker running mean must have less than this share of a slower one's errors.
_LASTING = 0.6  # The same against the slowest, with a free noise model. That would magnify a passing colour, if held.
_OUTLIER = 16.0  # In variances: the most for which one sample counts in `Predictors.errors`


class Predictors(NamedTuple):
    """The first axis is the slot. A *term* is an entry of a column whose coefficient is estimated."""

    counters: Integers
    sums: Array
    terms: Integers  # [term] is its column and its entry.
    origin: Array  # [column] is the level from which its signal is measured. That of ε is y's.
    filtered: Array  # [column] is the past of its signal over F, in powers of ∇.
    means: Array  # [memory] is the running mean of each term's regressor, and last that of ε.
    errors: Array  # [memory] is the recent mean square of ε less that running mean.
    gram: Array


class Work(NamedTuple):
    signals: Array  # [column] is its present value.
    values: Array  # The regressor of each term, and then ε
    row: Array
    free: Array  # For `gram.solve`
    factor: Array
    step: Array
    polynomials: Array  # Scratch


def start(fits: Fits, slots: int) -> Predictors:
    _, n_columns, width = fits.theta.shape
    n_outputs = (n_columns - fits.first_output) // 2
    n_terms = most_terms(width - 1, fits.n_inputs, n_outputs)
    size = lanes.whole(n_terms + SLOWEST + 1)
    return Predictors(
        counters=np.zeros((slots, LEARNT + 1), np.int64),
        sums=np.zeros((slots, INNOVATION + 1)),
        terms=np.zeros((slots, n_terms, 2), np.int64),
        origin=np.zeros((slots, n_columns)),
        filtered=np.zeros((slots, n_columns, width)),
        means=np.zeros((slots, len(MEMORIES), lanes.whole(n_terms + 1))),
        errors=np.zeros((slots, len(MEMORIES))),
        gram=np.zeros((slots, size, size)),
    )


def most_terms(degree: int, n_inputs: int, n_outputs: int) -> int:
    return degree * (1 + n_inputs + 2 * n_outputs) + n_inputs


def workspace(predictors: Predictors) -> Work:
    _, n_columns, width = predictors.filtered.shape
    size = predictors.gram.shape[1]
    return Work(
        signals=np.zeros(n_columns),
        values=np.zeros(size),
        row=np.zeros(size),
        free=np.ones(size),
        factor=np.zeros((size, size)),
        step=np.zeros(size),
        polynomials=np.zeros((4, width)),
    )


@helper
def restart(fits: Fits, own: Predictors, slot: int) -> None:
    """List the terms of the fit, and forget all samples."""
    degree = fits.prefilters.shape[1]
    own_output = fits.first_output + 2 * fits.form[slot, OUTPUT]
    fill_rows(own.filtered[slot], 0.0)
    fill_rows(own.means[slot], 0.0)
    fill_rows(own.gram[slot], 0.0)
    count = 0
    for transients in (True, False):
        own.counters[slot, TRANSIENTS] = count
        for column in range(forms.n_columns(fits, slot)):
            is_fixed = own_output <= column < own_output + 2 or (column == NOISE and not fits.form[slot, FREE_NOISE])
            if is_fixed or (column == BIAS) != transients:
                continue
            for entry in range(degree + 1):
                if entry < fits.form[slot, ORDER] or (is_input(fits, column) and entry == degree):
                    own.terms[slot, count, 0] = column
                    own.terms[slot, count, 1] = entry
                    count += 1
    own.counters[slot, TERMS] = count
    own.counters[slot, SIZE] = count + 1 + SLOWEST * fits.form[slot, COLOURED]
    own.counters[slot, AVERAGED] = 0
    own.counters[slot, LEARNT] = 0
    own.sums[slot, LOSS] = 0.0
    own.sums[slot, WEIGHT] = 0.0
    fill(own.errors[slot], own.sums[slot, SCALE])


@helper
def assign(own: Predictors, target: int, source: int) -> None:
    for i in range(own.counters.shape[1]):
        own.counters[target, i] = own.counters[source, i]
    for j in range(own.terms.shape[1]):
        own.terms[target, j, 0] = own.terms[source, j, 0]
        own.terms[target, j, 1] = own.terms[source, j, 1]
    copy(own.sums[target], own.sums[source])
    copy(own.origin[target], own.origin[source])
    copy(own.errors[target], own.errors[source])
    copy_rows(own.filtered[target], own.filtered[source])
    copy_rows(own.means[target], own.means[source])
    copy_rows(own.gram[target], own.gram[source])


@inline
def n_parameters(own: Predictors, slot: int) -> int:
    """The terms, with the bias and the first state counted as one."""
    return 1 + own.counters[slot, TERMS] - own.counters[slot, TRANSIENTS]


@inline
def is_input(fits: Fits, column: int) -> bool:
    return FIRST_INPUT <= column < fits.first_output


@helper
def input_coefficient(fits: Fits, own: Predictors, slot: int, j: int) -> float:
    """That of term j, or 0 if it is not an input's."""
    column = own.terms[slot, j, 0]
    if is_input(fits, column):
        return fits.theta[slot, column, own.terms[slot, j, 1]]
    return 0.0


@inline
def take_inputs(fits: Fits, own: Predictors, work: Work, slot: int, u: Array, direct: Integers) -> None:
    work.signals[BIAS] = 1.0
    for i in range(len(u)):
        column = FIRST_INPUT + i
        value = u[i] - own.origin[slot, column]
        work.signals[column] = value
        own.filtered[slot, column, -1] = value if direct[i] else 0.0


@helper
def take_outputs(fits: Fits, own: Predictors, work: Work, slot: int, y: Array, expected: Array) -> None:
    """For a coupled fit. `expected` is each output less its innovation, and stands in for a missing one."""
    for c in range(len(expected)):
        column = fits.first_output + 2 * c
        work.signals[column] = expected[c] - own.origin[slot, column]
        work.signals[column + 1] = 0.0 if np.isnan(y[c]) else y[c] - expected[c]


@helper
def predict(fits: Fits, slot: int, filtered: Array) -> float:
    """z, from the past in `filtered`."""
    theta = fits.theta[slot]
    direct = fits.prefilters.shape[1]
    total = 0.0
    for column in range(forms.n_columns(fits, slot)):
        share = theta[column, direct] * filtered[column, direct]
        for i in range(fits.form[slot, ORDER]):
            share += theta[column, i] * filtered[column, i]
        total += share
    return total


@helper
def advance(fits: Fits, own: Predictors, work: Work, slot: int, filtered: Array, plant: float, residual: float) -> None:
    """Take z, ε and the other `work.signals` through 1 / F."""
    reach = own.sums[slot, REACH]
    work.signals[PLANT] = min(max(plant, -reach), reach)
    work.signals[NOISE] = residual
    for column in range(forms.n_columns(fits, slot)):
        forms.filter_step(fits.prefilters[slot], fits.form[slot, ORDER], filtered[column], work.signals[column])


@inline
def target_of(fits: Fits, own: Predictors, slot: int, y: Array) -> float:
    """The fit's own output, from its origin."""
    return y[fits.form[slot, OUTPUT]] - own.origin[slot, NOISE]


@inline
def mean_residual(own: Predictors, slot: int, memory: int) -> float:
    return own.means[slot, memory, own.counters[slot, TERMS]]


@helper
def learn(fits: Fits, own: Predictors, work: Work, slot: int, residual: float) -> None:
    """Add a sample whose ε is `residual`."""
    n_terms = own.counters[slot, TERMS]
    values = work.values
    for j in range(n_terms):
        values[j] = own.filtered[slot, own.terms[slot, j, 0], own.terms[slot, j, 1]]
    values[n_terms] = residual
    _pad(values, n_terms + 1)

    averaged = own.counters[slot, AVERAGED]
    quickest = 0 if fits.form[slot, COLOURED] else SLOWEST
    own.sums[slot, INNOVATION] = 0.0
    if averaged > 0:
        _whiten(fits, own, work, slot, quickest)
        _add_innovation(fits, own, work, slot, averaged / (averaged + 1))  # A mean of few samples has noise itself.

    own.counters[slot, AVERAGED] = averaged + 1
    plain_mean = 1 / (averaged + 1)
    for memory in range(quickest, SLOWEST + 1):
        gain = max(_GAINS[memory], plain_mean)
        means = own.means[slot, memory]
        lanes.add_difference(means, n_terms + 1, gain, values, means)


@inline
def _pad(values: Array, count: int) -> None:
    """With zeros, up to whole lanes."""
    while count % lanes.LANES:
        values[count] = 0.0
        count += 1


@inline
def _whiten(fits: Fits, own: Predictors, work: Work, slot: int, quickest: int) -> None:
    """Fill `work.row` with the gradient of the prediction, and then the innovation."""
    n_terms = own.counters[slot, TERMS]
    row = work.row
    slowest = own.means[slot, SLOWEST]
    for j in range(n_terms + 1):
        row[j] = work.values[j] - slowest[j]
    for memory in range(quickest, SLOWEST):
        lanes.add_difference(row, n_terms + 1, -fits.colour[slot, memory], own.means[slot, memory], slowest)
    innovation = row[n_terms]
    for memory in range(quickest, SLOWEST):
        row[n_terms + memory] = own.means[slot, memory, n_terms] - slowest[n_terms]
    row[own.counters[slot, SIZE] - 1] = innovation
    _pad(row, own.counters[slot, SIZE])


@inline
def _add_innovation(fits: Fits, own: Predictors, work: Work, slot: int, share: float) -> None:
    """By iteratively reweighted least squares. `share` is the part of the innovation's variance that is the noise's."""
    sums = own.sums[slot]
    size = own.counters[slot, SIZE]
    innovation = work.row[size - 1]
    scale = sums[SCALE]
    square = min(share * (innovation**2 + sums[FLOOR]) / scale, _LARGEST_SQUARE)
    weight = (_TAIL + 1) / (_TAIL + square)
    gram.add_row(own.gram[slot], size, work.row, share * weight / scale)

    learnt = own.counters[slot, LEARNT] + 1
    own.counters[slot, LEARNT] = learnt
    sums[INNOVATION] = innovation * np.sqrt(share / scale)
    sums[LOSS] += np.log(scale / weight ** (_TAIL + 1))
    sums[WEIGHT] += share * weight / scale
    sums[SCALE] += scale * (weight * square - 1) / min(learnt + 1, SCALE_MEMORY)


@helper
def rate_means(own: Predictors, slot: int, residual: float, best: int) -> None:
    """Note how well each running mean alone predicts ε. This comes before `learn`."""
    if own.counters[slot, AVERAGED] == 0:
        return
    limit = _OUTLIER * max(own.errors[slot, best], own.sums[slot, SCALE])
    gain = 1 / min(own.counters[slot, LEARNT] + 1, SCALE_MEMORY)
    for memory in range(SLOWEST + 1):
        square = min((residual - mean_residual(own, slot, memory)) ** 2, limit)
        own.errors[slot, memory] += gain * (square - own.errors[slot, memory])


@helper
def best_memory(fits: Fits, own: Predictors, slot: int) -> int:
    """Of the running mean that predicts ε best. That mean is the model's *level*."""
    best = SLOWEST
    for memory in range(SLOWEST - 1, -1, -1):
        if own.errors[slot, memory] < _CLEARLY * own.errors[slot, best]:
            best = memory
    is_passing = own.errors[slot, best] > _LASTING * own.errors[slot, SLOWEST]
    return SLOWEST if is_passing and fits.form[slot, FREE_NOISE] else best


@helper
def is_coloured(own: Predictors, slot: int) -> bool:
    """Whether any running mean predicts ε clearly better than the slowest."""
    found = False
    for memory in range(SLOWEST):
        found |= own.errors[slot, memory] < _CLEARLY * own.errors[slot, SLOWEST]
    return found


@helper
def colour_gain(fits: Fits, slot: int) -> float:
    """The variance of e if ε is white, over that of ε."""
    gain = 1.0
    for a in range(SLOWEST):
        for b in range(SLOWEST):
            gain += fits.colour[slot, a] * MEANS_OF_NOISE[a, b] * fits.colour[slot, b]
    return gain


@helper
def add_colour_prior(fits: Fits, own: Predictors, slot: int, of_noise: float, ridge: float) -> None:
    """Add to the Gram matrix what the floor's white noise would, times `of_noise`, and a `ridge` towards white."""
    first = own.counters[slot, TERMS]
    last = own.counters[slot, SIZE] - 1
    for a in range(last - first):
        for b in range(SLOWEST):
            entry = of_noise * MEANS_OF_NOISE[a, b] + (ridge if a == b else 0.0)
            own.gram[slot, last, first + a] -= entry * fits.colour[slot, b]
            if b <= a:
                own.gram[slot, first + a, first + b] += entry


@helper
def add_step(fits: Fits, target: int, own: Predictors, slot: int, step: Array) -> None:
    """Add a solution of predictor `slot`'s normal equations to the coefficients of fit `target`."""
    n_terms = own.counters[slot, TERMS]
    for j in range(n_terms):
        fits.theta[target, own.terms[slot, j, 0], own.terms[slot, j, 1]] += step[j]
    for memory in range(own.counters[slot, SIZE] - 1 - n_terms):
        fits.colour[target, memory] += step[n_terms + memory]


@inline
def drop_direct_term(fits: Fits, own: Predictors, slot: int, i: int) -> None:
    """Of input i. Without its row and column in the Gram matrix, no later step brings it back."""
    column = FIRST_INPUT + i
    fits.theta[slot, column, -1] = 0.0
    for j in range(own.counters[slot, TERMS]):
        if own.terms[slot, j, 0] == column and own.terms[slot, j, 1] == fits.prefilters.shape[1]:
            for other in range(own.gram.shape[1]):
                own.gram[slot, j, other] = 0.0
                own.gram[slot, other, j] = 0.0
            for memory in range(SLOWEST + 1):
                own.means[slot, memory, j] = 0.0
