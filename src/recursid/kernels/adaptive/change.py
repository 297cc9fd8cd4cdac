"""Decides whether the plant has changed, by a Wald test of the challenger's parameters against the model's.

For each output, let θ be the plant's parameters without the bias, P the challenger's covariance of them, and b the
model's θ with all but the inputs' coefficients set to zero. Then

    difference = Δᵀ P⁻¹ Δ,    Δ = θ(challenger) - θ(model),
    signal     = bᵀ P⁻¹ b,
    size       = √(difference / signal), less a margin.

The signal is the χ² that the loss of the inputs' whole effect would have, so a gain that changes by 15 % has a size of
0.15. A difference is *detected* if it is significant, large enough to matter, and the challenger also fits its samples
better. After `Tuning.persistence` detections in a row, the keepers take the challenger's estimate.
"""

import numpy as np

from recursid.kernels.adaptive import challenger, filters, schedule
from recursid.kernels.adaptive.filters import State, Work
from recursid.kernels.adaptive.watch import (
    AFTER_SURPRISE,
    CHALLENGER,
    CHALLENGER_AGE,
    CHOSEN,
    CONFIRMED,
    CONVERGED,
    DETECTIONS,
    KEPT_CHANGES,
    REPLAY_LENGTH,
    REPORTED,
    RETRIED,
    SINCE_SURPRISE,
    Tuning,
    Watch,
    is_probing,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour
from recursid.kernels.numerics.factored import distance

# Found by trial on the studies. The thresholds that a study sweeps are in `watch.Tuning`.
_PER_PARAMETER = 3  # What a threshold of χ² allows for each parameter. Chance alone gives 1 on average.
_MARGIN = 2.0  # Standard errors that are taken off the size of a difference
_URGENT_AGE = 4  # Samples for each parameter that the challenger needs, for a large difference after a surprise
_MATURE_AGE = 30  # The same for any other difference
_SERIES_SIGNAL = 10.0  # A time series has no input, and each of its samples counts for this much signal.
_CONFIRMING_SIGNAL = 1e3  # A challenger that agrees with the model confirms it once it has this much signal,
_CONFIRMING_CALM = 50  # and the model has not been surprised for this many samples.
_LATE_REPLAY_SIGNAL = 10  # In units of `Tuning.chance`: the signal that makes a late replay worth its cost
_PRECISE = 20  # In the same units: the χ² of the least difference that matters, at which a challenger has done its job
_LONGEST_AGE = 20_000  # Samples after which it starts afresh, whatever it has seen


@helper
def test(watch: Watch, tuning: Tuning, state: State, work: Work, sample: int) -> None:
    counters = watch.counters
    n_plant = len(state.origin)
    threshold = tuning.chance + _PER_PARAMETER * n_plant
    largest_size = 0.0
    least_signal = np.inf
    agrees = True
    for c in range(len(state.theta)):
        difference, signal, of_gain_alone = _chi_squares(watch, tuning, state, work, c)
        least_signal = min(least_signal, signal)
        agrees &= difference < max(threshold, tuning.change**2 * signal)
        size = _relative_size(difference, signal, threshold)
        if not _is_significant(watch, tuning, c, difference, size, threshold, n_plant):
            continue
        # Just after a surprise, a load's transient can pass for other poles. Such a difference must outlast it.
        if watch.signal_needed[c] == 0:
            watch.signal_needed[c] = tuning.growth * signal
        if of_gain_alone or signal > watch.signal_needed[c] or not is_probing(watch):
            largest_size = max(largest_size, size)

    if largest_size > tuning.drift:
        counters[DETECTIONS] += 1
    else:
        counters[DETECTIONS] = 0
    if counters[DETECTIONS] >= tuning.persistence:
        _accept(watch, tuning, state, work, sample, largest_size)
    else:
        _carry_on(watch, tuning, state, work, sample, least_signal, agrees)


@helper
def _chi_squares(watch: Watch, tuning: Tuning, state: State, work: Work, c: int) -> tuple[float, float, bool]:
    """The difference and the signal of output c, and whether a change of gain alone explains that difference."""
    n_plant = len(state.origin)
    noise = challenger.noise_variance(watch, tuning, state, c)
    noise *= colour.excess(watch.colour, c)  # Coloured innovations carry less information than white ones,
    mean_square = watch.colour.power[c] / max(watch.colour_weight[c], 1.0)
    noise *= max(mean_square, 1.0)  # and so do ones that are larger than expected.

    own = state.theta[c, CHALLENGER]
    model = state.theta[c, watch.counters[CHOSEN]]
    vector = work.scratch
    for j in range(1, n_plant):
        vector[j] = own[j] - model[j]
    difference = _squared_distance(state, work, c) / noise
    first_input = filters.first_input(state)
    if first_input == n_plant:
        return difference, _SERIES_SIGNAL * watch.counters[CHALLENGER_AGE], False

    for j in range(1, n_plant):  # b
        vector[j] = model[j] if j >= first_input else 0.0
    signal = _squared_distance(state, work, c) / noise

    for j in range(1, n_plant):  # Δ + b, whose square gives the cross term Δᵀ P⁻¹ b
        vector[j] = own[j] if j >= first_input else own[j] - model[j]
    both = _squared_distance(state, work, c) / noise
    cross = (both - difference - signal) / 2
    unexplained = difference - cross**2 / signal  # What is left of Δ after the best multiple of b
    return difference, signal, unexplained < _PER_PARAMETER * n_plant


@helper
def _squared_distance(state: State, work: Work, c: int) -> float:
    """vᵀ P⁻¹ v of the vector in `work.scratch`, which is used up. The bias, at index 0, is left free."""
    plant = slice(1, len(state.origin))
    columns = state.columns[c, CHALLENGER, plant, plant]
    diagonal = state.diagonal[c, CHALLENGER, plant]
    return distance(columns, diagonal, work.scratch[plant])


@inline
def _relative_size(difference: float, signal: float, threshold: float) -> float:
    """A lower confidence limit. The standard error of the size is 1 / √signal."""
    size = 0.0
    if signal > threshold:
        size = np.sqrt(difference / signal)
    return size - _MARGIN / np.sqrt(max(signal, 1.0))


@inline
def _is_significant(
    watch: Watch, tuning: Tuning, c: int, difference: float, size: float, threshold: float, n_plant: int
) -> bool:
    fits_better = watch.deviance[c] > tuning.proof * threshold
    if not (fits_better and size > tuning.drift):
        return False
    age = watch.counters[CHALLENGER_AGE]
    if size > tuning.change and watch.counters[AFTER_SURPRISE]:
        return difference > threshold and age > _URGENT_AGE * n_plant
    return difference > tuning.caution * threshold and age > _MATURE_AGE * n_plant


@inline
def _accept(watch: Watch, tuning: Tuning, state: State, work: Work, sample: int, size: float) -> None:
    """The difference is real. Report it if it is large, and if the model had been right before."""
    counters = watch.counters
    if not (counters[CONFIRMED] or counters[RETRIED]):  # The model may only have had a poor start, so refit it first.
        counters[REPLAY_LENGTH] = 0
        counters[RETRIED] = True
        counters[AFTER_SURPRISE] = False
        counters[DETECTIONS] = 0
        return
    if size > tuning.change and counters[CONFIRMED]:
        watch.changes[counters[REPORTED] % KEPT_CHANGES] = sample
        counters[REPORTED] += 1
        counters[CONFIRMED] = False
    schedule.stop(counters)  # The kept samples are of the plant as it was.
    challenger.hand_to_keepers(watch, state)
    challenger.restart(watch, state, work)


@inline
def _carry_on(watch: Watch, tuning: Tuning, state: State, work: Work, sample: int, signal: float, agrees: bool) -> None:
    """No change so far. Confirm the model or have it refitted, and renew a challenger that has done its job."""
    counters = watch.counters
    calm = counters[SINCE_SURPRISE] > _CONFIRMING_CALM
    if agrees and calm and signal > _CONFIRMING_SIGNAL and counters[CONVERGED]:
        counters[CONFIRMED] = True

    in_trouble = counters[AFTER_SURPRISE] and not counters[CONFIRMED]
    if in_trouble and signal > _LATE_REPLAY_SIGNAL * tuning.chance:
        schedule.grant_late_replay(watch, sample)

    age = counters[CHALLENGER_AGE]
    mature = age >= _MATURE_AGE * len(state.origin)
    precise = signal * tuning.drift**2 > _PRECISE * tuning.chance
    if counters[DETECTIONS] == 0 and ((mature and precise) or age >= _LONGEST_AGE):
        challenger.restart(watch, state, work)
