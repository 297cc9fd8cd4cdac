"""Finds out whether a value that looks like a spike is real.

A spike and a sudden move look alike when they come. So a copy of the mixture, the *rival*, gets the suspect values that
the estimator leaves out. If the estimator cannot explain the samples that follow, it takes over the rival's state, and
then predicts as it would have without the rejection. Meanwhile the one that is doing better predicts.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive import mixture, screening
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics import spans

(
    OPEN,  # Whether a trial is under way
    AGE,  # The samples that the rival has had
    LEADS,  # Whether it predicts the next one
    OF_INPUT,  # Whether it has had a suspect input,
    LAG,  # how many samples ago that came back,
    ANSWERED,  # whether the output has answered it,
    REFUTED,  # and whether the input has made the rival predict wrongly
    WAIT,  # The age from which a rival may lead: 0 after a real move, and after spikes one more than the longest
) = COUNTERS = range(8)
PENDING, UPHELD, OVERTURNED = range(3)  # What has become of the rejection

_SIGNIFICANT = 5.0  # deviations. Noise seldom gets so far within one trial.
_CLEARLY = 2.0  # After a burst of spikes both may be off, so the rival must predict an output this many times better.
_FAR_WORSE = 10.0  # The ratio of their errors that tells them apart when an input is a thousand spans off
_PATIENCE = 30  # Samples for the output to answer an input that has left the lags


class Trial(NamedTuple):
    counters: Integers
    withheld: Array  # A ring beside each input's delay line, which is NaN but for the suspect values
    u: Array  # The rival's samples
    y: Array
    inputs: spans.Span  # Of the samples before the trial
    outputs: spans.Span
    rival: mixture.State


class Work(NamedTuple):
    quick: mixture.Work
    u: Array  # The present sample, with its suspect values
    y: Array
    mean: Array  # The rival's prediction
    covariance: Array
    deviation: Array  # Of the estimator's prediction


def start(rival: mixture.State, line: Array) -> Trial:
    longest = screening.LONGEST_SPIKE + rival.lags.depth + _PATIENCE
    counters = np.zeros(len(COUNTERS), np.int64)
    counters[WAIT] = 1
    return Trial(
        counters=counters,
        withheld=np.full_like(line, np.nan),
        u=np.zeros((longest, len(line))),
        y=np.zeros((longest, len(rival.theta))),
        inputs=spans.start(len(line)),
        outputs=spans.start(len(rival.theta)),
        rival=rival,
    )


def workspace(trial: Trial, quick: mixture.Work) -> Work:
    n_outputs = trial.y.shape[1]
    return Work(
        quick=quick,
        u=np.zeros(trial.u.shape[1]),
        y=np.zeros(n_outputs),
        mean=np.zeros(n_outputs),
        covariance=np.zeros((n_outputs, n_outputs)),
        deviation=np.zeros(n_outputs),
    )


@inline
def is_open(trial: Trial) -> bool:
    return trial.counters[OPEN] > 0


@inline
def close(trial: Trial) -> None:
    for counter in (OPEN, AGE, LEADS, OF_INPUT, LAG, ANSWERED, REFUTED):
        trial.counters[counter] = 0


@inline
def withholds(work: Work, u: Array) -> bool:
    """Whether the rival has an input that the estimator's `u` lacks."""
    found = False
    for i in range(len(u)):
        found |= np.isnan(u[i]) and not np.isnan(work.u[i])
    return found


@inline
def weigh(trial: Trial, work: Work, y: Array, mean: Array, may_be_spike: bool, proven: bool) -> int:
    """What the present sample says of the rejection. `y` and the prediction `mean` are the estimator's.

    With a `proven` model the signals have shown their usual size, so the rival does not predict from far beyond it.
    """
    counters = trial.counters
    error = _largest_error(work.y, mean, work.deviation)
    rival_error = _largest_error(work.y, work.mean, work.deviation)
    if counters[AGE] > 0:  # Before that, the rival has learnt nothing that the estimator has not.
        lasting = not proven if counters[OF_INPUT] else counters[AGE] >= counters[WAIT]
        for c in range(len(y)):
            lasting &= not proven or np.isnan(work.y[c]) or screening.is_near(trial.outputs, c, work.y[c])
        ahead = counters[LEADS] or (lasting and rival_error < error)
        counters[LEADS] = ahead and error > screening.ODD
    if counters[OF_INPUT]:
        outcome = _weigh_input(trial, work, y, mean, proven)
    else:
        outcome = _weigh_output(counters, error, rival_error, may_be_spike)
    is_last = counters[AGE] + 1 == len(trial.y)
    return UPHELD if outcome == PENDING and is_last else outcome


@inline
def _weigh_output(counters: Integers, error: float, rival_error: float, may_be_spike: bool) -> int:
    """A spike is over within a few samples, and the estimator then explains the output again."""
    if np.isnan(error):
        return UPHELD
    if may_be_spike:
        return PENDING
    if counters[AGE] > 1 and rival_error < error:  # A real move, though it may have died away
        counters[WAIT] = 0
    else:
        counters[WAIT] = max(counters[WAIT], counters[AGE] + 1)
    if error > max(screening.ODD, _CLEARLY * rival_error):
        return OVERTURNED
    return UPHELD


@inline
def _weigh_input(trial: Trial, work: Work, y: Array, mean: Array, proven: bool) -> int:
    """An input is a spike if an answer that the rival was sure of fails to come, and real if the output answers it.

    So large a pulse takes the output out of all that it has been near, and keeps it there after the input is back. A
    fill value in both signals does not.
    """
    counters = trial.counters
    depth = trial.rival.lags.depth
    counters[LAG] += 1
    for i in range(len(work.u)):
        if screening.is_far_input(trial.inputs, i, work.u[i]):
            counters[LAG] = 0
    # A quick plant's answer is over so soon that it is itself held for a spike.
    answer = work.y if counters[LAG] <= depth and not proven else y
    for c in range(len(y)):
        if counters[LAG] > 0 and not np.isnan(answer[c]) and not screening.is_near(trial.outputs, c, answer[c]):
            counters[ANSWERED] = 1
    for c in range(len(mean)):
        allowed = max(_SIGNIFICANT * np.sqrt(work.covariance[c, c]), _FAR_WORSE * abs(work.y[c] - mean[c]))
        if counters[LAG] <= depth and abs(work.y[c] - work.mean[c]) > allowed:
            counters[REFUTED] = 1
    if counters[LAG] < depth:
        return PENDING
    if counters[REFUTED]:
        return UPHELD
    return OVERTURNED if counters[ANSWERED] else PENDING


@inline
def _largest_error(y: Array, mean: Array, deviation: Array) -> float:
    """In deviations, or NaN if no output can be judged."""
    largest = np.nan
    for c in range(len(y)):
        largest = np.fmax(largest, abs(y[c] - mean[c]) / deviation[c])
    return largest
