"""Takes each sample through the parts of `AdaptiveARMAX`. The package's docstring is the map of them."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import feedback, filters, handover, inputs, outputs, recovery, rival, screening, trial
from recursid.kernels.adaptive.model import fits, memory, predictor, schedule, search, tracker
from recursid.kernels.adaptive.model.arrays import END, FIRST, IDLE, STAGE
from recursid.kernels.adaptive.model.watch import CONFIRMED, FITTED, PLANT_FROM, is_proven
from recursid.kernels.adaptive.state import Piece, State, Work
from recursid.kernels.compiler.compilation import helper, inline, large_kernel
from recursid.kernels.numerics import lags
from recursid.kernels.numerics.loop import is_bridged
from recursid.kernels.numerics.vectors import copy, fill, has_gap

_DRIFT_EVERY = 3  # The quick bank allows for the drift of this many samples at once. Found by trial.


@large_kernel
def run(state: State, work: Work, piece: Piece) -> None:
    for k in range(len(piece.y)):
        _take_sample(state, work, piece, k)
        if piece.peek:
            return


@inline
def _take_sample(state: State, work: Work, piece: Piece, k: int) -> None:
    u = piece.u[k]
    rejected = piece.rejected[k]
    for channel in range(len(rejected)):
        rejected[channel] = False
    inputs.screen_and_delay(state, work, u, rejected)

    drifts = state.sample[0] % _DRIFT_EVERY == 0
    work.quick.drift_samples[0] = _DRIFT_EVERY if drifts else 0
    if trial.is_open(state.trial) or trial.has_suspect_input(work.trial, u):
        rival.predict(state, work, u)
    rival_leads = state.trial.counters[trial.LEADS]
    if piece.peek and rival_leads:
        rival.report(work, piece, k)
        return
    recovery.predict(state.quick, work.quick, u, piece.mean[k], piece.covariance[k])
    if piece.peek and state.gap.length[0] == 0 and not is_bridged(state.quick):
        return  # Only in and after a gap does the rest bear on the prediction.

    predicts = not np.isnan(piece.mean[k, 0])  # It does not until its lags are full.
    if predicts and not (_is_empty(piece.given[k]) or trial.is_open(state.trial)):
        _look_for_feedback(state, work, piece.given[k])
    input_is_held = state.quick.lags.counters[lags.HELD_INPUT] > 0
    outcome = _update_quick_bank(state, work, piece, k)
    _update_model(state, work, piece, k, input_is_held)
    if piece.peek:
        return

    if rival_leads:
        rival.report(work, piece, k)
    if trial.is_open(state.trial):
        rival.learn(state, work, outcome)
    if not _is_empty(work.model.y):  # A forecast must leave the model as it is.
        if predicts:
            _act_on_feedback(state, work)
        _refit(state, work)
    if len(piece.history):
        _record_parameters(state, piece.history[k])


@inline
def _update_quick_bank(state: State, work: Work, piece: Piece, k: int) -> int:
    """Screen y against the prediction, and learn from what is left. Returns the outcome of any trial."""
    mean = piece.mean[k]
    copy(work.y, piece.given[k])
    copy(piece.y[k], piece.given[k])
    if state.screens:
        outputs.screen(state, work, piece, k)
    outcome = trial.PENDING
    if trial.is_open(state.trial):
        may_be_spike = screening.may_be_spike(state.outputs)
        outcome = trial.judge(state.trial, work.trial, work.y, mean, may_be_spike, is_proven(state.model.watch))
    recovery.learn(state.quick, work.quick, piece.u[k], work.y, mean, piece.covariance[k])
    return outcome


@helper
def _update_model(state: State, work: Work, piece: Piece, k: int, input_is_held: bool) -> None:
    """Predict with the model, and learn from the sound values. This ends the sample."""
    model = state.model
    own = work.model
    quick = state.quick
    copy(own.u, quick.lags.values[len(quick.origin) - len(own.u) :])
    tracker.predict(model, own, quick.direct)
    if state.screens:
        outputs.screen_coarse(state, work, piece, k)
    copy(own.y, piece.y[k])
    if input_is_held:
        fill(own.y, np.nan)
    _find_expected(state, work)
    _hand_over(state, work, piece, k, input_is_held)

    sample = state.sample[0]
    state.sample[0] += 1
    memory.store(model.memory, sample, own.u, own.y)
    for c in range(model.memory.expected.shape[1]):
        model.memory.expected[sample % memory.LENGTH, c] = own.expected[c]
    for c in range(len(own.y)):
        if not model.watch.counters[c, FITTED]:
            continue
        tracker.learn(model, own, quick.direct, c, sample + 1)
        if not np.isfinite(own.mean[c]):
            tracker.mend(model, c)


@inline
def _find_expected(state: State, work: Work) -> None:
    """Each output's prediction by the model. Until there is one, it is the quick bank's, or the last value."""
    own = work.model
    for c in range(len(own.y)):
        expected = own.mean[c]
        if np.isnan(expected):
            expected = own.y[c] - work.quick.residuals[c]
        if np.isnan(expected):
            expected = state.quick.lags.values[filters.last_output(state.quick, c)]
        own.expected[c] = expected


@inline
def _hand_over(state: State, work: Work, piece: Piece, k: int, input_is_held: bool) -> None:
    """Blend the two predictions if a gap came before this sample, and count the sample if it is a gap itself."""
    gap = state.gap
    length = gap.length[0]
    has_model = not has_gap(work.model.mean)
    if length > 0 and has_model:
        if length == 1:
            handover.widen(gap, work.gap, state.model, work.model, state.quick, 0)
        handover.widen(gap, work.gap, state.model, work.model, state.quick, length)
        if not input_is_held:
            seen = state.quick.lags.outputs
            handover.blend(gap, work.gap, state.model, work.model, seen, piece.mean[k], piece.covariance[k])
        tracker.predict(state.model, work.model, state.quick.direct)  # It restores the scratch arrays.

    gap.length[0] = length + 1 if has_model else 0
    for c in range(len(work.y)):
        if not (np.isnan(piece.given[k, c]) or piece.rejected[k, piece.u.shape[1] + c]):
            gap.length[0] = 0


@inline
def _is_empty(y: Array) -> bool:
    empty = True
    for c in range(len(y)):
        empty &= np.isnan(y[c])
    return empty


@helper
def _look_for_feedback(state: State, work: Work, y: Array) -> None:
    """The quick bank has predicted y, and has not yet learnt from it."""
    quick = state.quick
    plain = rival.LEAST_SQUARES
    n_inputs = len(quick.direct)
    for i in range(n_inputs):
        if not (state.feedback.undecided[i] and quick.direct[i]):
            continue
        present = len(quick.origin) - n_inputs + i
        move = quick.lags.values[present] - quick.lags.values[present - n_inputs]
        if feedback.is_noticed(state.feedback, work.feedback, i, move):
            state.feedback.noticed[i] = True
        for c in range(len(y)):
            error = y[c] - quick.origin[1 + c] - work.quick.predictions[c, plain]
            deviation = np.sqrt(filters.noise_variance(quick, c) * (1 + work.quick.leverages[c, plain]))
            feedback.check_direct_term(state.feedback, i, move, quick.theta[c, plain, present], error, deviation)


@helper
def _act_on_feedback(state: State, work: Work) -> None:
    quick = state.quick
    for i in range(len(quick.direct)):
        if quick.direct[i] and state.feedback.noticed[i]:
            recovery.drop_direct_term(quick, work.quick, i)
            _refit_without_direct_term(state, i)
    for c in range(len(work.y)):
        variance = filters.noise_variance(quick, c) * work.quick.variances[c]
        feedback.take_innovation(state.feedback, c, work.quick.innovations[c] / np.sqrt(variance))


@inline
def _refit_without_direct_term(state: State, i: int) -> None:
    model = state.model
    model.search.counters[STAGE] = IDLE
    for c in range(len(model.watch.counters)):
        predictor.drop_direct_term(model.fits, model.predictors, c, i)
        model.watch.counters[c, CONFIRMED] = False
        schedule.start_over(model.watch, c, model.watch.counters[c, PLANT_FROM], state.sample[0])


@helper
def _refit(state: State, work: Work) -> None:
    """Begin a round if one is due, and do this sample's share of it."""
    model = state.model
    now = state.sample[0]
    seen = state.quick.lags.inputs
    schedule.note_inputs(model.watch, seen, now)
    if schedule.prepare_round(model, work.model, seen, now):
        counters = model.search.counters
        if state.screens:
            depth = state.quick.lags.depth
            memory.drop_spikes(model.memory, state.outputs.resolution, counters[FIRST], counters[END], depth)
        schedule.measure(model, work.model)
        search.begin_round(model, work.model, now)
    search.proceed(model, work.model, state.quick.direct, now)


@helper
def _record_parameters(state: State, row: Array) -> None:
    """All that `estimators.adaptive.polynomials` needs of the model."""
    model = state.model
    place = 0
    for c in range(len(model.watch.counters)):
        row[place] = model.fits.form[c, fits.SPLIT]
        row[place + 1] = tracker.level(model, c)
        place += 2
        for part in (model.fits.prefilters[c], model.fits.theta[c], model.predictors.origin[c : c + 1]):
            for i in range(len(part)):
                copy(row[place:], part[i])
                place += part.shape[1]
