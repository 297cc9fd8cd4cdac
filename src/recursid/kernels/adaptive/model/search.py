"""Refits an output's model on the stored samples. One *round* tries each of the `proposals`, and keeps the best.

A recursive estimate cannot choose its order, and can settle in a local minimum. So each proposal is fitted in batch,
by Levenberg-Marquardt steps of one *pass* through the samples each. The lowest Bayesian information criterion wins.

The work is spread over the live samples, a fixed amount for each. So no sample is held up, and no result depends on
timing. At the end of a round the winner looks for a `split`, catches up with the live samples, and becomes the model.
"""

import numpy as np

from recursid._arrays import Integers
from recursid.kernels.adaptive.model import fits as forms
from recursid.kernels.adaptive.model import predictor, proposals, schedule, split, tracker
from recursid.kernels.adaptive.model.arrays import (
    BEST,
    BEST_LOSS,
    CATCHING_UP,
    CURRENT,
    CURRENT_LOSS,
    DAMPING,
    DEVIATION,
    END,
    FIRST,
    FIRST_SCALE,
    IDLE,
    LINEAR,
    LOSS_TO_BEAT,
    OF_OUTPUT,
    PASSES,
    POLISHING,
    POSITION,
    PROPOSAL,
    ROUND_IMPROVED,
    ROUNDS,
    SPLITTING,
    STAGE,
    STARTING,
    TRIAL,
    Model,
    Work,
)
from recursid.kernels.adaptive.model.fits import COLOURED, COUPLED, FREE_NOISE, NOISE, ORDER, PLANT, SLOWEST
from recursid.kernels.adaptive.model.memory import LENGTH
from recursid.kernels.adaptive.model.predictor import FLOOR, LEARNT, LOSS, SCALE, SIZE, TERMS, TRANSIENTS, WEIGHT
from recursid.kernels.adaptive.model.watch import LEVEL, floor_variance
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import gram
from recursid.kernels.numerics.vectors import fill, fill_rows

_FIRST_DAMPING = 1e-5
_LEAST_DAMPING = 1e-11  # Just over the share at which `gram.solve` leaves a regressor out
_EASING = 10.0  # The factor by which the damping falls after a good step,
_STIFFENING = 30.0  # and that by which it rises after a bad one.
_CONVERGED = 0.5  # The predicted gain in the criterion under which no step follows. One parameter gains 1 by chance.
_LEAST_LEFT = 1e-11  # The least share of the errors that a step is predicted to leave, for a finite logarithm
_CLEARLY = 3.0  # The gain by which a proposal counts as better than the best
_SAMPLES_PER_TERM = 2  # A fit with fewer is not considered.
_IMPULSE_LENGTH = 256  # Samples. What is slower than that has little of a white noise's power.
_LEVEL_IN_GAP = 2  # The running mean that stands in for a missing ε, if that is coloured
_COST_OF_A_MEAN = 0.25  # In parameters. The running means overlap, and a wandering load needs only one or two of them.
_COST_OF_A_STEP = 60  # What the work between two passes costs, in samples


@helper
def proceed(model: Model, work: Work, direct: Integers, now: int) -> None:
    """Do one live sample's share of the round. `now` is the number of samples so far."""
    counters = model.search.counters
    effort = work.tuning.effort
    if now > counters[FIRST] + LENGTH:  # A long gap has held the round up, and its samples are gone.
        counters[STAGE] = IDLE
    while effort > 0 and counters[STAGE] != IDLE:
        end = now if counters[STAGE] == CATCHING_UP else counters[END]
        stop = min(end, counters[POSITION] + effort)
        if counters[STAGE] == SPLITTING:
            stop = min(end, counters[POSITION] + split.stride(model))
        effort -= stop - counters[POSITION] + _COST_OF_A_STEP
        _go_through(model, work, direct, stop)
        if stop < end:
            if counters[STAGE] == SPLITTING:
                split.try_here(model, work)
        elif counters[STAGE] == CATCHING_UP:
            counters[STAGE] = IDLE
            _add_priors(model, work)
            tracker.adopt(model, work, direct, counters[OF_OUTPUT], now)
        else:
            _end_pass(model, work, now)


@helper
def begin_round(model: Model, work: Work, now: int) -> None:
    """`schedule` has set its output and its samples."""
    counters = model.search.counters
    forms.assign(model.fits, BEST, counters[OF_OUTPUT])
    has_colour = model.watch.counters[counters[OF_OUTPUT], LEVEL] < SLOWEST and model.fits.n_inputs > 0
    model.fits.form[BEST, COLOURED] = has_colour
    if not has_colour:
        fill(model.fits.colour[BEST], 0.0)
    model.search.values[BEST_LOSS] = np.inf
    model.search.values[LOSS_TO_BEAT] = np.inf
    fill(model.search.split, 0.0)
    counters[PROPOSAL] = -1
    counters[ROUNDS] += 1
    counters[ROUND_IMPROVED] = False
    _next_proposal(model, work, now)


