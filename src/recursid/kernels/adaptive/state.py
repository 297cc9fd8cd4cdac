"""All that `AdaptiveARMAX` keeps, and the arrays of one call."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive import feedback, filters, handover, screening, trial
from recursid.kernels.adaptive.model import arrays


class State(NamedTuple):
    screens: bool
    sample: Integers  # The samples so far
    delay_line: Array  # [input] is a ring of its last values, as long as the longest delay and one more.
    inputs: screening.Screen
    outputs: screening.Screen
    quick: filters.State  # The bank that predicts the next sample
    trial: trial.Trial
    feedback: feedback.Feedback
    model: arrays.Model
    gap: handover.Gap


class Work(NamedTuple):
    delays: Integers
    rules: screening.Rules
    y: Array  # The present sample as the quick bank gets it, with its doubtful values
    quick: filters.Work
    trial: trial.Work
    feedback: feedback.Work
    model: arrays.Work
    gap: handover.Work


class Piece(NamedTuple):
    """The samples of one call."""

    given: Array  # y as it came
    u: Array  # It is screened and delayed in place.
    y: Array  # As the model gets it, with gaps for all that is not sound
    mean: Array
    covariance: Array
    history: Array
    rejected: np.ndarray  # A column for each input, and then for each output
    peek: bool  # Whether only the one prediction is wanted, of a state that is then thrown away


def start(quick: filters.State, rival: filters.State, delays: Integers, undecided: Integers, screens: bool) -> State:
    """`rival` is a copy of `quick`. `undecided` says for which inputs feedback is to decide on the direct term."""
    n_inputs = len(delays)
    n_outputs, _, degree = quick.prefilters.shape
    delay_line = np.full((n_inputs, delays.max(initial=0) + 1), np.nan)
    model = arrays.start(degree, n_inputs, n_outputs)
    return State(
        screens=screens,
        sample=np.zeros(1, np.int64),
        delay_line=delay_line,
        inputs=screening.start(n_inputs),
        outputs=screening.start(n_outputs),
        quick=quick,
        trial=trial.start(rival, delay_line),
        feedback=feedback.start(undecided, n_outputs),
        model=model,
        gap=handover.start(model),
    )


def workspace(state: State, quick: filters.Work, rival: filters.Work, model: arrays.Work, delays: Integers) -> Work:
    return Work(
        delays=delays,
        rules=screening.Rules(),
        y=np.zeros(len(state.quick.theta)),
        quick=quick,
        trial=trial.workspace(state.trial, rival),
        feedback=feedback.workspace(state.feedback),
        model=model,
        gap=handover.workspace(state.model),
    )


def piece_of(u: Array, y: Array, mean: Array, covariance: Array, history: Array, peek: bool = False) -> Piece:
    return Piece(
        given=y,
        u=u,
        y=np.empty_like(y),
        mean=mean,
        covariance=covariance,
        history=history,
        rejected=np.zeros((len(y), u.shape[1] + y.shape[1]), bool),
        peek=peek,
    )
