"""The rules that tell a spike, a logger's bad-value code and a frozen sensor from a plant that really moves.

They judge one value of one channel. `inputs` and `outputs` apply them to a sample.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import spans

# The verdicts
(
    SOUND,
    BAD,  # It is treated as a gap.
    DOUBTFUL,  # It serves the next prediction, but not the model.
    SUSPECT,  # It is treated as a gap, unless a `trial` clears it.
) = range(4)

# The columns of `Screen.counters`
(
    REPEATS,  # Of the last value
    OUTLIERS,  # In a row
    VERDICT,  # On the last value
) = range(3)

# What loggers and instruments write in place of a reading
CODES = (-999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -32767.0, -32768.0)
OUTPUT_CODES = (999.9, 9999.0, 99999.0, 999999.0, 32767.0, 65535.0)  # An input may well stand at one of these.
_SMALLEST_CODE = min(abs(code) for code in CODES + OUTPUT_CODES)
_OVERLOAD = 1e30  # Instruments report an overload as about 9.9e37.
_ORDINARY = 1e-10 * _OVERLOAD  # A signal that has been larger is in odd units, and is not overloaded.

# Spikes. Found by trial on the studies.
OUTLIER = 7.0  # In deviations: an error from which a reading is doubtful,
_SPIKE = 15.0  # and one from which it is suspect.
LONGEST_SPIKE = 3  # In samples. After them, the plant has jumped.
_OVER_RECENT_ERRORS = 2  # An outlier is also this many times the largest recent error,
_ERROR_MEMORY = 0.99  # which fades by this factor at each sample.
CLEAR_STEP = 3  # In units of the resolution. A smaller step may be rounding.
_LEAST_STEP = 1e-3  # In spans. A smaller step is no spike, however precise the prediction.
_FAR_INPUT = 1e3  # In spans: the distance from all earlier values at which an input is suspect
_FAR_OUTPUT = 30.0  # In spans: the distance at which an output that repeats is a code of some kind

# Frozen and coarse sensors. Found by trial on the studies.
_FROZEN = 4  # Repeats from which a noisy reading can be frozen
_STILL = 2 * _FROZEN  # Repeats beyond which a coarse reading stands still
_UNLIKELY = 1e-2  # The probability of its repeats under which a reading is doubtful,
_IMPOSSIBLE = 1e-7  # and under which it is frozen.
_REPEAT_CHANCE = 0.5  # Times resolution / noise, it is about the probability that a noisy reading repeats.
_REVERSAL_RATE = 0.1  # The weight of the last step in `Screen.reversals`
_NOISY_REVERSALS = 0.3  # A signal with a larger share of reversals is noisy.
_DYING_STEP = 1e-3  # In deviations of the noise. A smaller step is that of an exact signal which comes to rest.
_ROUND_OFF = 1e-9  # Noise under this share of the reading is that of arithmetic.
_FEW_LEVELS = 12  # A signal of no more levels may be exact, and not rounded.
_ROUNDING_ALLOWANCE = 0.6  # In units of the resolution. Rounding explains an error of a half, and this adds a margin.
_MISSED_MOTION = 0.1  # In spans: the sum of errors at which a reading that stands still is frozen


class Rules(NamedTuple):
    """Which rules for the outputs apply. Only the study of the method's parts switches one off."""

    codes: bool = True
    frozen: bool = True
    freezing: bool = True  # A reading that may be about to freeze is doubtful.
    staying: bool = True  # A reading that was not sound is not sound while it stays.
    outliers: bool = True
    trial: bool = True  # Without one, a spike is simply bad.
    coarse: bool = True  # A coarse sensor can be frozen.
    hindsight: bool = True  # A refit looks for spikes among the doubted samples.


class Screen(NamedTuple):
    """For each channel of one signal."""

    last: Array  # The last value that came, whatever it was
    step: Array  # The last step between sound values
    resolution: Array  # The size of the smallest step
    reversals: Array  # The share of recent steps that clearly turned back
    largest_error: Array  # Of the recent sound values, in deviations
    missed_motion: Array  # The sum of the errors of a reading that stands still, beyond what its rounding explains
    earlier_repeats: Integers  # Of the value before the last
    span: spans.Span  # Of the sound values
    counters: Integers


def start(channels: int) -> Screen:
    return Screen(
        last=np.full(channels, np.nan),
        step=np.zeros(channels),
        resolution=np.full(channels, np.inf),
        reversals=np.zeros(channels),
        largest_error=np.zeros(channels),
        missed_motion=np.zeros(channels),
        earlier_repeats=np.zeros(channels, np.int64),
        span=spans.start(channels),
        counters=np.zeros((channels, 3), np.int64),
    )


