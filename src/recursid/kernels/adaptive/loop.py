"""Takes each sample through the parts of `AdaptiveARMAX`. The package's docstring is the map of them."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import (
    direct_terms,
    filters,
    handover,
    inputs,
    outputs,
    recovery,
    rival,
    screening,
    trial,
)
from recursid.kernels.adaptive.model import excitation, memory, schedule, search, tracker
from recursid.kernels.adaptive.model.arrays import END, FIRST
from recursid.kernels.adaptive.model.watch import FITTED, is_proven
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
        direct_terms.watch(state, work, piece.given[k])
    input_is_held = state.quick.lags.counters[lags.HELD_INPUT] > 0
    if state.gap.length[0] > 0:
        handover.note_noise(work.gap, state.quick)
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
            direct_terms.act(state, work)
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
    has_model = not has_gap(own.mean)
    if has_model and state.gap.length[0] > 0:
        handover.widen(state.gap, work.gap, model)
        if not input_is_held:
            handover.blend(state.gap, work.gap, model, own.mean, quick.lags.outputs, piece.mean[k], piece.covariance[k])
    state.gap.length[0] = state.gap.length[0] + 1 if has_model and _is_gap(piece, k) else 0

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
    if (sample + 1) % excitation.BLOCK == 0 and not piece.peek:
        excitation.end_block(
            model.excitation, own.excitation, model.memory, quick.lags.inputs, quick.direct, sample + 1
        )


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
def _is_gap(piece: Piece, k: int) -> bool:
    """Whether every output is missing or rejected."""
    gap = True
    for c in range(piece.y.shape[1]):
        gap &= np.isnan(piece.given[k, c]) or piece.rejected[k, piece.u.shape[1] + c]
    return gap


@inline
def _is_empty(y: Array) -> bool:
    empty = True
    for c in range(len(y)):
        empty &= np.isnan(y[c])
    return empty


@helper
def _refit(state: State, work: Work) -> None:
    """Begin a round if one is due, and do this sample's share of it."""
    model = state.model
    now = state.sample[0]
    seen = state.quick.lags.inputs
    schedule.note_inputs(model.watch, seen, now)
    if schedule.prepare_round(model, work.model, seen, now):
        counters = model.search.counters
        if state.screens and work.rules.hindsight:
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
        row[place] = tracker.level(model, c)
        place += 1
        for part in (model.fits.prefilters[c : c + 1], model.fits.theta[c], model.predictors.origin[c : c + 1]):
            for i in range(len(part)):
                copy(row[place:], part[i])
                place += part.shape[1]