@helper
def _next_proposal(model: Model, work: Work, now: int) -> None:
    """The round ends early if its samples would no longer be stored."""
    counters = model.search.counters
    values = model.search.values
    last = len(work.proposals)
    if 0 < counters[PROPOSAL] < last and values[BEST_LOSS] < values[LOSS_TO_BEAT] - _CLEARLY:
        counters[ROUND_IMPROVED] = True
    values[LOSS_TO_BEAT] = values[BEST_LOSS]
    values[CURRENT_LOSS] = np.inf
    values[DAMPING] = _FIRST_DAMPING
    counters[PASSES] = 0

    stage = IDLE
    while stage == IDLE:
        counters[PROPOSAL] += 1
        if counters[PROPOSAL] == last:  # The winner is fitted once more, with the samples that have come meanwhile.
            counters[END] = now
            values[BEST_LOSS] = np.inf
            forms.assign(model.fits, TRIAL, BEST)
            stage = POLISHING
        elif counters[PROPOSAL] == last + 1 and values[BEST_LOSS] < np.inf:
            forms.assign(model.fits, TRIAL, BEST)
            stage = SPLITTING
        elif counters[PROPOSAL] > last or schedule.is_out_of_time(model, work, now):
            forms.assign(model.fits, TRIAL, BEST)
            model.fits.form[TRIAL, COLOURED] = model.fits.n_inputs > 0  # So that it can learn a load that comes later
            stage = CATCHING_UP
        else:
            row = work.proposals[counters[PROPOSAL]]
            stage = proposals.make(model.fits, row, counters[END] - counters[FIRST], counters[ROUNDS])
    _begin_pass(model, work, stage)


@helper
def _begin_pass(model: Model, work: Work, stage: int) -> None:
    fits = model.fits
    own = model.predictors
    search = model.search
    search.counters[STAGE] = stage
    search.counters[POSITION] = search.counters[FIRST]
    search.counters[PASSES] += 1
    forms.stabilise(fits, TRIAL, tracker.RADIUS, work.predictor.polynomials)
    forms.move_prefilter(fits, TRIAL)

    own.sums[TRIAL, SCALE] = search.values[FIRST_SCALE]
    predictor.restart(fits, own, TRIAL)
    gain = predictor.colour_gain(fits, TRIAL)
    if fits.form[TRIAL, FREE_NOISE]:
        _gather_impulse(model, work)
        for a in range(fits.form[TRIAL, ORDER]):
            for b in range(fits.form[TRIAL, ORDER]):
                gain += fits.theta[TRIAL, NOISE, a] * search.impulse[a, b] * fits.theta[TRIAL, NOISE, b]
    own.sums[TRIAL, FLOOR] = _floor(model, work) * gain


@inline
def _floor(model: Model, work: Work) -> float:
    return floor_variance(work.tuning, model.search.values[DEVIATION])


@inline
def _gather_impulse(model: Model, work: Work) -> None:
    """With a free noise model, the floor's white noise reaches ε through 1 - q⁻¹ c / F. This gives its variance."""
    fits = model.fits
    impulse = model.search.impulse
    fill_rows(impulse, 0.0)
    order = fits.form[TRIAL, ORDER]
    past = work.predictor.polynomials[0]
    fill(past, 1.0)
    for _ in range(_IMPULSE_LENGTH):
        for a in range(order):
            for b in range(order):
                impulse[a, b] += past[a] * past[b]
        forms.filter_step(fits.prefilters[TRIAL], order, past, 0.0)


@helper
def _go_through(model: Model, work: Work, direct: Integers, stop: int) -> None:
    fits = model.fits
    own = model.predictors
    memory = model.memory
    counters = model.search.counters
    scratch = work.predictor
    filtered = own.filtered[TRIAL]
    for k in range(counters[POSITION], stop):
        row = k % LENGTH
        predictor.take_inputs(fits, own, scratch, TRIAL, memory.u[row], direct)
        if fits.form[TRIAL, COUPLED]:
            predictor.take_outputs(fits, own, scratch, TRIAL, memory.y[row], memory.expected[row])
        plant = predictor.predict(fits, TRIAL, filtered)
        residual = predictor.target_of(fits, own, TRIAL, memory.y[row]) - plant
        if np.isnan(residual):
            residual = predictor.mean_residual(own, TRIAL, _LEVEL_IN_GAP if fits.form[TRIAL, COLOURED] else SLOWEST)
        else:
            if counters[STAGE] == CATCHING_UP:
                predictor.rate_means(own, TRIAL, residual, predictor.best_memory(fits, own, TRIAL))
            predictor.learn(fits, own, scratch, TRIAL, residual)
        if counters[STAGE] == STARTING:  # All coefficients are 0, so this regresses y on its own past.
            plant = residual
        predictor.advance(fits, own, scratch, TRIAL, filtered, plant, residual)
    counters[POSITION] = stop


