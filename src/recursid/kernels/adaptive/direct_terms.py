"""Gives `feedback` the evidence of each sample, and takes a direct term out of both estimates once it is noticed."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import feedback, filters, recovery, rival
from recursid.kernels.adaptive.model import predictor, schedule
from recursid.kernels.adaptive.model.arrays import IDLE, STAGE
from recursid.kernels.adaptive.model.watch import CONFIRMED, PLANT_FROM
from recursid.kernels.adaptive.state import State, Work
from recursid.kernels.compiler.compilation import helper, inline


@helper
def watch(state: State, work: Work, y: Array) -> None:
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
def act(state: State, work: Work) -> None:
    """Both estimates have learnt from the sample."""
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
