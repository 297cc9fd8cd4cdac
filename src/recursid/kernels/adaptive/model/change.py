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
from recursid.kernels.adaptive.model import challenger, excitation
from recursid.kernels.adaptive.model.arrays import Model, Work
from recursid.kernels.adaptive.model.predictor import TERMS, TRANSIENTS
from recursid.kernels.adaptive.model.schedule import WINDOW
from recursid.kernels.adaptive.model.watch import (
    AFTER_SURPRISE,
    AT_REST,
    CHALLENGER_AGE,
    CHALLENGER_FROM,
    CONFIRMED,
    DETECTIONS,
    DISPUTED,
    FRUITLESS,
    KEPT_CHANGES,
    LONGEST_AGE,
    NEXT_REFIT,
    PLANT_FROM,
    PROBING,
    RETRIED,
    SINCE_SURPRISE,
    USES_Y,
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
_MATURE_AGE = 30  # The same for any other difference
_FEWEST_JUDGED = 200  # Samples, for feedback. The move that surprised the model came before the challenger started.
_SERIES_SIGNAL = 10.0  # A time series has no input, and each of its samples counts for this much signal.
_LONGEST_REST = 1000  # Samples. In a longer rest, a challenger would come to take the wander of a load for other poles.
_WIDEST_RESPONSE = 8.0  # In deviations of y. Beyond it, a young model is asked about moves that it has never seen.
_MOST_ACTIVITY = 3.0  # The factor on an input's activity beyond which its quick moves are new to a young model
_SETTLED_FORM = 4  # Fruitless refits in a row, after which half the usual response shows a change
_PRECISE = 20  # In units of `Tuning.chance`: the χ² of the least difference that matters, when a challenger is done


@helper
def test(model: Model, work: Work, direct: Integers, c: int, now: int) -> bool:
    """Returns whether the model is to take the challenger's estimate. Otherwise this may confirm the model."""
    watch = model.watch
    tuning = work.tuning
    counters = watch.counters[c]
    n_parameters = 1 + model.predictors.counters[c, TERMS] - model.predictors.counters[c, TRANSIENTS]
    threshold = tuning.chance + _PER_PARAMETER * n_parameters
    difference, signal, besides_gain = _chi_squares(model, work, c)
    size = _relative_size(difference, signal, threshold)

    of_gain_alone = besides_gain < _PER_PARAMETER * n_parameters
    detected = _is_significant(watch, tuning, c, difference, size, threshold, n_parameters)
    if not (detected or is_probing(watch, c)):  # See `_is_prompt`.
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
        if (is_of_poles and _may_have_fitted_load(model, c)) or _is_all_feedback(model, work, direct, c, now):
            challenger.restart(model, c, now, False)
            return False
        if size > tuning.change and counters[CONFIRMED]:
            _report(watch, c, now - 1)
        return True

    age = counters[CHALLENGER_AGE]
    agrees = difference < max(threshold, tuning.change**2 * signal)
    if agrees and counters[SINCE_SURPRISE] > tuning.calm and signal > tuning.confirming:
        counters[CONFIRMED] = True
    is_done = age >= _MATURE_AGE * n_parameters and signal * tuning.drift**2 > _PRECISE * tuning.chance
    is_idle = model.fits.n_inputs > 0 and counters[AT_REST] > _LONGEST_REST
    if counters[DETECTIONS] == 0 and (is_done or is_idle or age >= LONGEST_AGE):
        challenger.restart(model, c, now, False)
    return False


@inline
def _may_have_fitted_load(model: Model, c: int) -> bool:
    """A challenger on y that took long to find a difference. The next one is on z, and finds a true change again."""
    return model.watch.counters[c, USES_Y] > 0 and challenger.has_load(model, c) and not _is_prompt(model.watch, c)


@inline
def _is_prompt(watch: Watch, c: int) -> bool:
    """Whether the difference was found while the challenger probed a surprise, and by every test after the probing."""
    return is_probing(watch, c) or watch.signal_needed[c] > 0


@inline
def _is_all_feedback(model: Model, work: Work, direct: Integers, c: int, now: int) -> bool:
    """Whether each input that has moved in the challenger's latest samples was steered."""
    first = min(model.watch.counters[c, CHALLENGER_FROM], now - _FEWEST_JUDGED)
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
    """Whether a difference is put down to the model, whose form may be too plain for what the input now shows.

    While all its samples are stored, a refit can tell. A confirmed model does not wait for one if the difference came
    as a surprise, and is large or of the gain alone. The inputs must then have moved y about as far as they did before.
    """
    watch = model.watch
    counters = watch.counters[c]
    if now - counters[PLANT_FROM] > WINDOW or not tuning.disputes:
        return False
    response = spans.width(watch.response, c) / watch.deviation[c] if model.fits.n_inputs else _WIDEST_RESPONSE
    needed = tuning.response if counters[FRUITLESS] < _SETTLED_FORM else tuning.response / 2
    has_responded = response > needed
    is_large = size > tuning.change
    is_clear = of_gain_alone or (is_large and _is_prompt(watch, c) and _is_familiar(model, c, now))
    is_sudden = counters[CONFIRMED] > 0 and counters[AFTER_SURPRISE] > 0 and response <= _WIDEST_RESPONSE
    if has_responded and (counters[RETRIED] or (is_sudden and is_clear)):
        return False
    if is_large and not has_responded:  # It may be a change whose response has only begun.
        counters[NEXT_REFIT] = min(counters[NEXT_REFIT], now + PROBING)
        return True
    if not counters[DISPUTED]:
        counters[NEXT_REFIT] = now
    counters[CONFIRMED] = False
    counters[DETECTIONS] = 0
    counters[DISPUTED] = True
    return True


@inline
def _is_familiar(model: Model, c: int, now: int) -> bool:
    """Whether no input moves much more quickly for the challenger than it did before, as a sweep does."""
    first = model.watch.counters[c, PLANT_FROM]
    middle = model.watch.counters[c, CHALLENGER_FROM]
    for i in range(model.fits.n_inputs):
        before = excitation.activity(model.memory, i, first, middle)
        if excitation.activity(model.memory, i, middle, now) > _MOST_ACTIVITY * before:
            return False
    return True


@inline
def _chi_squares(model: Model, work: Work, c: int) -> tuple[float, float, float]:
    """The difference, the signal, and what is left of the difference after the best change of gain alone."""
    watch = model.watch
    excess = colour.excess(watch.colour, c)  # Coloured innovations carry less information than white ones,
    mean_square = watch.colour.power[c] / max(watch.colour_weight[c], 1.0)
    excess *= max(mean_square, 1.0)  # and so do ones that are larger than expected.
    difference = challenger.chi_square(model, work, c, 1.0, 0.0) / excess
    if model.fits.n_inputs == 0:
        return difference, _SERIES_SIGNAL * watch.counters[c, CHALLENGER_AGE], difference

    signal = challenger.chi_square(model, work, c, 0.0, 1.0) / excess
    both = challenger.chi_square(model, work, c, 1.0, 1.0) / excess
    cross = (both - difference - signal) / 2  # Δᵀ P⁻¹ b
    return difference, signal, difference - cross**2 / signal


@inline
def _relative_size(difference: float, signal: float, threshold: float) -> float:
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
    return difference > tuning.caution * threshold and age > _MATURE_AGE * n_parameters


@inline
def _report(watch: Watch, c: int, sample: int) -> None:
    """Once for all outputs: a change that another has reported while this challenger ran is the same one."""
    watch.counters[c, CONFIRMED] = False
    reported = watch.reported[0]
    if reported == 0 or watch.changes[(reported - 1) % KEPT_CHANGES] < watch.counters[c, CHALLENGER_FROM]:
        watch.changes[reported % KEPT_CHANGES] = sample
        watch.reported[0] += 1
