"""What the keeper of `AdaptiveARMAX`'s model remembers, besides its filters."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics import colour, spans

STILL, WANDERING, CHALLENGER = range(3)  # The filters
ABOVE, BELOW, WIDE = range(3)  # The sums that watch for a surprise
KEPT_CHANGES, KEPT_SAMPLES = 1000, 4096
NEVER = 2**50
UNREST = 100  # Samples after a surprise in which the model is in doubt

(
    CHOSEN,  # The keeper in use
    CALM,  # Samples since it was last surprised
    CONFIRMED,  # Whether a challenger has agreed with it since the last change
    REPORTED,  # Changes so far
    AGE,  # The challenger's samples
    SUSPICIOUS,  # Whether a surprise started it
    DIFFERING,  # Its tests in a row that found a difference
    FIRST,  # The sample from which a replay starts
    REPLAY_AT,  # The number of samples from there at which the next is due
    REPLAY_DUE,
    RETRIED,  # Whether a difference has already been put down to a poor start
    SETTLED,  # Whether the last replay found the prefilter as good as it gets
    UNDRIFTED,  # Samples since the wandering keeper last allowed for drift
    SLID,  # Replays that came too late to have the first samples
) = COUNTERS = range(14)


class Tuning(NamedTuple):
    creep: float  # The step of the still keeper's bias at the output, in deviations of the noise
    wander: float  # The same for the wandering one
    slack: float  # That of a challenger after a surprise, which must not take a ramp for a change, in spans
    surprise: float  # The sum of errors that counts as one
    doubt: float  # The same for a challenger after a surprise
    choice: float  # The lead in log-likelihood at which the other keeper is chosen
    chance: float  # The χ² of a difference, beyond three for each parameter, that chance does not explain
    proof: float  # The share of that by which the challenger must also fit better than the model predicted
    floor: float  # The challenger takes the noise to be at least this share of an output's span.
    growth: float  # The factor by which the signal must grow before a difference other than of gain is believed
    caution: float  # The factor on that for a difference that is small, or came without a surprise
    drift: float  # A relative difference from which the model follows,
    change: float  # and from which that is reported.
    persistence: int  # Tests in a row that must find it


class Watch(NamedTuple):
    counters: Integers
    lead: Array  # The log-likelihood of the wandering keeper over the still one
    advantage: Array  # For each output, twice the log-likelihood by which the challenger fits its samples better
    needed: Array  # The signal from which a difference of the dynamics is believed; 0 until one is seen
    sums: Array  # [keeper or challenger, output, kind]
    swing: spans.Span  # Of the outputs lately. Over months, that of all samples would be the load's.
    heat: Array  # For each output, the variance by which a surprise still frees the bias at each sample
    colour: colour.Colour  # Of the challenger's errors since its start
    weight: Array  # The count that goes with `colour.power`
    evidence: Array  # For each output, a replay's sums of 1, e² / factor and log factor
    changes: Integers  # A ring of the samples at which a change was reported


def start(n_outputs: int) -> Watch:
    return Watch(
        counters=np.zeros(len(COUNTERS), np.int64),
        lead=np.zeros(1),
        advantage=np.zeros(n_outputs),
        needed=np.zeros(n_outputs),
        sums=np.zeros((2, n_outputs, 3)),
        swing=spans.start(n_outputs),
        heat=np.zeros(n_outputs),
        colour=colour.start(n_outputs),
        weight=np.zeros(n_outputs),
        evidence=np.zeros((n_outputs, 3)),
        changes=np.zeros(KEPT_CHANGES, np.int64),
    )


@inline
def probing(watch: Watch) -> bool:
    """Whether the challenger is still finding out what a surprise was."""
    return watch.counters[SUSPICIOUS] > 0 and watch.counters[AGE] < 3 * UNREST


@inline
def proven(watch: Watch) -> bool:
    """Whether the model has ever been right."""
    return watch.counters[CONFIRMED] + watch.counters[REPORTED] > 0