@inline
def is_rejected(verdict: int) -> bool:
    return verdict == BAD or verdict == SUSPECT  # `in` takes Numba longer to compile.


@inline
def is_near(span: spans.Span, c: int, value: float) -> bool:
    """Whether the value is within one span of those seen."""
    return spans.distance(span, c, value) <= spans.width(span, c)


@inline
def _is_far(span: spans.Span, c: int, value: float, widths: float) -> bool:
    """Whether it is more than so many spans from those seen. Nothing is far from a signal that has never moved."""
    limit = widths * spans.width(span, c)
    return limit > 0 and spans.distance(span, c, value) > limit


@inline
def is_far_input(span: spans.Span, c: int, value: float) -> bool:
    return _is_far(span, c, value, _FAR_INPUT)


@helper
def _is_code(span: spans.Span, c: int, value: float, of_output: bool) -> bool:
    """Whether it is a well-known code, and the signal has not been near it."""
    if abs(value) < _SMALLEST_CODE or is_near(span, c, value):
        return False
    if value in CODES or (of_output and value in OUTPUT_CODES):
        return True
    size = max(abs(span.lowest[c]), abs(span.highest[c]))  # Infinite if nothing has been seen
    return abs(value) > _OVERLOAD and size < _ORDINARY


@inline
def judge_input(screen: Screen, c: int, value: float) -> int:
    """An input may do anything, so only a code is bad. A value very far from all others is suspect for a while."""
    if _is_code(screen.span, c, value, of_output=False):
        return BAD
    counters = screen.counters[c]
    if is_far_input(screen.span, c, value):
        counters[OUTLIERS] += 1
        if counters[OUTLIERS] <= LONGEST_SPIKE:
            return SUSPECT
    else:
        counters[OUTLIERS] = 0
    spans.cover_value(screen.span, c, value)
    return SOUND


@helper
def judge_output(screen: Screen, rules: Rules, c: int, value: float, error: float, noise: float, first: float) -> int:
    """The verdict on a reading, which the screen then remembers.

    `error` is in deviations of the prediction, and NaN until that can be trusted. `noise` is a deviation too, and
    `first` is the reading at which the record began.
    """
    counters = screen.counters[c]
    step = abs(value - screen.last[c])
    if step > 0:
        screen.earlier_repeats[c] = counters[REPEATS]
    if step == 0:
        counters[REPEATS] += 1
    else:
        counters[REPEATS] = 0
    verdict = _verdict_on_output(screen, rules, c, value, error, noise, first)
    if verdict == SOUND:
        _note_sound_output(screen, c, value, error)
    if step > 0:
        screen.resolution[c] = min(screen.resolution[c], step)
    screen.last[c] = value
    counters[VERDICT] = verdict
    return verdict


@inline
def _verdict_on_output(
    screen: Screen, rules: Rules, c: int, value: float, error: float, noise: float, first: float
) -> int:
    """The first rule that applies decides. This also counts the outliers."""
    counters = screen.counters[c]
    repeats = counters[REPEATS]
    probability = _probability_of_repeats(screen, c, noise)
    was_rejected = is_rejected(counters[VERDICT])

    if rules.codes and _is_code(screen.span, c, value, of_output=True):
        return BAD

    # A frozen sensor, unless it is saturated, or at standstill, where a tachometer has no noise. A dead sensor may
    # read the same as that, but it gets there by a jump.
    if rules.frozen and repeats >= _FROZEN and probability < _IMPOSSIBLE:
        saturated = spans.distance(screen.span, c, value) == 0
        at_rest = (value == 0 or value == first) and counters[OUTLIERS] == 0
        return DOUBTFUL if saturated or at_rest else BAD

    # A value that was not sound, and stays
    stays = repeats > _FROZEN or (repeats > 0 and _is_far(screen.span, c, value, _FAR_OUTPUT))
    if rules.staying and stays and counters[VERDICT] != SOUND:
        return BAD if was_rejected else DOUBTFUL

    # A sensor that may be about to freeze
    if rules.freezing and probability < _UNLIKELY and not was_rejected:
        return DOUBTFUL

    if not (rules.outliers and _is_outlier(screen, c, value, error)):
        counters[OUTLIERS] = 0
        return SOUND
    counters[OUTLIERS] += 1
    if counters[OUTLIERS] > LONGEST_SPIKE:
        return SOUND
    if error > _SPIKE and (counters[OUTLIERS] == 1 or was_rejected):
        may_be_real = probability >= _UNLIKELY  # A real move would not have lost its noise.
        return SUSPECT if rules.trial and may_be_real else BAD
    return DOUBTFUL


