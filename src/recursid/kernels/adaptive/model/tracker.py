"""The model between its refits: a recursive prediction-error estimate, which forgets nothing of the plant.

Each sample adds to the normal equations that the last refit left, and every few samples they are solved (Ljung and
Söderström, *Theory and Practice of Recursive Identification*, 1983). The prefilter stays that of the refit.
"""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive.model import challenger, change, cusum, predictor, schedule, split
from recursid.kernels.adaptive.model import fits as forms
from recursid.kernels.adaptive.model.arrays import (
    BEST_LOSS,
    DEVIATION,
    IDLE,
    OF_OUTPUT,
    SPLIT_AT,
    STAGE,
    TRIAL,
    Model,
    Work,
)
from recursid.kernels.adaptive.model.fits import COUPLED, NOISE, SLOWEST
from recursid.kernels.adaptive.model.predictor import AVERAGED, FLOOR, INNOVATION, LEARNT, LOSS, SCALE, SIZE, TERMS
from recursid.kernels.adaptive.model.watch import (
    AFTER_SURPRISE,
    CHALLENGER_AGE,
    CHALLENGER_FROM,
    CONFIRMED,
    FITTED,
    IN_DOUBT,
    LEVEL,
    NEXT_REFIT,
    OF_MODEL,
    PROBING,
    SINCE_SURPRISE,
    floor_variance,
    forget_surprises,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram
from recursid.kernels.numerics.vectors import fill, fill_rows

RADIUS = 0.9999  # The largest root of a prefilter
_SOLVE_EVERY = 16  # Samples
_TEST_EVERY = 5  # The same for the test for a change
_COLOUR_MEMORY = 2000  # In samples. Loads come and go, so the weights of the running means forget.


@helper
def predict(model: Model, work: Work, direct: Integers) -> None:
    """Fill `work.mean` from the input in `work.u`, with NaN for an output that has no model yet."""
    own = model.predictors
    for c in range(len(work.mean)):
        work.mean[c] = np.nan
        if model.watch.counters[c, FITTED]:
            predictor.take_inputs(model.fits, own, work.predictor, c, work.u, direct)
            work.plant[c] = predictor.predict(model.fits, c, own.filtered[c])
            work.mean[c] = own.origin[c, NOISE] + work.plant[c] + level(model, c)


@inline
def level(model: Model, c: int) -> float:
    """What the loads add to output c now."""
    return predictor.mean_residual(model.predictors, c, model.watch.counters[c, LEVEL])


@helper
def learn(model: Model, work: Work, direct: Integers, c: int, now: int) -> None:
    """Take output c's model through the sample in `work`. `now` is the number of samples, with this one."""
    fits = model.fits
    own = model.predictors
    scratch = work.predictor
    if len(work.y) > 1:  # The scratch arrays are those of the last output.
        predictor.take_inputs(fits, own, scratch, c, work.u, direct)
    if fits.form[c, COUPLED]:
        predictor.take_outputs(fits, own, scratch, c, work.y, work.expected)

    error = work.y[c] - work.mean[c]
    if np.isnan(error):
        predictor.advance(fits, own, scratch, c, own.filtered[c], work.plant[c], level(model, c))
        challenger.advance(model, c)
        return
    residual = level(model, c) + error
    challenger_surprised = challenger.learn(model, work, c, residual, error)
    predictor.rate_means(own, c, residual, model.watch.counters[c, LEVEL])
    predictor.learn(fits, own, scratch, c, residual)
    predictor.advance(fits, own, scratch, c, own.filtered[c], work.plant[c], residual)
    challenger.advance(model, c)
    if own.counters[c, LEARNT] % _SOLVE_EVERY == 0 and own.counters[c, AVERAGED] > 1:
        _forget_colour(model, work, c)
        _take_step(model, work, c)
    _supervise(model, work, direct, c, now, challenger_surprised)


@inline
def _forget_colour(model: Model, work: Work, c: int) -> None:
    """Scaling their rows and columns widens the weights' covariance, and leaves that of the plant as it is."""
    own = model.predictors
    first = own.counters[c, TERMS]
    last = own.counters[c, SIZE] - 1
    lost = _SOLVE_EVERY / _COLOUR_MEMORY
    kept = np.sqrt(1 - lost)
    for a in range(first, last):
        for b in range(a + 1):
            own.gram[c, a, b] *= kept if b < first else kept**2
    floor = floor_variance(work.tuning, model.watch.deviation[c])
    of_noise = _SOLVE_EVERY * floor / own.sums[c, SCALE]
    predictor.add_colour_prior(model.fits, own, c, of_noise, lost * work.tuning.ridge)
    own.sums[c, FLOOR] = floor * predictor.colour_gain(model.fits, c)


@helper
def _take_step(model: Model, work: Work, c: int) -> None:
    own = model.predictors
    scratch = work.predictor
    last = own.counters[c, SIZE] - 1
    explained = gram.solve(own.gram[c], last + 1, scratch.free, gram.LIGHT_DAMPING, scratch.factor, scratch.step)
    for j in range(last):
        own.gram[c, last, j] = 0.0
    if np.isfinite(explained):
        _move(model, work, c, scratch.step)
    else:
        mend(model, c)


@helper
def _move(model: Model, work: Work, c: int, step: Array) -> None:
    """Add a step to the model's coefficients. The running means of ε and the challenger follow it."""
    own = model.predictors
    n_terms = own.counters[c, TERMS]
    predictor.add_step(model.fits, c, own, c, step)
    forms.stabilise(model.fits, c, RADIUS, work.predictor.polynomials)
    for j in range(n_terms):
        for memory in range(SLOWEST + 1):
            own.means[c, memory, n_terms] -= step[j] * own.means[c, memory, j]
    challenger.follow(model, c, step)


@inline
def _supervise(model: Model, work: Work, direct: Integers, c: int, now: int, challenger_surprised: bool) -> None:
    """A new surprise restarts the challenger, so that it has only samples from after it. Otherwise it is tested."""
    watch = model.watch
    own = model.predictors
    counters = watch.counters[c]
    surprised = cusum.is_surprised(watch.cusums[OF_MODEL, c], own.sums[c, INNOVATION], work.tuning.surprise)
    counters[SINCE_SURPRISE] += 1
    if surprised:
        counters[SINCE_SURPRISE] = 0
        own.counters[c, AVERAGED] = 0  # It is taken for a load, so the running means start afresh.
        schedule.after_surprise(watch, work, c, now)
        if counters[CONFIRMED] and not counters[AFTER_SURPRISE]:
            _drop_round(model, c)
    if counters[SINCE_SURPRISE] >= PROBING:
        counters[AFTER_SURPRISE] = False

    if challenger_surprised or (surprised and not counters[AFTER_SURPRISE]):
        challenger.restart(model, c, now, counters[SINCE_SURPRISE] < IN_DOUBT)
    elif counters[CHALLENGER_AGE] % _TEST_EVERY == 0:
        if counters[SINCE_SURPRISE] > IN_DOUBT:
            counters[LEVEL] = predictor.best_memory(model.fits, own, c)
        if change.test(model, work, direct, c, now):
            _take_challenger(model, work, c, now)


@inline
def _drop_round(model: Model, c: int) -> None:
    """Its samples may be of a plant that is no more."""
    if model.search.counters[OF_OUTPUT] == c:
        model.search.counters[STAGE] = IDLE


@inline
def _take_challenger(model: Model, work: Work, c: int, now: int) -> None:
    """The model gets the challenger's estimate and is left no surer than it. A refit on its samples follows."""
    own = model.predictors
    step = work.predictor.step
    kept = challenger.difference(model, work, c, step)
    _move(model, work, c, step)
    n_terms = own.counters[c, TERMS]
    last = own.counters[c, SIZE] - 1
    for a in range(last):
        own.gram[c, last, a] = 0.0
        for b in range(min(a + 1, n_terms)):
            own.gram[c, a, b] *= kept if a < n_terms else 0.0
    own.counters[c, AVERAGED] = 0
    forget_surprises(model.watch, c)
    _drop_round(model, c)
    schedule.start_over(model.watch, c, model.watch.counters[c, CHALLENGER_FROM], now)
    challenger.restart(model, c, now, False)


@helper
def adopt(model: Model, work: Work, direct: Integers, c: int, now: int) -> None:
    """The winner of a round has caught up, and becomes the model. If it is a blend of two plants, a refit follows."""
    own = model.predictors
    watch = model.watch
    if not np.isfinite(model.search.values[BEST_LOSS] + own.sums[TRIAL, LOSS]):
        return
    forms.assign(model.fits, c, TRIAL)
    predictor.assign(own, c, TRIAL)
    watch.deviation[c] = model.search.values[DEVIATION]
    watch.counters[c, FITTED] = True
    watch.counters[c, LEVEL] = predictor.best_memory(model.fits, own, c)
    forget_surprises(watch, c)
    fill(own.gram[c, own.counters[c, SIZE] - 1], 0.0)  # The search has taken every step that was of use.
    challenger.restart(model, c, now, False)
    is_blend = work.tuning.splits > 0 and split.test(model, work, direct, c, now)
    schedule.after_round(model, work, c)
    if is_blend:
        schedule.start_over(watch, c, int(model.search.split[SPLIT_AT]), now)


@helper
def mend(model: Model, c: int) -> None:
    """After an overflow the output has no model, until a refit has made one from the stored samples."""
    model.watch.counters[c, FITTED] = False
    model.watch.counters[c, CONFIRMED] = False
    _drop_round(model, c)
    model.watch.counters[c, NEXT_REFIT] = 0
    fill_rows(model.fits.theta[c], 0.0)
    fill(model.fits.prefilters[c], 0.0)
    fill(model.fits.colour[c], 0.0)
    fill_rows(model.predictors.means[c], 0.0)
    fill(model.predictors.errors[c], 0.0)
