"""Decides whether a value that was rejected as a spike is real.

A spike and a sudden move look alike when they come. So a copy of the quick bank, the `rival`, gets the suspect values
that the estimator leaves out, and the samples that follow show which of the two was right. Meanwhile the one that is
doing better predicts.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive import filters, screening
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import spans

# `Trial.counters`. Their order is that of saved files.
(
    OPEN,  # Whether a trial is under way
    AGE,  # The samples that the rival has had
    LEADS,  # Whether it predicts the next one
    OF_INPUT,  # Whether it has had a suspect input
    SINCE_INPUT,  # Samples since that input came back
    ANSWERED,  # Whether the output has answered it
    REFUTED,  # Whether it has made the rival predict wrongly
    WAIT,  # The age from which a rival may lead: 0 after a real move, and after spikes one more than the longest
) = COUNTERS = range(8)
PENDING, UPHELD, OVERTURNED = range(3)  # What has become of the rejection

# Found by trial on the studies.
_SIGNIFICANT = 5.0  # In deviations. Noise seldom gets so far within one trial.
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
    rival: filters.State


class Work(NamedTuple):
    quick: filters.Work  # The rival's
    u: Array  # The present sample, with its suspect values
    y: Array
    mean: Array  # The rival's prediction
    covariance: Array
    deviation: Array  # Of the estimator's prediction


def start(rival: filters.State, delay_line: Array) -> Trial:
    n_inputs = len(delay_line)
    n_outputs = len(rival.theta)
    longest = screening.LONGEST_SPIKE + rival.lags.depth + _PATIENCE
    counters = np.zeros(len(COUNTERS), np.int64)
    counters[WAIT] = 1
    return Trial(
        counters=counters,
        withheld=np.full_like(delay_line, np.nan),
        u=np.zeros((longest, n_inputs)),
        y=np.zeros((longest, n_outputs)),
        inputs=spans.start(n_inputs),
        outputs=spans.start(n_outputs),
        rival=rival,
    )


def workspace(trial: Trial, quick: filters.Work) -> Work:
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
    """Only `WAIT` carries over to the next trial."""
    for counter in (OPEN, AGE, LEADS, OF_INPUT, SINCE_INPUT, ANSWERED, REFUTED):
        trial.counters[counter] = 0


@inline
def has_suspect_input(work: Work, u: Array) -> bool:
    """Whether the rival has an input that the estimator's `u` lacks."""
    found = False
    for i in range(len(u)):
        found |= np.isnan(u[i]) and not np.isnan(work.u[i])
    return found


@helper
def judge(trial: Trial, work: Work, y: Array, mean: Array, may_be_spike: bool, proven: bool) -> int:
    """What the present sample says of the rejection. `y` and the prediction `mean` are the estimator's."""
    counters = trial.counters
    error = _largest_error(work, mean)
    rival_error = _largest_error(work, work.mean)
    if counters[AGE] > 0:  # Before that, the rival has learnt nothing that the estimator has not.
        if not error > screening.OUTLIER:
            counters[LEADS] = False
        elif rival_error < error and _may_lead(trial, work, proven):
            counters[LEADS] = True
    if counters[OF_INPUT]:
        outcome = _judge_input(trial, work, y, mean, proven)
    else:
        outcome = _judge_output(counters, error, rival_error, may_be_spike)
    out_of_time = counters[AGE] + 1 == len(trial.y)
    if outcome == PENDING and out_of_time:
        return UPHELD
    return outcome


@inline
def _largest_error(work: Work, mean: Array) -> float:
    """Of a prediction, in the estimator's deviations, or NaN if no output can be judged."""
    largest = np.nan
    for c in range(len(mean)):
        error = abs(work.y[c] - mean[c]) / work.deviation[c]
        largest = np.fmax(largest, error)
    return largest


@inline
def _may_lead(trial: Trial, work: Work, proven: bool) -> bool:
    """With a `proven` model the signals have shown their usual size, so the rival does not lead from far beyond it."""
    counters = trial.counters
    if counters[OF_INPUT]:
        return not proven
    if proven and _has_left_span(trial, work.y):
        return False
    return counters[AGE] >= counters[WAIT]


@inline
def _has_left_span(trial: Trial, y: Array) -> bool:
    """Whether an output is more than a span from all that it had been before the trial."""
    found = False
    for c in range(len(y)):
        found |= not (np.isnan(y[c]) or screening.is_near(trial.outputs, c, y[c]))
    return found


@inline
def _judge_output(counters: Integers, error: float, rival_error: float, may_be_spike: bool) -> int:
    """A spike is over within a few samples, and the estimator then explains the output again."""
    if np.isnan(error):
        return UPHELD
    if may_be_spike:
        return PENDING
    if counters[AGE] > 1 and rival_error < error:  # A real move, though it may have died away
        counters[WAIT] = 0
    else:
        counters[WAIT] = max(counters[WAIT], counters[AGE] + 1)
    if error > max(screening.OUTLIER, _CLEARLY * rival_error):
        return OVERTURNED
    return UPHELD


@inline
def _judge_input(trial: Trial, work: Work, y: Array, mean: Array, proven: bool) -> int:
    """An input is a spike if an answer that the rival was sure of fails to come, and real if the output answers it.

    So large a pulse takes the output out of all that it has been near, and keeps it there after the input is back. A
    fill value in both signals does not.
    """
    counters = trial.counters
    depth = trial.rival.lags.depth
    counters[SINCE_INPUT] += 1
    for i in range(len(work.u)):
        if screening.is_far_input(trial.inputs, i, work.u[i]):
            counters[SINCE_INPUT] = 0
    in_lags = counters[SINCE_INPUT] <= depth

    # A quick plant's answer is over so soon that it is itself held for a spike, and so only the rival has it.
    answer = work.y if in_lags and not proven else y
    if counters[SINCE_INPUT] > 0 and _has_left_span(trial, answer):
        counters[ANSWERED] = True
    if in_lags and _rival_is_wrong(work, mean):
        counters[REFUTED] = True

    if counters[SINCE_INPUT] < depth:
        return PENDING
    if counters[REFUTED]:
        return UPHELD
    if counters[ANSWERED]:
        return OVERTURNED
    return PENDING


@inline
def _rival_is_wrong(work: Work, mean: Array) -> bool:
    """Whether its error is significant, and far larger than that of the estimator's `mean`."""
    for c in range(len(mean)):
        error = abs(work.y[c] - mean[c])
        rival_error = abs(work.y[c] - work.mean[c])
        rival_deviation = np.sqrt(work.covariance[c, c])
        if rival_error > max(_SIGNIFICANT * rival_deviation, _FAR_WORSE * error):
            return True
    return False
