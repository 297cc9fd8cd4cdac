"""Runs the rival during a `trial`: a copy of the quick bank that learns from the suspect values.

If the rejection is overturned, the quick bank takes over the rival's state, and then predicts as it would have without
the rejection.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import filters, recovery, screening, trial
from recursid.kernels.adaptive.model import memory
from recursid.kernels.adaptive.model.watch import NEVER, NEXT_REFIT
from recursid.kernels.adaptive.state import Piece, State, Work
from recursid.kernels.adaptive.trial import AGE, LEADS, OF_INPUT, OPEN, OVERTURNED, PENDING, REFUTED, UPHELD, WAIT
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.compiler.references import copy_shared
from recursid.kernels.numerics.vectors import copy, copy_rows

LEAST_SQUARES = 0  # The quick bank's plain ARX filter. Its prior is diffuse, so its leverage is that of the data alone.
_FIRST_MOVE = 1e3  # The leverage beyond which a prediction is a guess, as when an input first moves. Found by trial.


@helper
def _start(state: State) -> None:
    copy_shared(state.trial.rival, state.quick)
    copy_shared(state.trial.inputs, state.quick.lags.inputs)
    copy_shared(state.trial.outputs, state.quick.lags.outputs)
    state.trial.counters[OPEN] = True


@helper
def start_on_output(state: State, work: Work, piece: Piece, k: int, c: int) -> None:
    """Sample k is already predicted, so the rival gets that too. It leads at once if the move is likely to be real."""
    _start(state)
    copy_shared(work.trial.quick, work.quick)
    copy(work.trial.mean, piece.mean[k])
    copy_rows(work.trial.covariance, piece.covariance[k])

    counters = state.trial.counters
    last_was_real = counters[WAIT] == 0
    usual_size = screening.is_near(state.outputs.span, c, piece.given[k, c])
    first_answer = work.quick.leverages[c, LEAST_SQUARES] > _FIRST_MOVE
    steady_input = _input_repeats(state.quick, piece.u[k])  # If u jumps with y, a logger may have filled the row.
    counters[LEADS] = (last_was_real and usual_size) or (first_answer and steady_input)


@inline
def _input_repeats(quick: filters.State, u: Array) -> bool:
    previous = len(quick.origin) - 2 * len(u)
    same = True
    for i in range(len(u)):
        same &= u[i] == quick.lags.values[previous + i]
    return same


@helper
def predict(state: State, work: Work, u: Array) -> None:
    """It starts here if this is the first suspect input. `u` is the estimator's, and loses an input that is refuted."""
    counters = state.trial.counters
    own = work.trial
    if not trial.is_open(state.trial):
        _start(state)
    if trial.has_suspect_input(own, u):
        counters[OF_INPUT] = True
    if counters[REFUTED]:  # The output has shown it to be a glitch, however long it lasts.
        for i in range(len(u)):
            if screening.is_far_input(state.trial.inputs, i, u[i]):
                u[i] = np.nan
    own.quick.drift_samples[0] = work.quick.drift_samples[0]
    recovery.predict(state.trial.rival, own.quick, own.u, own.mean, own.covariance)


@helper
def report(work: Work, piece: Piece, k: int) -> None:
    """Give its prediction as the estimator's."""
    copy(piece.mean[k], work.trial.mean)
    copy_rows(piece.covariance[k], work.trial.covariance)


@helper
def learn(state: State, work: Work, outcome: int) -> None:
    """Learn from the sample that the estimator has just been through, and act on the trial's outcome."""
    counters = state.trial.counters
    own = work.trial
    if outcome != UPHELD:
        recovery.learn(state.trial.rival, own.quick, own.u, own.y, own.mean, own.covariance)
        copy(state.trial.u[counters[AGE]], own.u)
        copy(state.trial.y[counters[AGE]], own.y)
        counters[AGE] += 1
    if outcome == OVERTURNED:
        copy_shared(state.quick, state.trial.rival)
        screening.acquit(state.outputs, state.trial.y[: counters[AGE]])
        state.gap.length[0] = 0
        if counters[OF_INPUT]:
            _give_pulse_to_model(state)
    if outcome != PENDING:
        trial.close(state.trial)


@inline
def _give_pulse_to_model(state: State) -> None:
    """By a refit, if the model is still young. It never gets a jump of y, which says nothing of the plant."""
    age = state.trial.counters[AGE]
    screening.acquit(state.inputs, state.trial.u[:age])
    stored = state.model.memory
    for row in range(age):
        k = state.sample[0] - age + row
        memory.store(stored, k, state.trial.u[row], state.trial.y[row])
        for c in range(stored.y.shape[1]):
            stored.doubted[k % memory.LENGTH, c] = False
    for counters in state.model.watch.counters:
        if counters[NEXT_REFIT] != NEVER:
            counters[NEXT_REFIT] = state.sample[0]