@helper
def _add_priors(model: Model, work: Work) -> None:
    """What the floor's white noise and the prior on the colour add to the normal equations, and to the loss."""
    fits = model.fits
    own = model.predictors
    of_noise = _floor(model, work) * own.sums[TRIAL, WEIGHT]
    predictor.add_colour_prior(fits, own, TRIAL, of_noise, work.tuning.ridge)
    for memory in range(SLOWEST):
        own.sums[TRIAL, LOSS] += work.tuning.ridge * fits.colour[TRIAL, memory] ** 2
    if not fits.form[TRIAL, FREE_NOISE]:
        return
    order = fits.form[TRIAL, ORDER]
    first = 0
    while own.terms[TRIAL, first, 0] != NOISE:
        first += 1
    last = own.counters[TRIAL, SIZE] - 1
    for a in range(order):
        for b in range(order):
            entry = of_noise * model.search.impulse[a, b]
            own.gram[TRIAL, last, first + a] -= entry * fits.theta[TRIAL, NOISE, b]
            if b <= a:
                own.gram[TRIAL, first + a, first + b] += entry


@helper
def _end_pass(model: Model, work: Work, now: int) -> None:
    stage = model.search.counters[STAGE]
    _add_priors(model, work)
    if stage in (STARTING, LINEAR):
        _regress(model, work, stage == STARTING)
        _begin_pass(model, work, LINEAR if stage == STARTING else POLISHING)
    elif stage == POLISHING and _polish(model, work):
        _begin_pass(model, work, POLISHING)
    else:
        _next_proposal(model, work, now)


@inline
def _regress(model: Model, work: Work, starting: bool) -> None:
    """The least-squares step of the stages `STARTING` and `LINEAR`."""
    fits = model.fits
    own = model.predictors
    scratch = work.predictor
    n_terms = own.counters[TRIAL, TERMS]
    fill(scratch.free, 0.0 if starting else 1.0)
    for j in range(n_terms):
        column = own.terms[TRIAL, j, 0]
        scratch.free[j] = column != NOISE and (starting or column != PLANT)
    gram.solve(own.gram[TRIAL], own.counters[TRIAL, SIZE], scratch.free, _LEAST_DAMPING, scratch.factor, scratch.step)
    fill(scratch.free, 1.0)
    predictor.add_step(fits, TRIAL, own, TRIAL, scratch.step)
    if starting:
        proposals.finish_start(fits, scratch.polynomials)


@inline
def _polish(model: Model, work: Work) -> bool:
    """Judge the pass that has ended. Returns whether another is worth making, and if so its fit is in place."""
    fits = model.fits
    own = model.predictors
    scratch = work.predictor
    values = model.search.values
    loss = _criterion(model, work)
    if loss < values[CURRENT_LOSS]:
        values[CURRENT_LOSS] = loss
        values[DAMPING] = max(values[DAMPING] / _EASING, _LEAST_DAMPING)
        forms.assign(fits, CURRENT, TRIAL)
        predictor.assign(own, CURRENT, TRIAL)
    else:
        values[DAMPING] = max(values[DAMPING] * _STIFFENING, _FIRST_DAMPING)
    if loss < values[BEST_LOSS]:
        values[BEST_LOSS] = loss
        forms.assign(fits, BEST, TRIAL)
    if values[CURRENT_LOSS] == np.inf or model.search.counters[PASSES] >= work.tuning.passes:
        return False

    size = own.counters[CURRENT, SIZE]
    samples = own.counters[CURRENT, LEARNT]
    least = _LEAST_DAMPING if loss == values[CURRENT_LOSS] else values[DAMPING]
    explained = gram.solve(own.gram[CURRENT], size, scratch.free, least, scratch.factor, scratch.step)
    gain = -samples * np.log(max(1 - explained / samples, _LEAST_LEFT))
    if not (gain > _CONVERGED and values[CURRENT_LOSS] - work.tuning.hope * gain < values[BEST_LOSS]):
        return False
    if least < values[DAMPING]:
        gram.solve(own.gram[CURRENT], size, scratch.free, values[DAMPING], scratch.factor, scratch.step)
    forms.assign(fits, TRIAL, CURRENT)
    predictor.add_step(fits, TRIAL, own, CURRENT, scratch.step)
    return True


@inline
def _criterion(model: Model, work: Work) -> float:
    """The Bayesian information criterion. A term whose regressor never moves costs nothing."""
    own = model.predictors
    samples = own.counters[TRIAL, LEARNT]
    n_terms = own.counters[TRIAL, TERMS]
    last = own.counters[TRIAL, SIZE] - 1
    if samples < _SAMPLES_PER_TERM * last:
        return np.inf
    cost = _COST_OF_A_MEAN * (last - n_terms)
    for j in range(own.counters[TRIAL, TRANSIENTS], n_terms):
        if own.gram[TRIAL, j, j] > 0:
            cost += 1.0 if own.terms[TRIAL, j, 0] == NOISE else work.tuning.penalty
    return own.sums[TRIAL, LOSS] + cost * np.log(samples)
