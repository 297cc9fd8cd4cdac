"""Refits a young model: takes the slow bank through its samples again, behind the prefilter that it has since learnt.

A recursive prediction-error estimate never gets rid of what it learnt behind a poor prefilter. Each *pass* holds the
prefilter fixed, so it is one Gauss-Newton step of the batch estimate, and has that estimate's covariance.

The first pass tries a prefilter as slow as the samples allow, since the usual local minimum is too quick. The second
has the prefilter from before the replay. The rest go on from the likelier of those two, until the prefilter settles.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import challenger, filters, keeper, prefilter, recovery, schedule
from recursid.kernels.adaptive.filters import LEARNT, PREDICTED, UNKNOWN_STATE
from recursid.kernels.adaptive.memory import LENGTH, Memory
from recursid.kernels.adaptive.schedule import FEWEST_PASSES
from recursid.kernels.adaptive.watch import (
    CHALLENGER,
    CHOSEN,
    REPLAY_FROM,
    STILL,
    Tuning,
    Watch,
    forget_surprises,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.vectors import copy, fill, fill_rows, has_gap

_BEFORE, _AFTER_SLOW_PASS, _LATEST, _SCRATCH = range(4)  # The rows of `Work.prefilters`
_COUNT, _SQUARES, _LOG_VARIANCES = range(3)  # The columns of `Watch.replay_sums`
_TINY = 1e-300  # Keeps the logarithm of an exact fit finite.

# Found by trial on the studies.
_TIME_CONSTANTS = 8  # The first pass has a prefilter of which this many time constants fit into the samples,
_LEAST_ROOT = 0.9  # but whose root is at least this.
_LARGEST_ROOT = 0.999  # Of any prefilter
_MOST_PASSES = 7
_SETTLED = 0.3  # The change in the logarithm of the prefilter's gain under which no pass follows
_YOUNG = 300  # Until a pass has learnt from this many samples,
_SHORT_GAP = 4  # a gap of this many samples breaks the record in two,
_LONG_GAP = 100  # and later one of this many.
_LAST_STRETCH = 10  # No break comes unless this many samples follow it, besides those that fill the lags.


class Work(NamedTuple):
    prefilters: Array
    slow_loss: Array  # Of the first pass


def workspace(degree: int) -> Work:
    return Work(prefilters=np.zeros((4, degree)), slow_loss=np.zeros(1))


@helper
def run(
    watch: Watch,
    tuning: Tuning,
    state: filters.State,
    work: filters.Work,
    own: Work,
    memory: Memory,
    end: int,
    mean: Array,
    covariance: Array,
) -> None:
    """Replay the samples up to `end`. `mean` and `covariance` are scratch."""
    work.prefilters_follow[0] = False
    work.outlier_limit[0] = np.inf
    work.drift_samples[0] = 0
    copy(own.prefilters[_BEFORE], state.prefilters[0, 0])
    _use_slow_prefilter(state, own, end - watch.counters[REPLAY_FROM])
    passes = 0
    while True:
        _reset(watch, state)
        _pass(watch, tuning, state, work, memory, end, mean, covariance)
        passes += 1
        if not _choose_next_prefilter(watch, state, own, passes):
            break
    schedule.after_replay(watch, end, passes)
    challenger.restart(watch, state, work)


@inline
def _pass(
    watch: Watch,
    tuning: Tuning,
    state: filters.State,
    work: filters.Work,
    memory: Memory,
    end: int,
    mean: Array,
    covariance: Array,
) -> None:
    last_break = end - _LAST_STRETCH - state.lags.depth
    gap = 0
    for k in range(watch.counters[REPLAY_FROM], end):
        u = memory.u[k % LENGTH]
        y = memory.y[k % LENGTH]
        if has_gap(y):
            gap += 1
        else:
            if k < last_break and _is_too_long(state, gap):
                _start_new_stretch(state)
            gap = 0
        overflowed = recovery.predict(state, work, u, mean, covariance)
        overflowed |= recovery.learn(state, work, u, y, mean, covariance)
        if overflowed:
            keeper.after_overflow(watch, state, work, end)
        elif not np.isnan(mean[0]):
            _add_to_likelihood(watch, state, work, y)
            keeper.supervise(watch, tuning, state, work, y, end, replaying=True)


@inline
def _is_too_long(state: filters.State, gap: int) -> bool:
    """Whether a gap cannot be bridged. A young filter's stand-ins are so far off that even a short one is too long."""
    if state.counters[LEARNT] < _YOUNG:
        return gap >= _SHORT_GAP
    return gap >= _LONG_GAP


@inline
def _add_to_likelihood(watch: Watch, state: filters.State, work: filters.Work, y: Array) -> None:
    for c in range(len(y)):
        if np.isnan(work.innovations[c]):
            continue
        target = y[c] - state.origin[1 + c]
        sums = watch.replay_sums[c]
        sums[_COUNT] += 1
        sums[_SQUARES] += filters.standardised_innovation(work, c, STILL, target, 1.0) ** 2
        sums[_LOG_VARIANCES] += np.log(filters.relative_variance(work, c, STILL))


