"""The filter that finds out whether the plant has changed.

It starts afresh when the model is surprised, and otherwise now and then. When its dynamics differ from the model's by
more than chance and by enough to matter, and it fits its samples better, the keepers take over its estimate. A load
moves only its bias and its state.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import mixture
from recursid.kernels.adaptive.watch import (
    AGE,
    CALM,
    CHALLENGER,
    CHOSEN,
    CONFIRMED,
    DIFFERING,
    FIRST,
    KEPT_CHANGES,
    KEPT_SAMPLES,
    NEVER,
    REPLAY_AT,
    REPORTED,
    RETRIED,
    SETTLED,
    SLID,
    STILL,
    SUSPICIOUS,
    WANDERING,
    Tuning,
    Watch,
    probing,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans
from recursid.kernels.numerics.factored import distance
from recursid.kernels.numerics.vectors import copy, fill

_UNKNOWN = 1e6  # The variance of its first state, over that of the noise
_LONGEST = 20_000  # Samples after which it starts afresh, whatever it has seen
_MARGIN = 2.0  # Standard errors that are taken off the size of a difference


@inline
def noise_variance(watch: Watch, tuning: Tuning, state: mixture.State, c: int) -> float:
    """No real plant is so linear, and no load so plain, that every misfit of a precise sensor should count."""
    least = (tuning.floor * spans.width(watch.swing, c)) ** 2
    return max(state.noise.squares[c] / max(state.noise.weight[c], 1e-200), least, 1e-200)


@helper
def start(watch: Watch, state: mixture.State, work: mixture.Work, suspicious: bool) -> None:
    """Start the challenger from the model, with a diffuse prior. After a surprise its state is unknown too."""
    counters, known, bridge = watch.counters, len(state.origin), state.bridge
    for c in range(len(state.theta)):
        copy(state.theta[c, CHALLENGER], state.theta[c, counters[CHOSEN], :known])
        for j in range(known):
            fill(state.columns[c, CHALLENGER, j], 0.0)
            state.diagonal[c, CHALLENGER, j] = (
                work.bank.prior[CHALLENGER, j] / state.scale[j] if state.scale[j] else 0.0
            )
        fill(watch.sums[1, c], 0.0)
        watch.advantage[c] = watch.needed[c] = 0.0
        watch.weight[c] = watch.colour.smoothed[c] = watch.colour.power[c] = watch.colour.slow_power[c] = 0.0
    counters[AGE], counters[SUSPICIOUS], counters[DIFFERING] = 0, suspicious, 0
    _copy_bridge(state, counters[CHOSEN], CHALLENGER)
    if suspicious:
        bridge.remaining[CHALLENGER] = max(bridge.remaining[CHALLENGER], 1)
        for i in range(bridge.covariance.shape[1]):
            bridge.covariance[CHALLENGER, i, i] += _UNKNOWN


@helper
def _compare(tuning: Tuning, watch: Watch, state: mixture.State, step: Array, c: int) -> tuple[float, float, bool]:
    """Two χ² in the challenger's information, with the bias left free: of its difference from the model, and of the
    input's whole effect. And whether that difference is one of gain alone.
    """
    known, split = len(state.origin), 1 + state.lags.n_output_values
    columns, diagonal = state.columns[c, CHALLENGER, 1:known, 1:known], state.diagonal[c, CHALLENGER, 1:known]
    own, model = state.theta[c, CHALLENGER], state.theta[c, watch.counters[CHOSEN]]
    variance = noise_variance(watch, tuning, state, c) * colour.excess(watch.colour, c)
    variance *= max(watch.colour.power[c] / max(watch.weight[c], 1.0), 1.0)
    for j in range(1, known):
        step[j - 1] = own[j] - model[j]
    difference = distance(columns, diagonal, step) / variance
    if known == split:
        return difference, 10.0 * watch.counters[AGE], False
    for j in range(1, known):
        step[j - 1] = model[j] if j >= split else 0.0
    signal = distance(columns, diagonal, step) / variance
    for j in range(1, known):
        step[j - 1] = own[j] - (0.0 if j >= split else model[j])
    shared = (distance(columns, diagonal, step) / variance - difference - signal) / 2
    return difference, signal, difference - shared**2 / signal < 3 * known


@helper
def test(watch: Watch, tuning: Tuning, state: mixture.State, work: mixture.Work, sample: int) -> None:
    """Decide whether the plant has changed, and whether the model is right. Sizes are shares of the signal."""
    counters, known = watch.counters, len(state.origin)
    chance, largest, least_signal, agrees = tuning.chance + 3 * known, 0.0, np.inf, True
    for c in range(len(state.theta)):
        difference, signal, of_gain = _compare(tuning, watch, state, work.scratch[1:known], c)
        least_signal = min(least_signal, signal)
        agrees &= difference < max(chance, tuning.change**2 * signal)
        size = np.sqrt(difference / signal) if signal > chance else 0.0
        size -= _MARGIN / np.sqrt(max(signal, 1.0))
        if size > tuning.change and counters[SUSPICIOUS]:
            clear = difference > chance and counters[AGE] > 4 * known
        else:  # Nothing has surprised the model, so there is no hurry.
            clear = difference > tuning.caution * chance and counters[AGE] > 30 * known
        clear &= watch.advantage[c] > tuning.proof * chance and size > tuning.drift
        if clear and watch.needed[c] == 0:
            watch.needed[c] = tuning.growth * signal
        if clear and (of_gain or signal > watch.needed[c] or not probing(watch)):  # Other poles may be a load's.
            largest = max(largest, size)
    counters[DIFFERING] = counters[DIFFERING] + 1 if largest > tuning.drift else 0
    if counters[DIFFERING] >= tuning.persistence:
        if not (counters[CONFIRMED] or counters[RETRIED]):  # The model may only have had a poor start.
            counters[REPLAY_AT], counters[RETRIED], counters[SUSPICIOUS], counters[DIFFERING] = 0, 1, 0, 0
            return
        counters[REPLAY_AT], counters[SETTLED], counters[RETRIED] = NEVER, 1, 1
        if largest > tuning.change and counters[CONFIRMED]:
            watch.changes[counters[REPORTED] % KEPT_CHANGES] = sample
            counters[REPORTED] += 1
            counters[CONFIRMED] = 0
        _take_over(watch, state, work)
        start(watch, state, work, False)
        return
    if agrees and least_signal > 1e3 and counters[CALM] > 50 and counters[SETTLED]:
        counters[CONFIRMED] = 1
    overdue = not counters[CONFIRMED] and counters[SUSPICIOUS] and sample - counters[FIRST] >= counters[REPLAY_AT]
    if overdue and least_signal > 10 * tuning.chance and counters[AGE] < KEPT_SAMPLES and counters[SLID] < 3:
        counters[FIRST], counters[REPLAY_AT] = max(counters[FIRST], sample + 1 - KEPT_SAMPLES), 0  # It never got right.
        counters[SLID] += 1
    precise = least_signal * tuning.drift**2 > 20 * tuning.chance and counters[AGE] >= 30 * known
    if counters[DIFFERING] == 0 and (precise or counters[AGE] >= _LONGEST):
        start(watch, state, work, False)


@helper
def _take_over(watch: Watch, state: mixture.State, work: mixture.Work) -> None:
    """The keepers get the challenger's estimate. Their noise model stays, but is open to learning again."""
    known, n = len(state.origin), state.theta.shape[2]
    for m in (STILL, WANDERING):
        for c in range(len(state.theta)):
            copy(state.theta[c, m], state.theta[c, CHALLENGER, :known])
            copy(state.diagonal[c, m], state.diagonal[c, CHALLENGER, :known])
            for j in range(known):
                copy(state.columns[c, m, j], state.columns[c, CHALLENGER, j])
            for j in range(known, n):
                fill(state.columns[c, m, j, :known], 0.0)
            fill(watch.sums[0, c], 0.0)
            watch.heat[c] = 0.0
        _copy_bridge(state, CHALLENGER, m)


@inline
def _copy_bridge(state: mixture.State, source: int, target: int) -> None:
    bridge = state.bridge
    bridge.remaining[target] = bridge.remaining[source]
    for i in range(bridge.covariance.shape[1]):
        copy(bridge.mean[target, i], bridge.mean[source, i])
        copy(bridge.covariance[target, i], bridge.covariance[source, i])
