"""The short-term estimate, against which `change` tests the model.

It is a Kalman filter of what must be added to the model's coefficients, and regresses on the measured y behind the
model's prefilter, so it is exact for a plant of any speed. It starts afresh when the model is surprised, and otherwise
now and then. It has its own level and an unknown first state. So a load moves only those, and leaves the rest at zero.

Given time, a regression on y would fit its poles to a load that cycles or wanders. So under such a load it regresses on
the model's z instead, except just after a surprise. That is exact only for a small difference, as a drift makes.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive.model import cusum, predictor
from recursid.kernels.adaptive.model.arrays import Model, Work
from recursid.kernels.adaptive.model.fits import BIAS, MEMORIES, NOISE, ORDER, PLANT, filter_step
from recursid.kernels.adaptive.model.predictor import LEARNT, TERMS, TRANSIENTS, WEIGHT
from recursid.kernels.adaptive.model.watch import (
    AFTER_SURPRISE,
    AT_REST,
    CHALLENGER_AGE,
    CHALLENGER_FROM,
    DETECTIONS,
    LEVEL,
    NUISANCE,
    OF_CHALLENGER,
    USES_Y,
    Watch,
    floor_variance,
    is_probing,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans
from recursid.kernels.numerics.factored import absorb, distance, project
from recursid.kernels.numerics.vectors import dot, fill, fill_rows

_DIFFUSE = 1e4  # The prior variance of what one term adds to y, over the variance of y
_UNKNOWN = 1e8  # The same for the level and the first state, which may have to make up for the terms
_MOVE = 0.1  # In deviations of y. A response that moves by less is at rest.
_LARGEST_SQUARE = 100.0  # An innovation counts in the deviance for at most ten deviations. Found by trial.


@helper
def noise_variance(model: Model, work: Work, c: int) -> float:
    """With the floor: no plant is so linear that every misfit of a precise sensor should count."""
    floor = floor_variance(work.tuning, model.watch.deviation[c])
    return max(model.predictors.errors[c, model.watch.counters[c, LEVEL]], floor)


@inline
def has_load(model: Model, c: int) -> bool:
    """In a time series nothing tells a load from the plant."""
    return model.fits.n_inputs > 0 and predictor.is_coloured(model.predictors, c)


@helper
def restart(model: Model, c: int, now: int, after_surprise: bool) -> None:
    """After a surprise its level has no slope, since that would hide the response to a new gain for too long."""
    watch = model.watch
    own = model.predictors
    variance = watch.deviation[c] ** 2
    fill(watch.theta[c], 0.0)
    fill_rows(watch.columns[c], 0.0)
    fill(watch.diagonal[c], _UNKNOWN * variance)
    watch.diagonal[c, 1] = 0.0 if after_surprise else variance
    watch.theta[c, 0] = predictor.mean_residual(own, c, watch.counters[c, LEVEL])
    for j in range(own.counters[c, TRANSIENTS], own.counters[c, TERMS]):
        mean_square = own.gram[c, j, j] / own.sums[c, WEIGHT]
        is_free = mean_square > 0 and own.terms[c, j, 0] != NOISE
        watch.diagonal[c, NUISANCE + j] = _DIFFUSE * variance / mean_square if is_free else 0.0
    fill(watch.transient[c], 1.0)

    fill(watch.cusums[OF_CHALLENGER, c], 0.0)
    watch.response.lowest[c] = np.inf
    watch.response.highest[c] = -np.inf
    watch.deviance[c] = 0.0
    watch.signal_needed[c] = 0.0
    watch.colour_weight[c] = 0.0
    colour.clear(watch.colour, c)
    watch.counters[c, CHALLENGER_FROM] = now
    watch.counters[c, CHALLENGER_AGE] = 0
    watch.counters[c, AT_REST] = 0
    watch.counters[c, AFTER_SURPRISE] = after_surprise
    watch.counters[c, USES_Y] = after_surprise or not has_load(model, c)
    watch.counters[c, DETECTIONS] = 0


@inline
def learn(model: Model, work: Work, c: int, residual: float, model_error: float) -> bool:
    """From a sample whose ε is `residual`. Returns whether it is a surprise to the challenger."""
    watch = model.watch
    scratch = work.predictor
    size = NUISANCE + model.predictors.counters[c, TERMS]
    theta = watch.theta[c, :size]
    diagonal = watch.diagonal[c, :size]
    noise = noise_variance(model, work, c)
    _build_regressor(model, c, scratch.row)
    error = residual - dot(theta, scratch.row)
    variance = project(watch.columns[c], diagonal, scratch.row, scratch.values, noise)
    absorb(watch.columns[c], diagonal, scratch.values, noise, error, theta, scratch.values)

    # The level follows a random walk. It comes first in the UD factors, so its step adds to D[0] alone.
    walk = noise / MEMORIES[watch.counters[c, LEVEL]] ** 2
    if is_probing(watch, c):
        diagonal[0] += walk + (work.tuning.slack * watch.deviation[c]) ** 2
        threshold = work.tuning.doubt
    else:  # The model's level may be quick only because it makes up for a drift of the plant.
        diagonal[0] += walk * work.tuning.wander**2
        threshold = work.tuning.surprise

    # The challenger's loss has no log-variance, so it does not pay for its diffuse prior.
    innovation = error / np.sqrt(variance)
    watch.deviance[c] += min(model_error**2 / noise, _LARGEST_SQUARE) - min(innovation**2, _LARGEST_SQUARE)
    watch.colour_weight[c] = colour.MEMORY * watch.colour_weight[c] + 1
    colour.take(watch.colour, c, innovation)
    _note_response(watch, c, work.y[c] - residual)
    watch.counters[c, CHALLENGER_AGE] += 1
    return cusum.is_surprised(watch.cusums[OF_CHALLENGER, c], innovation, threshold)


@inline
def advance(model: Model, c: int) -> None:
    """To the next sample, whether this one was a gap or not."""
    filter_step(model.fits.prefilters[c], model.fits.form[c, ORDER], model.watch.transient[c], 0.0)


@inline
def _note_response(watch: Watch, c: int, response: float) -> None:
    spans.cover_value(watch.response, c, response)
    watch.counters[c, AT_REST] += 1
    if abs(response - watch.resting_at[c]) > _MOVE * watch.deviation[c]:
        watch.resting_at[c] = response
        watch.counters[c, AT_REST] = 0


@inline
def _build_regressor(model: Model, c: int, regressor: Array) -> None:
    """The model's, but mostly with y = z + ε in place of z, and with a load's transient in place of the first."""
    own = model.predictors
    regressor[0] = 1.0
    regressor[1] = model.watch.counters[c, CHALLENGER_AGE]
    for j in range(own.counters[c, TERMS]):
        column = own.terms[c, j, 0]
        entry = own.terms[c, j, 1]
        value = own.filtered[c, column, entry]
        if column == BIAS:
            value = model.watch.transient[c, entry]
        elif column == PLANT and model.watch.counters[c, USES_Y]:
            value += own.filtered[c, NOISE, entry]
        elif column == NOISE:
            value = 0.0
        regressor[NUISANCE + j] = value


@inline
def follow(model: Model, c: int, step: Array) -> None:
    """The model has taken this step, and the challenger stays where it was."""
    own = model.predictors
    for j in range(own.counters[c, TERMS]):
        if j >= own.counters[c, TRANSIENTS] and model.watch.diagonal[c, NUISANCE + j] > 0:
            model.watch.theta[c, NUISANCE + j] -= step[j]
        else:
            model.watch.theta[c, 0] -= step[j] * own.means[c, 0, j]


@helper
def chi_square(model: Model, work: Work, c: int, of_difference: float, of_inputs: float) -> float:
    """vᵀ P⁻¹ v, with the level and the first state left free.

    v is a sum of the challenger's difference from the model, and of the model's coefficients of the inputs.
    """
    own = model.predictors
    vector = work.predictor.row
    plant = slice(NUISANCE + own.counters[c, TRANSIENTS], NUISANCE + own.counters[c, TERMS])
    for j in range(own.counters[c, TERMS]):
        vector[NUISANCE + j] = of_difference * model.watch.theta[c, NUISANCE + j]
        vector[NUISANCE + j] += of_inputs * predictor.input_coefficient(model.fits, own, c, j)
    return distance(model.watch.columns[c, plant, plant], model.watch.diagonal[c, plant], vector[plant])


@inline
def difference(model: Model, work: Work, c: int, step: Array) -> float:
    """Fill `step` with the way from the model to the challenger. Returns its share of the model's information."""
    own = model.predictors
    fill(step, 0.0)
    information = 0.0
    for a in range(own.counters[c, TRANSIENTS], own.counters[c, TERMS]):
        step[a] = model.watch.theta[c, NUISANCE + a]
        of_input = predictor.input_coefficient(model.fits, own, c, a)
        for b in range(a + 1):
            entry = own.gram[c, a, b] if a == b else 2 * own.gram[c, a, b]
            information += of_input * entry * predictor.input_coefficient(model.fits, own, c, b)
    if model.fits.n_inputs == 0:
        return min(model.watch.counters[c, CHALLENGER_AGE] / own.counters[c, LEARNT], 1.0)
    return min(chi_square(model, work, c, 0.0, 1.0) / information, 1.0)
