"""Supervises the model: the estimate from all samples since the plant last changed.

The slow bank has three filters behind one prefilter. Two *keepers* forget nothing. The *wandering* one lets its bias,
gain and speed follow a random walk, and the *still* one lets only its bias creep. A likelihood ratio chooses which is
the model. A surprise is first taken for a load, and frees only their bias. The third filter is the `challenger`.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import challenger, change, cusum, filters, schedule
from recursid.kernels.adaptive.filters import LEARNT, LEAST_VARIANCE, State, Work
from recursid.kernels.adaptive.watch import (
    AFTER_SURPRISE,
    CHALLENGER,
    CHALLENGER_AGE,
    CHOSEN,
    CONFIRMED,
    IN_DOUBT,
    OF_MODEL,
    PROBING,
    SINCE_DRIFT,
    SINCE_SURPRISE,
    STILL,
    TEST_EVERY,
    WANDERING,
    Tuning,
    Watch,
    is_probing,
    is_proven,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans
from recursid.kernels.numerics.stability import contraction
from recursid.kernels.numerics.vectors import fill, largest, zero_unless_finite

_NO_WEIGHT = -700.0  # A score whose exponential, 1e-304, is just above underflow
_LARGEST_LOAD = 1e8  # In variances of the noise. It bounds what one surprise adds to the bias's variance.
_NEGLIGIBLE_LOAD = 1e-6  # A load's variance that has decayed to this is dropped.

# Found by trial on the studies.
_SAMPLES_PER_PARAMETER = 2  # Before that many, the innovations are not judged.
_LARGEST_SQUARE = 9.0  # An innovation counts in the likelihood ratio for at most three deviations.
_LARGEST_RATIO = 60.0  # The log-likelihood ratio is held within this, so that the other keeper can come back.
_LOAD_DECAY = 0.9  # The factor on a load's variance at each sample
_OUTLIER_LIMIT = 4.0  # In deviations. What a load or a change does to a proven model must not count as noise.
_INPUT_MOVE = 0.02  # In spans. An input that steps by less stands still.
_DRIFT_EVERY = 5  # The fewest samples between two allowances for drift, and between a surprise and the next one
_MOST_DRIFT = 100  # The most samples of drift that are allowed for at once
_SPAN_MEMORY = 10_000  # Of `Watch.recent_span`, in samples with a moving input


@helper
def use_chosen(watch: Watch, state: State, work: Work) -> None:
    """The chosen keeper alone predicts, and leads the prefilter."""
    chosen = watch.counters[CHOSEN]
    work.bank.leaders[0] = chosen
    for c in range(len(state.scores)):
        fill(state.scores[c], _NO_WEIGHT)
        state.scores[c, chosen] = 0.0


@inline
def is_excited(state: State) -> bool:
    """Whether an input has moved, or there is none. Until then, A and C cannot be told apart."""
    scales = state.scale[filters.first_input(state) : len(state.origin)]
    return len(scales) == 0 or largest(scales) > 0


@inline
def prepare(watch: Watch, state: State, work: Work, u: Array, excited: bool) -> None:
    """Set how the slow bank is to learn from the next sample."""
    work.prefilters_follow[0] = excited and not is_probing(watch)
    work.outlier_limit[0] = _OUTLIER_LIMIT if is_proven(watch) else np.inf
    work.drift_samples[0] = _drift_samples(watch, state, u)


@inline
def _drift_samples(watch: Watch, state: State, u: Array) -> int:
    """The samples of drift to allow for now. None while u stands still, when a load would pass for a drift."""
    counters = watch.counters
    samples = min(counters[SINCE_DRIFT] + 1, _MOST_DRIFT)
    counters[SINCE_DRIFT] = samples
    if samples < _DRIFT_EVERY or counters[SINCE_SURPRISE] < _DRIFT_EVERY:
        return 0
    moved = len(u) == 0
    newest = len(state.origin) - len(u)
    for i in range(len(u)):
        step = abs(u[i] - state.lags.values[newest + i])
        if step > _INPUT_MOVE * spans.width(state.lags.inputs, i):
            moved = True
    if not moved:
        return 0
    counters[SINCE_DRIFT] = 0
    return samples


@helper
def supervise(watch: Watch, tuning: Tuning, state: State, work: Work, y: Array, sample: int, replaying: bool) -> None:
    """Follows each sample that the slow bank has learnt from. A replay looks for no change."""
    spans.cover(watch.recent_span, y)
    spans.shrink(watch.recent_span, y, work.drift_samples[0] / _SPAN_MEMORY)
    mature = state.counters[LEARNT] > _SAMPLES_PER_PARAMETER * len(work.regressor)
    judged = False
    model_surprised = False
    challenger_surprised = False
    for c in range(len(y)):
        if mature and not np.isnan(work.innovations[c]):
            judged = True
            target = y[c] - state.origin[1 + c]
            model_surprised |= _observe(watch, tuning, state, work, c, target)
            challenger_surprised |= challenger.observe(watch, tuning, state, work, c, target)
        _free_biases(watch, tuning, state, c)
    if judged:
        _count_sample(watch, model_surprised)
        _choose_keeper(watch, tuning, state, work)
        if not replaying:
            _look_for_change(watch, tuning, state, work, sample, model_surprised, challenger_surprised)
    use_chosen(watch, state, work)


@inline
def _observe(watch: Watch, tuning: Tuning, state: State, work: Work, c: int, target: float) -> bool:
    """Add output c to the keepers' likelihood ratio and to the model's CUSUMs. Returns whether it is a surprise."""
    noise = max(filters.noise_variance(state, c), LEAST_VARIANCE)
    wandering = _log_likelihood(work, c, WANDERING, target, noise)
    still = _log_likelihood(work, c, STILL, target, noise)
    watch.likelihood_ratio[0] += wandering - still
    innovation = filters.standardised_innovation(work, c, watch.counters[CHOSEN], target, noise)
    surprised = cusum.is_surprised(watch.cusums[OF_MODEL, c], innovation, tuning.surprise)
    if surprised:
        watch.load_variance[c] += min(innovation**2, _LARGEST_LOAD)
    return surprised


@inline
def _log_likelihood(work: Work, c: int, m: int, target: float, noise: float) -> float:
    """Gaussian, with outliers clipped, and without the terms that all filters share."""
    innovation = filters.standardised_innovation(work, c, m, target, noise)
    square = min(innovation**2, _LARGEST_SQUARE)
    return -0.5 * (np.log(filters.relative_variance(work, c, m)) + square)


@inline
def _free_biases(watch: Watch, tuning: Tuning, state: State, c: int) -> None:
    """The time update of each filter's bias, which follows a random walk.

    The bias comes first in the UD factors, so its step adds to D[0] alone. It reaches ŷ through 1/C₀, so a step that is
    given at the output is multiplied by C₀(1).
    """
    dc_gain = 1.0
    for i in range(state.prefilters.shape[2]):
        dc_gain += state.prefilters[c, 0, i]
    load = watch.load_variance[c] * dc_gain**2
    creep = (tuning.creep * dc_gain) ** 2
    wander = (tuning.wander * dc_gain) ** 2

    diagonal = state.diagonal[c]
    diagonal[STILL, 0] += creep
    if is_proven(watch):  # The errors of a model that was never right are no load.
        diagonal[STILL, 0] += load
    diagonal[WANDERING, 0] += load + wander
    if is_probing(watch):
        step = tuning.slack * spans.width(watch.recent_span, c) * dc_gain
        diagonal[CHALLENGER, 0] += step**2 / challenger.noise_variance(watch, tuning, state, c)
    elif watch.counters[CHOSEN] == WANDERING:
        diagonal[CHALLENGER, 0] += wander

    if watch.load_variance[c] > _NEGLIGIBLE_LOAD:
        watch.load_variance[c] *= _LOAD_DECAY
    else:
        watch.load_variance[c] = 0.0


@inline
def _count_sample(watch: Watch, surprised: bool) -> None:
    counters = watch.counters
    counters[CHALLENGER_AGE] += 1
    if surprised:
        counters[SINCE_SURPRISE] = 0
    else:
        counters[SINCE_SURPRISE] += 1
    if counters[CONFIRMED] and counters[SINCE_SURPRISE] >= PROBING:
        counters[AFTER_SURPRISE] = False


@inline
def _choose_keeper(watch: Watch, tuning: Tuning, state: State, work: Work) -> None:
    """By the likelihood ratio, with hysteresis between 0 and `tuning.choice`."""
    counters = watch.counters
    ratio = min(max(watch.likelihood_ratio[0], -_LARGEST_RATIO), _LARGEST_RATIO)
    watch.likelihood_ratio[0] = ratio
    if ratio > tuning.choice and counters[CHALLENGER_AGE] % TEST_EVERY == 0:
        # A free bias can make up for a pole outside the circle, which a simulation of the model would not survive.
        if _is_stable(state, work, WANDERING) or not _is_stable(state, work, STILL):
            counters[CHOSEN] = WANDERING
        else:
            counters[CHOSEN] = STILL
    elif ratio < 0:
        counters[CHOSEN] = STILL


@inline
def _is_stable(state: State, work: Work, m: int) -> bool:
    """Whether the roots of A lie inside the unit circle. With several outputs it is not tested."""
    if len(state.theta) > 1:
        return True
    coefficients = state.theta[0, m, 1 : filters.first_input(state)]
    return contraction(coefficients, -1.0, 1.0, work.scratch) == 1


@inline
def _look_for_change(
    watch: Watch,
    tuning: Tuning,
    state: State,
    work: Work,
    sample: int,
    model_surprised: bool,
    challenger_surprised: bool,
) -> None:
    """A new surprise restarts the challenger, so that it has only samples from after it. Otherwise it is tested."""
    counters = watch.counters
    if challenger_surprised or (model_surprised and not counters[AFTER_SURPRISE]):
        challenger.restart(watch, state, work)
        challenger.forget_state(state)
        counters[AFTER_SURPRISE] = counters[SINCE_SURPRISE] < IN_DOUBT
    elif counters[CHALLENGER_AGE] % TEST_EVERY == 0:
        change.test(watch, tuning, state, work, sample)


@helper
def after_overflow(watch: Watch, state: State, work: Work, sample: int) -> None:
    """Clear the sums that have overflowed too. A keeper may have been restarted, so the model is to be refitted."""
    zero_unless_finite(watch.likelihood_ratio)
    zero_unless_finite(watch.deviance)
    zero_unless_finite(watch.signal_needed)
    zero_unless_finite(watch.load_variance)
    zero_unless_finite(watch.cusums)
    zero_unless_finite(watch.replay_sums)
    colour.mend(watch.colour)
    watch.counters[CONFIRMED] = False
    schedule.after_overflow(watch, sample)
    use_chosen(watch, state, work)
