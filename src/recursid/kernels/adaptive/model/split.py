"""Looks back over the samples of a refit, for a point at which the plant changed.

A refit on the samples of two plants gives a blend of them. So the winner goes through its samples once more, and at
points along the way a score test asks whether those before and those after want different coefficients (Andrews,
*Tests for parameter instability and structural change with unknown change point*, 1993). The point with the largest χ²
is the *split*. Its difference, signal and size are those of `change`, with P the sum of both sides' covariances.

During that pass, the slot `TRIAL` has the normal equations of the samples so far, and `CURRENT` has those of all.
"""

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive.model import change, predictor
from recursid.kernels.adaptive.model.arrays import (
    CURRENT,
    DIFFERENCE,
    END,
    FIRST,
    POSITION,
    SHORTER_SIDE,
    SIGNAL,
    SPLIT_AT,
    TRIAL,
    Model,
    Work,
)
from recursid.kernels.adaptive.model.fits import NOISE
from recursid.kernels.adaptive.model.predictor import LEARNT, SIZE, TERMS, TRANSIENTS
from recursid.kernels.adaptive.model.watch import DISPUTED, LARGE, NONE, SMALL
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram
from recursid.kernels.numerics.vectors import fill

_POINTS = 48  # About so many are tried in one pass.
_LEAST_STRIDE = 8  # Samples between two of them

# Found by trial on the studies.
_LEAST_AGE = 10  # Samples for each parameter that each side needs
_LATE = 3  # In strides: how far a split may lie after the change
_WEAK_SIGNAL = 0.5  # In thresholds: the least signal. It is low, since a blend's own errors count as noise.
_LOW_READING = 0.5  # The share of a change's size that a score test may show
_GROSS = 0.3  # A size whose own errors hold its χ² down so far that the plain threshold must do,
_STRONG_SIGNAL = 4.0  # if it has this much signal. With less, a load can pass for it.


@inline
def stride(model: Model) -> int:
    counters = model.search.counters
    return max((counters[END] - counters[FIRST]) // _POINTS, _LEAST_STRIDE)


@inline
def try_here(model: Model, work: Work) -> None:
    """Make the present position the split, if it is the best so far. Noise may change, except in a time series."""
    own = model.predictors
    found = model.search.split
    free = work.predictor.free
    is_series = model.fits.n_inputs == 0
    fill(free, 0.0)
    for j in range(own.counters[TRIAL, TRANSIENTS], own.counters[TRIAL, TERMS]):
        free[j] = is_series or own.terms[TRIAL, j, 0] != NOISE

    before = _explained(model, work, 1.0, 0.0)
    after = _explained(model, work, -1.0, 1.0)
    difference = before + after - _explained(model, work, 0.0, 1.0)
    if difference > found[DIFFERENCE]:
        samples = own.counters[TRIAL, LEARNT]
        found[DIFFERENCE] = difference
        found[SHORTER_SIDE] = min(samples, own.counters[CURRENT, LEARNT] - samples)
        found[SIGNAL] = change.SERIES_SIGNAL * found[SHORTER_SIDE] if is_series else _signal(model, work)
        found[SPLIT_AT] = model.search.counters[POSITION] + stride(model)  # The change may lie up to the next point.
    fill(free, 1.0)


@helper
def _explained(model: Model, work: Work, of_earlier: float, of_all: float) -> float:
    """The χ² that a Gauss-Newton step would gain, by this sum of the normal equations."""
    _combine(model, work, of_earlier, of_all)
    return _solve(model, work, work.gram, work.predictor.free)


@helper
def _combine(model: Model, work: Work, of_earlier: float, of_all: float) -> None:
    """Fill `work.gram` with a weighted sum of the normal equations of the earlier samples and of all."""
    own = model.predictors
    for a in range(own.counters[TRIAL, SIZE]):
        for b in range(a + 1):
            work.gram[a, b] = of_earlier * own.gram[TRIAL, a, b] + of_all * own.gram[CURRENT, a, b]


@inline
def _solve(model: Model, work: Work, equations: Array, free: Array) -> float:
    """Returns the χ² that is explained, and leaves the solution in `work.predictor.step`."""
    scratch = work.predictor
    size = model.predictors.counters[TRIAL, SIZE]
    return gram.solve(equations, size, free, gram.LIGHT_DAMPING, scratch.factor, scratch.step)


@inline
def _signal(model: Model, work: Work) -> float:
    """bᵀ (G₁⁻¹ + G₂⁻¹)⁻¹ b = bᵀ G₁ b - (G₁ b)ᵀ G⁻¹ (G₁ b), where G = G₁ + G₂ is the Gram matrix of all samples.

    b is that of the earlier side, since a blend's can be 0.
    """
    own = model.predictors
    scratch = work.predictor
    target = own.counters[TRIAL, SIZE] - 1
    n_terms = own.counters[TRIAL, TERMS]
    is_input = scratch.row
    fill(is_input, 0.0)
    for j in range(n_terms):
        is_input[j] = predictor.is_input(model.fits, own.terms[TRIAL, j, 0])
    _solve(model, work, own.gram[TRIAL], is_input)
    earlier = scratch.step
    for j in range(n_terms):
        earlier[j] += predictor.input_coefficient(model.fits, own, TRIAL, j)

    _combine(model, work, 0.0, 1.0)
    of_earlier = 0.0
    for a in range(n_terms):
        entry = 0.0
        for b in range(n_terms):
            entry += own.gram[TRIAL, max(a, b), min(a, b)] * earlier[b]
        work.gram[target, a] = entry
        of_earlier += entry * earlier[a]
    return of_earlier - _solve(model, work, work.gram, scratch.free)


@inline
def test(model: Model, work: Work, direct: Integers, c: int, now: int) -> bool:
    """Returns whether the plant is a new one from the split on, and reports a large change."""
    first = int(model.search.split[SPLIT_AT])
    kind = _kind_of_change(model, work, c)
    if kind == NONE or change.is_all_feedback(model, work, direct, first, now):
        return False
    # If the inputs were steered before it, the samples have only become better.
    earliest = first - _LATE * stride(model)
    if kind == LARGE and not change.is_all_feedback(model, work, direct, model.search.counters[FIRST], earliest):
        change.report(model.watch, c, earliest, now - 1)
    return True


@inline
def _kind_of_change(model: Model, work: Work, c: int) -> int:
    """`LARGE`, `SMALL` or `NONE`. Less evidence will do if the challenger has found a difference too."""
    tuning = work.tuning
    found = model.search.split
    n_parameters = predictor.n_parameters(model.predictors, c)
    threshold = change.threshold_for(tuning, n_parameters)
    age = found[SHORTER_SIDE] / n_parameters
    if found[DIFFERENCE] <= threshold or age <= _LEAST_AGE:
        return NONE

    size = change.relative_size(found[DIFFERENCE], found[SIGNAL], _WEAK_SIGNAL * threshold)
    disputed = model.watch.counters[c, DISPUTED]
    if disputed == NONE:
        is_certain = size > tuning.change and found[DIFFERENCE] > tuning.caution * threshold
        is_gross = size > _GROSS and found[SIGNAL] > _STRONG_SIGNAL * threshold
        return LARGE if is_certain or is_gross else NONE
    least_large = _LOW_READING * tuning.change if disputed == LARGE else tuning.change
    if size > least_large:
        return LARGE
    return SMALL if size > tuning.drift and age > change.MATURE_AGE else NONE