@inline
def _is_outlier(screen: Screen, c: int, value: float, error: float) -> bool:
    """A run of outliers begins with a step of the reading itself, and not with a wrong prediction alone."""
    limit = max(OUTLIER, _OVER_RECENT_ERRORS * screen.largest_error[c])
    least_step = max(CLEAR_STEP * screen.resolution[c], _LEAST_STEP * spans.width(screen.span, c))
    has_stepped = abs(value - screen.last[c]) > least_step
    return error > limit and (has_stepped or screen.counters[c, OUTLIERS] > 0)


@inline
def _note_sound_output(screen: Screen, c: int, value: float, error: float) -> None:
    span = screen.span
    follows_sound = screen.counters[c, VERDICT] == SOUND
    if np.isnan(error):  # Nothing could be judged yet, so only the last two values count.
        span.lowest[c] = np.inf
        span.highest[c] = -np.inf
        if follows_sound:
            spans.cover_value(span, c, screen.last[c])
    spans.cover_value(span, c, value)
    if error > 0:
        faded = _ERROR_MEMORY * screen.largest_error[c]
        screen.largest_error[c] = max(faded, min(error, _SPIKE))
    step = value - screen.last[c]
    if follows_sound and abs(step) > 0:
        turned = step * screen.step[c] < 0 and abs(step) > CLEAR_STEP * screen.resolution[c]
        reversal = 1.0 if turned else 0.0
        screen.reversals[c] += _REVERSAL_RATE * (reversal - screen.reversals[c])
        screen.step[c] = step


@inline
def _probability_of_repeats(screen: Screen, c: int, noise: float) -> float:
    """That a sound sensor repeats as often as this one has. It is 1 unless the signal is noisy and finely resolved."""
    repeats = screen.counters[c, REPEATS]
    if repeats == 0:
        return 1.0
    if screen.earlier_repeats[c] >= _FROZEN:  # One value after another is held, as by an analyser or a historian.
        return 1.0
    resolution = screen.resolution[c]
    step = abs(screen.step[c])
    lively = step > CLEAR_STEP * resolution or screen.reversals[c] > _NOISY_REVERSALS
    noisy = step > _DYING_STEP * noise and noise > _ROUND_OFF * abs(screen.last[c])
    if lively and noisy and resolution < noise:
        return (_REPEAT_CHANCE * resolution / noise) ** repeats
    return 1.0


@inline
def may_be_spike(screen: Screen) -> bool:
    """Whether any output is in a run of outliers that is still short enough for a spike."""
    found = False
    for c in range(len(screen.counters)):
        found |= 0 < screen.counters[c, OUTLIERS] <= LONGEST_SPIKE
    return found


@helper
def acquit(screen: Screen, samples: Array) -> None:
    """These samples, one a row, were real after all."""
    for k in range(len(samples)):
        spans.cover(screen.span, samples[k])
    for c in range(len(screen.counters)):
        counters = screen.counters[c]
        counters[OUTLIERS] = 0
        if counters[VERDICT] == SUSPECT:
            counters[VERDICT] = SOUND


@inline
def is_still(screen: Screen, c: int) -> bool:
    """Whether the reading has not moved for a while, and is not at the end of its span."""
    return screen.counters[c, REPEATS] > _STILL and spans.distance(screen.span, c, screen.last[c]) < 0


@inline
def has_missed_motion(screen: Screen, c: int, error: float, noise: float) -> bool:
    """A CUSUM of the model's errors while the reading stands still. `error` is NaN without a confirmed model."""
    limit = _MISSED_MOTION * spans.width(screen.span, c)
    total = screen.missed_motion[c]
    if not is_still(screen, c):
        total = 0.0
    elif total <= limit and not np.isnan(error):
        allowance = _ROUNDING_ALLOWANCE * screen.resolution[c]
        total = max(total + abs(error) - allowance - noise, 0.0)
    screen.missed_motion[c] = total
    return total > limit


@inline
def rounding_variance(screen: Screen, c: int) -> float:
    """That of an error which is uniform over one step of the sensor's resolution."""
    resolution = screen.resolution[c]
    if spans.width(screen.span, c) > _FEW_LEVELS * resolution:
        return resolution**2 / 12
    return 0.0
