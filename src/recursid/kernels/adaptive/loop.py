"""Takes each sample through the parts of `AdaptiveARMAX`. The package's docstring is the map of them."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import (
    handover,
    inputs,
    keeper,
    memory,
    outputs,
    recovery,
    replay,
    rival,
    schedule,
    screening,
    trial,
)
from recursid.kernels.adaptive.state import Piece, State, Work
from recursid.kernels.adaptive.watch import CHOSEN, REPLAY_DUE, REPLAY_FROM, is_proven
from recursid.kernels.compiler.compilation import helper, inline, large_kernel
from recursid.kernels.numerics.loop import is_bridged
from recursid.kernels.numerics.vectors import copy, dot, has_gap

_DRIFT_EVERY = 3  # The quick bank allows for the drift of this many samples at once. Found by trial.


@large_kernel
def run(state: State, work: Work, piece: Piece) -> None:
    keeper.use_chosen(state.watch, state.slow, work.slow)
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
    if piece.peek and state.unmeasured[0] == 0 and not is_bridged(state.quick):
        return  # Only in and after a gap does the rest bear on the prediction.

    outcome = _update_quick_bank(state, work, piece, k)
    _update_slow_bank(state, work, piece, k)
    if piece.peek:
        return

    if rival_leads:
        rival.report(work, piece, k)
    if trial.is_open(state.trial):
        rival.learn(state, work, outcome)
    if state.watch.counters[REPLAY_DUE]:
        _replay(state, work)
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
        outcome = trial.judge(state.trial, work.trial, work.y, mean, may_be_spike, is_proven(state.watch))
    recovery.learn(state.quick, work.quick, piece.u[k], work.y, mean, piece.covariance[k])
    return outcome


@helper
def _update_slow_bank(state: State, work: Work, piece: Piece, k: int) -> None:
    """Predict with the model, learn from the sound values, and look for a change. This ends the sample."""
    slow = state.slow
    watch = state.watch
    sample = state.sample[0]
    u = piece.u[k]
    y = piece.y[k]
    excited = keeper.is_excited(slow)
    keeper.prepare(watch, slow, work.slow, u, excited)
    if recovery.predict(slow, work.slow, u, work.mean, work.covariance):
        keeper.after_overflow(watch, slow, work.slow, sample)
    if state.screens:
        outputs.screen_coarse(state, work, piece, k)
    memory.store(state.memory, sample, u, y)

    if recovery.learn(slow, work.slow, u, y, work.mean, work.covariance):
        keeper.after_overflow(watch, slow, work.slow, sample)
    elif not np.isnan(work.mean[0]):
        keeper.supervise(watch, work.tuning, slow, work.slow, y, sample, replaying=False)
    if not np.isnan(work.mean[0] + piece.mean[k, 0]):  # Both banks have their lags full.
        handover.blend(state, work, piece, k)

    state.sample[0] += 1
    if not has_gap(y):
        schedule.update(watch, sample + 1, excited)


@helper
def _replay(state: State, work: Work) -> None:
    first = state.watch.counters[REPLAY_FROM]
    end = state.sample[0]
    if state.screens:
        memory.drop_spikes(state.memory, state.outputs.resolution, first, end, state.slow.lags.depth)
    replay.run(
        state.watch, work.tuning, state.slow, work.slow, work.replay, state.memory, end, work.mean, work.covariance
    )


@helper
def _record_parameters(state: State, row: Array) -> None:
    """vec([g GY GU Gu]) of the model, with the bias moved from the first sample's levels to zero."""
    origin = state.slow.origin
    n_outputs = len(state.unmeasured)
    for c in range(n_outputs):
        theta = state.slow.theta[c, state.watch.counters[CHOSEN]]
        for j in range(len(origin)):
            row[j * n_outputs + c] = theta[j]
        row[c] += origin[1 + c] - dot(origin, theta)
