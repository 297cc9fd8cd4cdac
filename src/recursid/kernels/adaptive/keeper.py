"""Keeps the one model of `AdaptiveARMAX`: the estimate from all samples since the plant last changed.

It is a bank of three filters behind one prefilter. Two *keepers* forget nothing. They differ in that one lets its bias,
gain and speed wander, and the likelier of them is the model. A run of large errors is first taken
for a load, and only frees their bias. The third filter is the `challenger`.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import challenger, mixture
from recursid.kernels.adaptive.watch import (
    ABOVE,
    AGE,
    BELOW,
    CALM,
    CHALLENGER,
    CHOSEN,
    CONFIRMED,
    FIRST,
    KEPT_SAMPLES,
    NEVER,
    REPLAY_AT,
    REPLAY_DUE,
    RETRIED,
    SETTLED,
    STILL,
    SUSPICIOUS,
    UNDRIFTED,
    UNREST,
    WANDERING,
    WIDE,
    Tuning,
    Watch,
    probing,
    proven,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans
from recursid.kernels.numerics.stability import contraction
from recursid.kernels.numerics.vectors import fill, zero_unless_finite

_MUTE = -700.0  # The score of a filter that has no say
_TEST_EVERY = 5  # samples
_SLACK, _WIDE_SLACK = 0.6, 2.5  # What the sums of errors, and of their squares, lose at each sample
_MOVE = 0.02  # spans
_SWING_MEMORY = 10_000  # samples with a moving input
_COOLING = 0.9
_FIRST_REPLAY = 120  # samples


@inline
def give_say(watch: Watch, state: mixture.State, work: mixture.Work) -> None:
    """The chosen keeper alone predicts, and leads the prefilter."""
    chosen = watch.counters[CHOSEN]
    work.bank.leaders[0] = chosen
    for c in range(len(state.scores)):
        fill(state.scores[c], _MUTE)
        state.scores[c, chosen] = 0.0


@helper
def supervise(
    watch: Watch, tuning: Tuning, state: mixture.State, work: mixture.Work, y: Array, sample: int, replaying: bool
) -> None:
    """Follows each sample that the bank has been through."""
    counters, learnt = watch.counters, False
    model_surprised = challenger_surprised = False
    spans.cover(watch.swing, y)
    spans.shrink(watch.swing, y, work.elapsed[0] / _SWING_MEMORY)
    for c in range(len(y)):
        target = y[c] - state.origin[1 + c]
        if not np.isnan(work.errors[c]) and state.counters[mixture.LEARNT] > 2 * state.theta.shape[2]:
            learnt = True
            model_surprised |= _weigh_keepers(watch, tuning, state, work, c, target)
            challenger_surprised |= _weigh_challenger(watch, tuning, state, work, c, target)
        if replaying and not np.isnan(work.errors[c]):
            watch.evidence[c, 0] += 1
            watch.evidence[c, 1] += _error(work, c, STILL, target, 1.0) ** 2
            watch.evidence[c, 2] += np.log(_factor(work, c, STILL))
        _free_bias(watch, tuning, state, work, c)
    if learnt:
        counters[AGE] += 1
        counters[CALM] = 0 if model_surprised else counters[CALM] + 1
        counters[SUSPICIOUS] &= counters[CALM] < 3 * UNREST or not counters[CONFIRMED]
        watch.lead[0] = min(max(watch.lead[0], -60.0), 60.0)
        if watch.lead[0] > tuning.choice and counters[AGE] % _TEST_EVERY == 0:
            counters[CHOSEN] = (
                WANDERING if _stable(state, work, WANDERING) or not _stable(state, work, STILL) else STILL
            )
        elif watch.lead[0] < 0:
            counters[CHOSEN] = STILL
        if not replaying and (challenger_surprised or (model_surprised and not counters[SUSPICIOUS])):
            challenger.start(watch, state, work, True)
            counters[SUSPICIOUS] = counters[CALM] < UNREST
        elif not replaying and counters[AGE] % _TEST_EVERY == 0:
            challenger.test(watch, tuning, state, work, sample)
    give_say(watch, state, work)


@inline
def _weigh_keepers(watch: Watch, tuning: Tuning, state: mixture.State, work: mixture.Work, c: int, y: float) -> bool:
    """Returns whether the model is surprised."""
    variance = max(state.noise.squares[c] / state.noise.weight[c], 1e-200)
    watch.lead[0] += _likelihood(work, c, WANDERING, y, variance) - _likelihood(work, c, STILL, y, variance)
    error = _error(work, c, watch.counters[CHOSEN], y, variance)
    if not _surprising(watch.sums[0, c], error, tuning.surprise):
        return False
    watch.heat[c] += min(error**2, 1e8)
    return True


@inline
def _weigh_challenger(watch: Watch, tuning: Tuning, state: mixture.State, work: mixture.Work, c: int, y: float) -> bool:
    """Returns whether it is surprised."""
    variance, chosen = challenger.noise_variance(watch, tuning, state, c), watch.counters[CHOSEN]
    error, models = _error(work, c, CHALLENGER, y, variance), _error(work, c, chosen, y, variance)
    watch.advantage[c] += min(models**2, 100.0) + np.log(_factor(work, c, chosen)) - min(error**2, 100.0)
    watch.weight[c] = colour.MEMORY * watch.weight[c] + 1
    colour.take(watch.colour, c, error)
    return _surprising(watch.sums[1, c], error, tuning.doubt if probing(watch) else tuning.surprise)


@inline
def elapsed(watch: Watch, state: mixture.State, u: Array) -> int:
    """The samples of drift to allow for now. None while u stands still, when a load would pass for one."""
    counters, last, moved = watch.counters, state.lags.values[len(state.origin) - len(u) :], len(u) == 0
    for i in range(len(u)):
        moved |= abs(u[i] - last[i]) > _MOVE * spans.width(state.lags.inputs, i)
    samples = counters[UNDRIFTED] = min(counters[UNDRIFTED] + 1, UNREST)
    if not moved or samples < _TEST_EVERY or counters[CALM] < _TEST_EVERY:
        return 0
    counters[UNDRIFTED] = 0
    return samples


@inline
def schedule(watch: Watch, samples: int, excited: bool) -> None:
    """A replay is due whenever the model's samples have doubled, while all are kept and no change is in sight."""
    counters = watch.counters
    if not excited and counters[REPLAY_AT] != NEVER:
        counters[FIRST] = max(samples - _FIRST_REPLAY // 2, 0)
    length = samples - counters[FIRST]
    in_sight = counters[CONFIRMED] and probing(watch)
    counters[REPLAY_DUE] = max(counters[REPLAY_AT], _FIRST_REPLAY) <= length <= KEPT_SAMPLES and not in_sight


@helper
def after_replay(watch: Watch, state: mixture.State, work: mixture.Work, samples: int, passes: int) -> None:
    watch.counters[SETTLED] = passes == 2 or samples - watch.counters[FIRST] > 4 * _FIRST_REPLAY
    watch.counters[CONFIRMED] &= watch.counters[SETTLED]
    watch.counters[RETRIED] &= watch.counters[REPLAY_AT] == 0
    watch.counters[REPLAY_AT], watch.counters[REPLAY_DUE] = 2 * (samples - watch.counters[FIRST]), 0
    if passes == 2 and watch.counters[CONFIRMED] and samples - watch.counters[FIRST] > 4 * _FIRST_REPLAY:
        watch.counters[REPLAY_AT] = NEVER
    challenger.start(watch, state, work, False)


@helper
def after_overflow(watch: Watch, state: mixture.State, work: mixture.Work, sample: int) -> None:
    """A keeper may have been restarted, so the samples that are still kept are to be replayed."""
    for sums in (watch.lead, watch.advantage, watch.needed, watch.heat):
        zero_unless_finite(sums)
    zero_unless_finite(watch.sums)
    zero_unless_finite(watch.evidence)
    colour.mend(watch.colour)
    counters = watch.counters
    counters[FIRST] = max(counters[FIRST], sample - KEPT_SAMPLES // 2)
    counters[REPLAY_AT] = 0
    counters[CONFIRMED] = 0
    give_say(watch, state, work)


@inline
def _stable(state: mixture.State, work: mixture.Work, m: int) -> bool:
    """Of one output. A free bias can make up for a pole outside the circle, which a simulation would not survive."""
    own_lags = state.theta[0, m, 1 : 1 + state.lags.n_output_values]
    return len(state.theta) > 1 or contraction(own_lags, -1.0, 1.0, work.scratch) == 1


@inline
def _factor(work: mixture.Work, c: int, m: int) -> float:
    """The variance of a filter's error over that of the noise."""
    return work.variances[c, m] + work.spreads[c, m]


@inline
def _error(work: mixture.Work, c: int, m: int, target: float, variance: float) -> float:
    """In the filter's own deviations."""
    return (target - work.guesses[c, m]) / np.sqrt(variance * _factor(work, c, m))


@inline
def _likelihood(work: mixture.Work, c: int, m: int, target: float, variance: float) -> float:
    return -0.5 * (np.log(_factor(work, c, m)) + min(_error(work, c, m, target, variance) ** 2, 9.0))


@inline
def _surprising(sums: Array, error: float, limit: float) -> bool:
    """Page's cumulative sums, for errors that lie to one side or are too wide."""
    error = min(max(error, -5.0), 5.0)
    sums[ABOVE], sums[BELOW] = max(sums[ABOVE] + error - _SLACK, 0.0), max(sums[BELOW] - error - _SLACK, 0.0)
    sums[WIDE] = max(sums[WIDE] + error**2 - _WIDE_SLACK, 0.0)
    if max(sums[ABOVE], sums[BELOW], sums[WIDE] / 4) < limit:
        return False
    fill(sums, 0.0)
    return True


@inline
def _free_bias(watch: Watch, tuning: Tuning, state: mixture.State, work: mixture.Work, c: int) -> None:
    """The bias comes first in the factors, so its variance is the first pivot. It reaches ŷ through 1/C₀."""
    at_rest = 1.0
    for coefficient in state.prefilters[c, 0]:
        at_rest += coefficient
    heat, wander = watch.heat[c] * at_rest**2, (tuning.wander * at_rest) ** 2
    state.diagonal[c, STILL, 0] += (tuning.creep * at_rest) ** 2
    if proven(watch):  # Errors of a model that was never right are no load.
        state.diagonal[c, STILL, 0] += heat
    state.diagonal[c, WANDERING, 0] += heat + wander
    if probing(watch):
        slack = tuning.slack * spans.width(watch.swing, c) * at_rest
        state.diagonal[c, CHALLENGER, 0] += slack**2 / challenger.noise_variance(watch, tuning, state, c)
    elif watch.counters[CHOSEN] == WANDERING:
        state.diagonal[c, CHALLENGER, 0] += wander
    watch.heat[c] = _COOLING * watch.heat[c] if watch.heat[c] > 1e-6 else 0.0
