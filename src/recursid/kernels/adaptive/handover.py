"""In a gap, and so in a forecast, the prediction passes from the quick bank to the model.

The quick bank is chosen for one step ahead, which says little of the slow dynamics that many steps depend on.

The model's covariance g steps into a gap is the sum of Hⱼ Σ Hⱼᵀ up to j = g, where Σ is that of the innovations and H
the outputs' response to one of them. The uncertainty of the coefficients is added to that.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive import filters
from recursid.kernels.adaptive.model import predictor
from recursid.kernels.adaptive.model.arrays import Model
from recursid.kernels.adaptive.model.fits import MEMORIES, SLOWEST
from recursid.kernels.adaptive.model.predictor import SIZE, TERMS
from recursid.kernels.adaptive.model.watch import IN_DOUBT, LEVEL, SINCE_SURPRISE
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram, spans
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.vectors import copy_rows, fill, fill_rows

# Found by trial on the studies.
_LENGTH = 10.0  # The samples of a gap after which the model alone predicts
_RUNAWAY = 1e4  # A model that is far off, and has this many times the quick bank's variance, is unstable.


class Gap(NamedTuple):
    length: Integers  # The samples in a row without any output
    filtered: Array  # [innovation, output] is the past of the model's response to it, as in `Predictors.filtered`.
    covariance: Array  # The sum so far


class Work(NamedTuple):
    responses: Array  # H, by [innovation, output], to an innovation of one deviation
    noise: Array  # The quick bank's covariance, for its correlations
    covariance: Array  # Of the model's prediction
    gram: Array
    predictor: predictor.Work


def start(model: Model) -> Gap:
    n_outputs = model.memory.y.shape[1]
    return Gap(
        length=np.zeros(1, np.int64),
        filtered=np.zeros((n_outputs, n_outputs, *model.predictors.filtered.shape[1:])),
        covariance=np.zeros((n_outputs, n_outputs)),
    )


def workspace(model: Model) -> Work:
    n_outputs = model.memory.y.shape[1]
    square = (n_outputs, n_outputs)
    return Work(
        responses=np.zeros(square),
        noise=np.zeros(square),
        covariance=np.zeros(square),
        gram=np.zeros(model.predictors.gram.shape[1:]),
        predictor=predictor.workspace(model.predictors),
    )


@inline
def note_noise(own: Work, quick: filters.State) -> None:
    """Before the quick bank learns from y, which the prediction must not see."""
    noise_estimate.plain(quick.noise, own.noise)


@helper
def widen(gap: Gap, own: Work, model: Model) -> None:
    """Bring the gap's covariance up to its length."""
    if gap.length[0] == 1:
        fill_rows(gap.covariance, 0.0)
        _add_step(gap, own, model, 0)
    _add_step(gap, own, model, gap.length[0])


@helper
def _add_step(gap: Gap, own: Work, model: Model, step: int) -> None:
    n_outputs = len(gap.covariance)
    for shocked in range(n_outputs):
        _respond(gap, own, model, shocked, step)

    for i in range(n_outputs):
        for j in range(n_outputs):
            correlation = own.noise[i, j] / np.sqrt(own.noise[i, i]) / np.sqrt(own.noise[j, j])
            for a in range(n_outputs):
                for b in range(n_outputs):
                    gap.covariance[a, b] += own.responses[i, a] * correlation * own.responses[j, b]


@inline
def _respond(gap: Gap, own: Work, model: Model, shocked: int, step: int) -> None:
    """One step of the response to the innovation of output `shocked`."""
    fits = model.fits
    predictors = model.predictors
    signals = own.predictor.signals
    responses = own.responses[shocked]
    residual = _response_of_residual(model, shocked, step)
    for c in range(len(responses)):
        if step == 0:
            fill_rows(gap.filtered[shocked, c], 0.0)
        responses[c] = predictor.predict(fits, c, gap.filtered[shocked, c])
    responses[shocked] += residual

    for c in range(len(responses)):
        fill(signals, 0.0)
        if step == 0:
            signals[fits.first_output + 2 * shocked + 1] = residual
        else:
            for b in range(len(responses)):
                signals[fits.first_output + 2 * b] = responses[b]
        own_residual = residual if c == shocked else 0.0
        plant = responses[c] - own_residual
        predictor.advance(fits, predictors, own.predictor, c, gap.filtered[shocked, c], plant, own_residual)


@inline
def _response_of_residual(model: Model, c: int, step: int) -> float:
    """The level keeps a share of each innovation, until ε has the variance that it has about its slowest mean."""
    errors = model.predictors.errors[c]
    memory = model.watch.counters[c, LEVEL]
    if step == 0:
        return np.sqrt(errors[memory])
    variance = errors[memory] / MEMORIES[memory] ** 2
    if memory < SLOWEST:  # A random walk adds half the variance of its step for each sample of a mean's memory.
        variance = max(variance, 2 * (errors[memory + 1] - errors[memory]) / (MEMORIES[memory + 1] - MEMORIES[memory]))
    return np.sqrt(variance) if errors[memory] + step * variance < errors[SLOWEST] else 0.0


@helper
def blend(gap: Gap, own: Work, model: Model, of_model: Array, seen: spans.Span, mean: Array, covariance: Array) -> None:
    """Move a prediction towards that `of_model`. While that is in doubt, their difference widens it."""
    copy_rows(own.covariance, gap.covariance)
    in_doubt = False
    for c in range(len(mean)):
        own.covariance[c, c] += _variance_of_coefficients(own, model, c)
        in_doubt |= model.watch.counters[c, SINCE_SURPRISE] < IN_DOUBT
        far_off = abs(of_model[c] - mean[c]) > spans.width(seen, c)
        if far_off and own.covariance[c, c] > _RUNAWAY * covariance[c, c]:
            return

    share = min(gap.length[0] / _LENGTH, 1.0)
    for a in range(len(mean)):
        for b in range(len(mean)):
            covariance[a, b] += share * (own.covariance[a, b] - covariance[a, b])
            if in_doubt:
                covariance[a, b] += share * (of_model[a] - mean[a]) * (of_model[b] - mean[b])
    for c in range(len(mean)):
        mean[c] += share * (of_model[c] - mean[c])


@inline
def _variance_of_coefficients(own: Work, model: Model, c: int) -> float:
    """ψᵀ P ψ for the gradient ψ of the prediction. It is what a regression on the target ψ would explain."""
    predictors = model.predictors
    scratch = own.predictor
    last = predictors.counters[c, SIZE] - 1
    copy_rows(own.gram, predictors.gram[c])
    fill(own.gram[last], 0.0)
    for j in range(predictors.counters[c, TERMS]):
        regressor = predictors.filtered[c, predictors.terms[c, j, 0], predictors.terms[c, j, 1]]
        own.gram[last, j] = regressor - predictors.means[c, model.watch.counters[c, LEVEL], j]
    return gram.solve(own.gram, last + 1, scratch.free, 0.0, scratch.factor, scratch.step)
