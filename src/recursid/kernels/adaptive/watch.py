"""What the supervision of the model remembers, besides the slow bank itself."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics import colour, spans

STILL, WANDERING, CHALLENGER = range(3)  # The filters of the slow bank. The first two are the keepers.
OF_MODEL, OF_CHALLENGER = range(2)  # The first axis of `Watch.cusums`
KEPT_CHANGES = 1000  # Reports that are remembered, which bounds the memory
NEVER = 2**50  # A `REPLAY_LENGTH` that no record reaches

# In samples. Found by trial on the studies.
IN_DOUBT = 100  # After a surprise, the model is in doubt for this long.
PROBING = 300  # A challenger has this long to find out what a surprise was.
TEST_EVERY = 5  # The tests for stability and for a change are made this often.

# `Watch.counters`. Their order is that of saved files.
(
    CHOSEN,  # The keeper that is the model
    SINCE_SURPRISE,  # Samples since the model was last surprised
    CONFIRMED,  # Whether a challenger has agreed with the model since the last change
    REPORTED,  # Changes so far
    CHALLENGER_AGE,  # Samples since the challenger started
    AFTER_SURPRISE,  # Whether a surprise started it
    DETECTIONS,  # Tests in a row that have found a difference
    REPLAY_FROM,  # The sample from which a replay starts
    REPLAY_LENGTH,  # The number of samples from there at which the next replay is due
    REPLAY_DUE,  # Whether one is due now
    RETRIED,  # Whether a difference has already been put down to a poor start
    CONVERGED,  # Whether the last replay found the prefilter as good as it gets
    SINCE_DRIFT,  # Samples since the wandering keeper last allowed for drift
    LATE_REPLAYS,  # Replays that were granted after their time, to a model that no challenger had confirmed
) = COUNTERS = range(14)


class Tuning(NamedTuple):
    """Its fields can be set under `watch` in `conf/estimator/adaptive_retuned.yaml`, so their names must stay."""

    # The deviation of a bias's random walk, for one sample and as seen at the output
    creep: float  # Of the still keeper, in deviations of the noise
    wander: float  # Of the wandering keeper, likewise
    slack: float  # Of a challenger after a surprise, which must not take a ramp for a change, in spans
    # `cusum`
    surprise: float  # The threshold
    doubt: float  # The threshold of a challenger after a surprise
    # `keeper`
    choice: float  # The log-likelihood ratio at which the wandering keeper becomes the model
    # `change`
    chance: float  # The threshold of the χ², before a term for each parameter is added
    proof: float  # The share of the threshold by which the challenger's deviance must be below the model's
    floor: float  # The least deviation of the noise that the test assumes, in spans
    growth: float  # The factor by which the signal's χ² must grow before a difference in the poles is believed
    caution: float  # The factor on the threshold for a difference that is small, or came without a surprise
    drift: float  # The relative difference from which the model follows the challenger
    change: float  # The relative difference from which that is reported
    persistence: int  # The tests in a row that must find it


class Watch(NamedTuple):
    counters: Integers
    likelihood_ratio: Array  # Its logarithm, of the wandering keeper to the still one
    deviance: Array  # [output] is twice the log-likelihood ratio of the challenger to the model, since it started.
    signal_needed: Array  # [output] is the signal's χ² from which a difference in the poles is believed, or 0.
    cusums: Array  # [model or challenger, output] are the sums of `cusum`.
    recent_span: spans.Span  # Of the outputs. Over months, the span of all samples would be the load's.
    load_variance: Array  # [output] is the variance that recent surprises still add to the bias at each sample.
    colour: colour.Colour  # Of the challenger's innovations, since it started
    colour_weight: Array  # [output] is the count that goes with `colour.power`.
    replay_sums: Array  # [output] are the sums from which `replay` has the likelihood of a pass.
    changes: Integers  # A ring of the samples at which a change was reported


def start(n_outputs: int) -> Watch:
    return Watch(
        counters=np.zeros(len(COUNTERS), np.int64),
        likelihood_ratio=np.zeros(1),
        deviance=np.zeros(n_outputs),
        signal_needed=np.zeros(n_outputs),
        cusums=np.zeros((2, n_outputs, 3)),
        recent_span=spans.start(n_outputs),
        load_variance=np.zeros(n_outputs),
        colour=colour.start(n_outputs),
        colour_weight=np.zeros(n_outputs),
        replay_sums=np.zeros((n_outputs, 3)),
        changes=np.zeros(KEPT_CHANGES, np.int64),
    )


@inline
def is_probing(watch: Watch) -> bool:
    """Whether the challenger is still finding out what a surprise was."""
    counters = watch.counters
    return counters[AFTER_SURPRISE] > 0 and counters[CHALLENGER_AGE] < PROBING


@inline
def is_proven(watch: Watch) -> bool:
    """Whether the model has ever been confirmed. Only a confirmed model reports a change."""
    counters = watch.counters
    return counters[CONFIRMED] > 0 or counters[REPORTED] > 0


@inline
def forget_surprises(watch: Watch, c: int) -> None:
    """Clear the model's CUSUMs of output c, and stop freeing its bias."""
    watch.load_variance[c] = 0.0
    for side in range(watch.cusums.shape[2]):
        watch.cusums[OF_MODEL, c, side] = 0.0
