"""Finds out whether a value that looks like a spike is real.

A spike and a sudden move look alike when they come. So a copy of the filters, the *rival*, gets the suspect values that
the estimator leaves out. If the estimator cannot explain the samples that follow, it takes over the rival's state, and
is then where it would have been without the rejection. Meanwhile the one that is doing better predicts.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import mixture, screening
from recursid.kernels import watch as watching
from recursid.kernels.compilation import inline
from recursid.kernels.vectors import has_gap

(
    OPEN,  # Whether a trial is under way
    AGE,  # The samples that the rival has had
    LEADS,  # Whether it predicts the next one
    OF_INPUT,  # Whether it has had a suspect input,
    LAG,  # how many samples ago,
    ANSWERED,  # whether the output has since surprised the estimator,
    REFUTED,  # and whether the input has made the rival predict wrongly
    WAIT,  # The age from which a rival may lead: 0 after a real move, and after spikes one more than the longest
) = COUNTERS = range(8)
PENDING, UPHELD, OVERTURNED = range(3)  # What has become of the rejection

_SIGNIFICANT = 5.0  # deviations. Noise seldom gets so far within one trial.
_CLEARLY = 2.0  # After a burst of spikes both may be off, so the rival must predict an output this many times better.
_FAR_WORSE = 10.0  # The ratio of their errors that tells them apart when an input is a thousand spans off
_PATIENCE = 30  # Samples for the output to answer an input that has left the lags


class Rival(NamedTuple):
    quick: mixture.State
    slow: mixture.State
    watch: watching.Watch


class Trial(NamedTuple):
    counters: Integers
    withheld: Array  # A ring beside each input's delay line, which is NaN but for the suspect values
    u: Array  # The rival's samples
    y: Array
    rival: Rival


class Work(NamedTuple):
    quick: mixture.Work
    slow: mixture.Work
    u: Array  # The present sample, with its suspect values
    y: Array
    mean: Array  # The rival's prediction
    covariance: Array
    deviation: Array  # Of the estimator's prediction


def start(rival: Rival, line: Array) -> Trial:
    longest = screening.LONGEST_SPIKE + rival.quick.lags.depth + _PATIENCE
    counters = np.zeros(len(COUNTERS), np.int64)
    counters[WAIT] = 1
    return Trial(
        counters=counters,
        withheld=np.full_like(line, np.nan),
        u=np.zeros((longest, len(line))),
        y=np.zeros((longest, len(rival.quick.theta))),
        rival=rival,
    )


def workspace(trial: Trial, quick: mixture.Work, slow: mixture.Work) -> Work:
    n_outputs = trial.y.shape[1]
    return Work(
        quick=quick,
        slow=slow,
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
def weigh(trial: Trial, work: Work, u: Array, y: Array, mean: Array, may_be_spike: bool) -> int:
    """What the present sample says of the rejection. `u`, `y` and the prediction `mean` are the estimator's."""
    counters = trial.counters
    error = _largest_error(work.y, mean, work.deviation)
    rival_error = _largest_error(work.y, work.mean, work.deviation)
    if counters[AGE] > 0:  # Before that, the rival has learnt nothing that the estimator has not.
        lasting = counters[AGE] >= counters[WAIT] or counters[OF_INPUT]
        ahead = counters[LEADS] or (lasting and rival_error < error)
        counters[LEADS] = ahead and error > screening.ODD
    if counters[OF_INPUT]:
        counters[LAG] = 0 if withholds(work, u) else counters[LAG] + 1
        unforeseen_spike = has_gap(y) and not _FAR_WORSE * rival_error < error
        outcome = _weigh_input(trial, work, mean, error, unforeseen_spike)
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
def _weigh_input(trial: Trial, work: Work, mean: Array, error: float, unforeseen_spike: bool) -> int:
    """An input is a spike if an answer that the rival was sure of fails to come, and real if the output answers it."""
    counters = trial.counters
    depth = trial.rival.quick.lags.depth
    # A spike in the input's own row may be the same glitch, and one after it has left the lags is a coincidence.
    if error > _SIGNIFICANT and (0 < counters[LAG] <= depth or not unforeseen_spike):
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
