"""All that `AdaptiveARMAX` keeps, and the arrays of one call."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive import filters, memory, replay, screening, trial, watch


class State(NamedTuple):
    screens: bool
    sample: Integers  # The samples so far
    delay_line: Array  # [input] is a ring of its last values, as long as the longest delay and one more.
    unmeasured: Integers  # [output] is the samples since it was last there.
    inputs: screening.Screen
    outputs: screening.Screen
    quick: filters.State  # The bank that predicts the next sample
    slow: filters.State  # The bank that holds the model
    watch: watch.Watch
    memory: memory.Memory
    trial: trial.Trial


class Work(NamedTuple):
    delays: Integers
    tuning: watch.Tuning
    quick: filters.Work
    slow: filters.Work
    y: Array  # The present sample as the quick bank gets it, with its doubtful values
    mean: Array  # The model's prediction
    covariance: Array
    replay: replay.Work
    trial: trial.Work


class Piece(NamedTuple):
    """The samples of one call."""

    given: Array  # y as it came
    u: Array  # It is screened and delayed in place.
    y: Array  # As the slow bank gets it, with gaps for all that is not sound
    mean: Array
    covariance: Array
    history: Array
    rejected: np.ndarray  # A column for each input, and then for each output
    peek: bool  # Whether only the one prediction is wanted, of a state that is then thrown away


def start(quick: filters.State, slow: filters.State, rival: filters.State, delays: Integers, screens: bool) -> State:
    """`rival` is a copy of `quick`."""
    n_inputs = len(delays)
    n_outputs = len(quick.theta)
    delay_line = np.full((n_inputs, delays.max(initial=0) + 1), np.nan)
    return State(
        screens=screens,
        sample=np.zeros(1, np.int64),
        delay_line=delay_line,
        unmeasured=np.zeros(n_outputs, np.int64),
        inputs=screening.start(n_inputs),
        outputs=screening.start(n_outputs),
        quick=quick,
        slow=slow,
        watch=watch.start(n_outputs),
        memory=memory.start(n_inputs, n_outputs),
        trial=trial.start(rival, delay_line),
    )


def workspace(
    state: State, quick: filters.Work, slow: filters.Work, rival: filters.Work, delays: Integers, tuning: watch.Tuning
) -> Work:
    n_outputs = len(state.unmeasured)
    return Work(
        delays=delays,
        tuning=tuning,
        quick=quick,
        slow=slow,
        y=np.zeros(n_outputs),
        mean=np.zeros(n_outputs),
        covariance=np.zeros((n_outputs, n_outputs)),
        replay=replay.workspace(state.slow.prefilters.shape[2]),
        trial=trial.workspace(state.trial, rival),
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
