"""What the supervision of the model remembers, and its constants."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans

OF_MODEL, OF_CHALLENGER = range(2)  # The first axis of `Watch.cusums`
NUISANCE = 2  # The challenger's first parameters are its level and the slope of that.
KEPT_CHANGES = 1000  # Reports that are remembered, which bounds the memory
LEAST_VARIANCE = 1e-200  # Of a y that stands still, so that a quotient by it stays finite
NEVER = 2**50  # A sample that no record reaches

# In samples. Found by trial on the studies.
LEAST_WAIT = 8  # Between two refits
IN_DOUBT = 100  # After a surprise, the model is in doubt for this long.
LONGEST_AGE = 20_000  # A challenger then starts afresh, whatever it has seen.
PROBING = 300  # A challenger has this long to find out what a surprise was.

# `Watch.counters`, for each output. Their order is that of saved files.
(
    FITTED,  # Whether it has a model yet
    CONFIRMED,  # Whether a challenger has agreed with the model since the last change
    LEVEL,  # The memory of the running mean that is the model's level
    SINCE_SURPRISE,  # Samples since the model was last surprised
    CHALLENGER_FROM,  # The sample at which the challenger started
    CHALLENGER_AGE,  # The samples that it has learnt from
    AFTER_SURPRISE,  # Whether a surprise started it
    DETECTIONS,  # Tests in a row that have found a difference
    PLANT_FROM,  # The first sample of the plant as it is now
    YOUNG_FROM,  # The sample from which the waits between refits grow
    NEXT_REFIT,  # The sample at which the next one is due
    DISPUTED,  # The kind of difference that has been left to the next refit
    UNDECIDED,  # Whether the last refit that was due could not be made, or could not decide on that difference
    FRUITLESS,  # Refits in a row that have found no better form
    AT_REST,  # The challenger's samples since the model's z last moved
    USES_Y,  # Whether the challenger regresses on y, rather than on z
) = COUNTERS = range(16)
NONE, SMALL, LARGE = range(3)  # The kinds of difference


class Tuning(NamedTuple):
    """Its fields can be set under `watch` in `conf/estimator/adaptive_retuned.yaml`, so their names must stay."""

    # `search`
    floor: float  # The deviation of the white noise that every fit assumes on y, over that of y
    penalty: float  # What a coefficient of the plant costs in the criterion, over one of the noise
    ridge: float  # The precision of the prior on each weight of a running mean
    passes: int  # The most for one proposal
    hope: float  # A proposal is dropped once this many times its predicted gain would not make it win.
    effort: int  # The stored samples that a refit goes through during each live one
    wait: float  # The share by which the samples grow between two refits, for as long as those find better forms
    backoff: float  # The factor by which that share grows with each further refit that finds none
    hurry: float  # The share after a surprise to a model that is not confirmed
    # `cusum`
    surprise: float  # The threshold
    doubt: float  # The threshold of a challenger after a surprise
    # `challenger`
    slack: float  # The step of its level after a surprise, so that it takes no ramp for a change, in deviations of y
    wander: float  # That step at other times, over the step of the model's level
    # `change`
    chance: float  # The threshold of the χ², before a term for each parameter is added
    proof: float  # The share of the threshold by which the challenger's deviance must be below the model's
    growth: float  # The factor by which the signal's χ² must grow before a difference in the poles is believed
    caution: float  # The factor on the threshold for a difference that is small, or came without a surprise
    drift: float  # The relative difference from which the model follows the challenger
    change: float  # The relative difference from which that is reported
    persistence: int  # The tests in a row that must find it
    confirming: float  # The signal's χ² from which a challenger that agrees with the model confirms it,
    calm: int  # if the model has not been surprised for this many samples
    response: float  # How far the inputs must have moved y before a young model counts as changed, in its deviations
    disputes: int  # Whether a difference from a young model can be left to a refit
    # `split`
    splits: int  # Whether a refit can find a change in its samples


class Watch(NamedTuple):
    """The first axis is the output, unless it says otherwise."""

    counters: Integers
    cusums: Array  # [model or challenger, output] are the sums of `cusum`.
    deviation: Array  # Of y, in the samples of the last refit
    # The challenger. Its further parameters are what it adds to the coefficient of each of the model's terms.
    theta: Array
    columns: Array  # U of its covariance U D Uᵀ
    diagonal: Array  # D
    transient: Array  # The past of an impulse over F, for the state that a load may have moved.
    deviance: Array  # Twice the log-likelihood ratio of the challenger to the model, since it started
    signal_needed: Array  # The signal's χ² from which a difference in the poles is believed, or 0 if there is none
    colour: colour.Colour  # Of the challenger's innovations, since it started
    colour_weight: Array  # The count that goes with `colour.power`
    response: spans.Span  # Of the model's z, since the challenger started
    resting_at: Array  # That z, when it last moved
    # For all outputs
    moved: Integers  # The inputs that have moved so far
    reported: Integers  # The changes so far
    changes: Integers  # A ring of the samples at which they were reported


def start(n_outputs: int, n_terms: int, degree: int) -> Watch:
    counters = np.zeros((n_outputs, len(COUNTERS)), np.int64)
    counters[:, NEXT_REFIT] = LEAST_WAIT
    return Watch(
        counters=counters,
        cusums=np.zeros((2, n_outputs, 3)),
        deviation=np.zeros(n_outputs),
        theta=np.zeros((n_outputs, NUISANCE + n_terms)),
        columns=np.zeros((n_outputs, NUISANCE + n_terms, NUISANCE + n_terms)),
        diagonal=np.zeros((n_outputs, NUISANCE + n_terms)),
        transient=np.zeros((n_outputs, degree)),
        deviance=np.zeros(n_outputs),
        signal_needed=np.zeros(n_outputs),
        colour=colour.start(n_outputs),
        colour_weight=np.zeros(n_outputs),
        response=spans.start(n_outputs),
        resting_at=np.zeros(n_outputs),
        moved=np.zeros(1, np.int64),
        reported=np.zeros(1, np.int64),
        changes=np.zeros(KEPT_CHANGES, np.int64),
    )


@inline
def floor_variance(tuning: Tuning, deviation: float) -> float:
    """Of the white noise that is taken to lie on a y of this deviation."""
    return (tuning.floor * deviation) ** 2


@inline
def is_probing(watch: Watch, c: int) -> bool:
    """Whether the challenger is still finding out what a surprise was."""
    return watch.counters[c, AFTER_SURPRISE] > 0 and watch.counters[c, CHALLENGER_AGE] < PROBING


@helper
def is_proven(watch: Watch) -> bool:
    """Whether the model has ever been confirmed. A reported change counts too, since it takes a clear signal."""
    confirmed = True
    for c in range(len(watch.counters)):
        confirmed &= watch.counters[c, CONFIRMED] > 0
    return confirmed or watch.reported[0] > 0


@helper
def forget_surprises(watch: Watch, c: int) -> None:
    for side in range(watch.cusums.shape[2]):
        watch.cusums[OF_MODEL, c, side] = 0.0
