"""Decides whether the plant has changed, by a Wald test of the challenger's parameters against the model's.

Let Δ be the difference of their coefficients, P the challenger's covariance of it, and b the model's coefficients with
all but the inputs' set to zero. Then

    difference = Δᵀ P⁻¹ Δ,
    signal     = bᵀ P⁻¹ b,
    size       = √(difference / signal), less a margin.

The signal is the χ² that the loss of the inputs' whole effect would have, so a gain that changes by 15 % has a size of
0.15. A difference is *detected* if it is significant, large enough to matter, and the challenger also fits its samples
better. After `Tuning.persistence` detections in a row, it is accepted.
"""

import numpy as np

from recursid._arrays import Integers
from recursid.kernels.adaptive.model import challenger, excitation, predictor
from recursid.kernels.adaptive.model.arrays import Model, Work
from recursid.kernels.adaptive.model.schedule import WINDOW
from recursid.kernels.adaptive.model.watch import (
    AFTER_SURPRISE,
    AT_REST,
    CHALLENGER_AGE,
    CHALLENGER_FROM,
    CONFIRMED,
    DETECTIONS,
    DISPUTED,
    IN_DOUBT,
    KEPT_CHANGES,
    LARGE,
    LONGEST_AGE,
    NEXT_REFIT,
    NONE,
    PROBING,
    SINCE_SURPRISE,
    SMALL,
    UNDECIDED,
    USES_Y,
    YOUNG_FROM,
    Tuning,
    Watch,
    is_probing,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans

# Found by trial on the studies. The thresholds that a study sweeps are in `watch.Tuning`.
_PER_PARAMETER = 3  # What a threshold of χ² allows for each parameter. Chance alone gives 1 on average.
_MARGIN = 2.0  # Standard errors that are taken off the size of a difference
_URGENT_AGE = 4  # Samples for each parameter that the challenger needs, for a large difference after a surprise
MATURE_AGE = 30  # The same for any other difference
_FEWEST_JUDGED = 200  # Samples, for feedback. The move that surprised the model came before the challenger started.
SERIES_SIGNAL = 10.0  # A time series has no input, and each of its samples counts for this much signal.
_LONGEST_REST = 1000  # Samples. In a longer rest, a challenger would come to take the wander of a load for other poles.
_WIDEST_RESPONSE = 8.0  # In deviations of y. Beyond it, a young model is asked about moves that it has never seen.
_PRECISE = 20  # In units of `Tuning.chance`: the χ² of the least difference that matters, when a challenger is done


@helper
def test(model: Model, work: Work, direct: Integers, c: int, now: int) -> bool:
    """Returns whether the model is to take the challenger's estimate. Otherwise this may confirm the model."""
    watch = model.watch
    tuning = work.tuning
    counters = watch.counters[c]
    n_parameters = predictor.n_parameters(model.predictors, c)
    threshold = threshold_for(tuning, n_parameters)
    difference, signal, besides_gain = _chi_squares(model, work, c)
    size = relative_size(difference, signal, threshold)

    of_gain_alone = besides_gain < _PER_PARAMETER * n_parameters
    detected = _is_significant(watch, tuning, c, difference, size, threshold, n_parameters)
    if not (detected or is_probing(watch, c)):  # See `_may_have_fitted_load`.
        watch.signal_needed[c] = 0.0
    if detected and _is_left_to_refit(model, tuning, c, size, of_gain_alone, now):
        return False
    if detected and is_probing(watch, c):
        # Just after a surprise, a load's transient can pass for other poles. Such a difference must outlast it.
        if watch.signal_needed[c] == 0:
            watch.signal_needed[c] = tuning.growth * signal
        detected = of_gain_alone or signal > watch.signal_needed[c]
    counters[DETECTIONS] = counters[DETECTIONS] + 1 if detected else 0
    if counters[DETECTIONS] >= tuning.persistence:
        is_of_poles = size > tuning.change and not of_gain_alone
        first = counters[CHALLENGER_FROM]
        if (is_of_poles and _may_have_fitted_load(model, c)) or is_all_feedback(model, work, direct, first, now):
            challenger.restart(model, c, now, False)
            return False
        if size > tuning.change and counters[CONFIRMED]:
            report(watch, c, first, now - 1)
        return True

    age = counters[CHALLENGER_AGE]
    agrees = difference < max(threshold, tuning.change**2 * signal)
    if agrees and counters[SINCE_SURPRISE] > tuning.calm and signal > tuning.confirming:
        counters[CONFIRMED] = True
    is_done = age >= MATURE_AGE * n_parameters and signal * tuning.drift**2 > _PRECISE * tuning.chance
    is_idle = model.fits.n_inputs > 0 and counters[AT_REST] > _LONGEST_REST
    if counters[DETECTIONS] == 0 and (is_done or is_idle or age >= LONGEST_AGE):
        challenger.restart(model, c, now, False)
    return False


@inline
def _may_have_fitted_load(model: Model, c: int) -> bool:
    """A challenger on y that took long to find a difference. The next one is on z, and finds a true change again.

    It was prompt if it found the difference while it probed a surprise, and by every test after the probing.
    """
    watch = model.watch
    was_prompt = is_probing(watch, c) or watch.signal_needed[c] > 0
    return watch.counters[c, USES_Y] > 0 and challenger.has_load(model, c) and not was_prompt


@helper
def is_all_feedback(model: Model, work: Work, direct: Integers, first: int, now: int) -> bool:
    """Whether each input that has moved in the latest of the samples from `first` on was steered."""
    first = min(first, now - _FEWEST_JUDGED)
    first = max(first, now - excitation.BLOCK)
    found = False
    for i in range(len(direct)):
        if excitation.covered(model.memory, i, first, now) > 0:
            if not excitation.is_steered(model.memory, work.excitation, direct, i, first, now):
                return False
            found = True
    return found


@inline
def _is_left_to_refit(model: Model, tuning: Tuning, c: int, size: float, of_gain_alone: bool, now: int) -> bool:
    """A young model's form may be too plain for what the input now shows. So a refit gets a try first.

    A confirmed model does not wait for one if the difference came as a surprise, and is of the gain alone, or is large
    and would pass for a load. The inputs must then have moved y neither much less nor much further than before.
    """
    watch = model.watch
    counters = watch.counters[c]
    if now - counters[YOUNG_FROM] > WINDOW or not tuning.disputes:
        return False
    response = spans.width(watch.response, c) / watch.deviation[c] if model.fits.n_inputs else _WIDEST_RESPONSE
    has_responded = response > tuning.response
    is_large = size > tuning.change
    is_sudden = counters[CONFIRMED] > 0 and counters[AFTER_SURPRISE] > 0
    needs_no_refit = of_gain_alone or (is_large and _would_pass_for_load(model, c, now))
    is_clear = is_sudden and needs_no_refit and response <= _WIDEST_RESPONSE
    if has_responded and (is_clear or counters[UNDECIDED]):
        return False
    if is_large and not has_responded:  # It may be a change whose response has only begun.
        counters[NEXT_REFIT] = min(counters[NEXT_REFIT], now + PROBING)
        return True
    if counters[DISPUTED] == NONE:
        counters[NEXT_REFIT] = now
    counters[CONFIRMED] = False
    counters[DETECTIONS] = 0
    counters[DISPUTED] = max(counters[DISPUTED], LARGE if is_large else SMALL)
    return True


@inline
def _would_pass_for_load(model: Model, c: int, now: int) -> bool:
    """If all inputs wander, so does the effect of a change. A refit would put it down to a load."""
    found = model.fits.n_inputs > 0
    for i in range(model.fits.n_inputs):
        found &= excitation.wanders(model.memory, i, model.watch.counters[c, CHALLENGER_FROM], now)
    return found


@inline
def _chi_squares(model: Model, work: Work, c: int) -> tuple[float, float, float]:
    """The difference, the signal, and what is left of the difference after the best change of gain alone."""
    watch = model.watch
    excess = colour.excess(watch.colour, c)  # Coloured innovations carry less information than white ones,
    mean_square = watch.colour.power[c] / max(watch.colour_weight[c], 1.0)
    excess *= max(mean_square, 1.0)  # and so do ones that are larger than expected.
    difference = challenger.chi_square(model, work, c, 1.0, 0.0) / excess
    if model.fits.n_inputs == 0:
        return difference, SERIES_SIGNAL * watch.counters[c, CHALLENGER_AGE], difference

    signal = challenger.chi_square(model, work, c, 0.0, 1.0) / excess
    both = challenger.chi_square(model, work, c, 1.0, 1.0) / excess
    cross = (both - difference - signal) / 2  # Δᵀ P⁻¹ b
    return difference, signal, difference - cross**2 / signal


@inline
def threshold_for(tuning: Tuning, n_parameters: int) -> float:
    return tuning.chance + _PER_PARAMETER * n_parameters


@inline
def relative_size(difference: float, signal: float, threshold: float) -> float:
    """A lower confidence limit. The standard error of the size is 1 / √signal."""
    size = 0.0
    if signal > threshold:
        size = np.sqrt(difference / signal)
    return size - _MARGIN / np.sqrt(max(signal, 1.0))


@inline
def _is_significant(
    watch: Watch, tuning: Tuning, c: int, difference: float, size: float, threshold: float, n_parameters: int
) -> bool:
    fits_better = watch.deviance[c] > tuning.proof * threshold
    if not (fits_better and size > tuning.drift):
        return False
    age = watch.counters[c, CHALLENGER_AGE]
    if size > tuning.change and watch.counters[c, AFTER_SURPRISE]:
        return difference > threshold and age > _URGENT_AGE * n_parameters
    return difference > tuning.caution * threshold and age > MATURE_AGE * n_parameters


@inline
def report(watch: Watch, c: int, first: int, sample: int) -> None:
    """Of a plant that is new from sample `first` on. A change that any output has reported since is the same one."""
    watch.counters[c, CONFIRMED] = False
    if len(watch.counters) > 1:  # Another output may have reported it before this one's challenger started.
        first -= IN_DOUBT
    reported = watch.reported[0]
    if reported == 0 or watch.changes[(reported - 1) % KEPT_CHANGES] < first:
        watch.changes[reported % KEPT_CHANGES] = sample
        watch.reported[0] += 1