@inline
def _loss(watch: Watch) -> float:
    """Minus twice the log-likelihood of the last pass, with the noise's variance concentrated out."""
    loss = 0.0
    for c in range(len(watch.replay_sums)):
        sums = watch.replay_sums[c]
        variance = sums[_SQUARES] / max(sums[_COUNT], 1.0)
        loss += sums[_COUNT] * np.log(variance + _TINY) + sums[_LOG_VARIANCES]
    return loss


@helper
def _reset(watch: Watch, state: filters.State) -> None:
    """Back to an empty past and the prior's covariance. Its mean is the model's plant, with C = C₀."""
    chosen = watch.counters[CHOSEN]
    n_plant = len(state.origin)
    n_outputs = len(state.theta)
    state.counters[PREDICTED] = 0
    state.counters[LEARNT] = 0
    fill(state.scale, 0.0)
    for c in range(n_outputs):
        forget_surprises(watch, c)
        fill_rows(state.diagonal[c], 0.0)
        for m in range(state.theta.shape[1]):
            fill_rows(state.columns[c, m], 0.0)
            theta = state.theta[c, m]
            copy(theta, state.theta[c, chosen])
            fill(theta[n_plant:], 0.0)
            for i in range(state.prefilters.shape[2]):
                theta[n_plant + i * n_outputs + c] = state.prefilters[c, 0, i]
    fill_rows(watch.replay_sums, 0.0)
    fill(watch.recent_span.lowest, np.inf)
    fill(watch.recent_span.highest, -np.inf)
    watch.likelihood_ratio[0] = 0.0
    _start_new_stretch(state)


@helper
def _start_new_stretch(state: filters.State) -> None:
    """What follows is another record of the same plant. The keepers start on it from an unknown state."""
    for i in range(len(state.lags.counters)):
        state.lags.counters[i] = 0
    fill(state.residuals, 0.0)
    for c in range(len(state.theta)):
        fill_rows(state.filtered[c], 0.0)
    bridge = state.bridge
    for m in range(len(bridge.remaining)):
        fill_rows(bridge.mean[m], 0.0)
        fill_rows(bridge.covariance[m], 0.0)
        bridge.remaining[m] = 0
        if m != CHALLENGER:
            bridge.remaining[m] = 1
            for i in range(bridge.covariance.shape[1]):
                bridge.covariance[m, i, i] = UNKNOWN_STATE


@inline
def _use_slow_prefilter(state: filters.State, own: Work, length: int) -> None:
    """C₀ = (1 - root q⁻¹)², or its first power at degree 1."""
    root = max(1 - _TIME_CONSTANTS / length, _LEAST_ROOT)
    root = min(root, _LARGEST_ROOT)
    slow = own.prefilters[_LATEST]
    degree = len(slow)
    fill(slow, 0.0)
    if degree == 1:
        slow[0] = -root
    else:
        slow[degree - 1] = -2 * root
        slow[degree - 2] = root**2
    _use(state, slow)


@helper
def _choose_next_prefilter(watch: Watch, state: filters.State, own: Work, passes: int) -> bool:
    """Whether another pass is to follow. If so, its prefilter is put in place."""
    learnt = own.prefilters[_LATEST]
    _average_noise_model(watch, state, learnt)
    prefilter.stabilise(learnt, _LARGEST_ROOT, own.prefilters[_SCRATCH])
    loss = _loss(watch)
    if passes == 1:
        own.slow_loss[0] = loss
        copy(own.prefilters[_AFTER_SLOW_PASS], learnt)
        following = _BEFORE
    elif passes == FEWEST_PASSES and own.slow_loss[0] < loss:
        following = _AFTER_SLOW_PASS
    elif passes < _MOST_PASSES and _has_moved(state.prefilters[0, 0], learnt):
        following = _LATEST
    else:
        return False
    _use(state, own.prefilters[following])
    return True


@inline
def _average_noise_model(watch: Watch, state: filters.State, average: Array) -> None:
    """The mean over the outputs of the model's diagonal of C."""
    chosen = watch.counters[CHOSEN]
    n_outputs = len(state.theta)
    fill(average, 0.0)
    for i in range(len(average)):
        lag = len(state.origin) + i * n_outputs
        for c in range(n_outputs):
            average[i] += state.theta[c, chosen, lag + c] / n_outputs


@inline
def _has_moved(old: Array, new: Array) -> bool:
    """Whether the two prefilters differ in gain, at zero frequency or at Nyquist's."""
    for q in (1.0, -1.0):
        old_gain = 1.0
        new_gain = 1.0
        for i in range(len(old)):
            power = q ** (len(old) - i)
            old_gain += old[i] * power
            new_gain += new[i] * power
        if abs(np.log(new_gain / old_gain)) > _SETTLED:
            return True
    return False


@inline
def _use(state: filters.State, coefficients: Array) -> None:
    for c in range(len(state.prefilters)):
        copy(state.prefilters[c, 0], coefficients)
