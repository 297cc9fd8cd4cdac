"""Tells a spike, a logger's bad-value code and a frozen sensor from a plant that really moves."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics import spans

# A doubtful value serves the next prediction, but not the model. A suspect one is left out unless a `trial` clears it.
SOUND, BAD, DOUBTFUL, SUSPECT = range(4)
REPEATS, REFUSED, VERDICT = range(3)  # Counters: repeats of the last value; outliers in a row; its verdict.

CODES = (-999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -32767.0, -32768.0)
OUTPUT_CODES = (999.9, 9999.0, 99999.0, 999999.0, 32767.0, 65535.0)  # An input may well stand at one of these.
_OVERFLOW = 1e30  # Instruments report an overload as about 9.9e37.
_FAR = 30.0  # Spans beyond those seen, from which a value that repeats is a code
_SPIKE = 15.0  # deviations
ODD = 7.0  # deviations
LONGEST_SPIKE = 3  # samples; after them the plant has jumped.
_LEVELS = 12
_BEHIND = 0.1  # spans
_FROZEN = 4  # repeats
_FAR_INPUT = 1e3  # spans
_UNLIKELY, _IMPOSSIBLE = 1e-2, 1e-7  # The chances of its repeats at which a reading is in doubt, and is frozen


class Screen(NamedTuple):
    """For each channel of one signal."""

    last: Array  # The last value that came, whatever it was
    step: Array  # The last step between sound values,
    quantum: Array  # and the size of the smallest.
    jitter: Array  # The share of recent steps that turned back, by more than a few quanta
    worst: Array  # The largest recent error of a sound value, in deviations
    lag: Array  # The sum of the errors of a reading that stands still, beyond what its rounding explains
    held: Integers  # The repeats of the value before the last
    span: spans.Span  # Of the sound values
    counters: Integers


def start(channels: int) -> Screen:
    return Screen(
        last=np.full(channels, np.nan),
        step=np.zeros(channels),
        quantum=np.full(channels, np.inf),
        jitter=np.zeros(channels),
        worst=np.zeros(channels),
        lag=np.zeros(channels),
        held=np.zeros(channels, np.int64),
        span=spans.start(channels),
        counters=np.zeros((channels, 3), np.int64),
    )


@inline
def _beyond(span: spans.Span, c: int, value: float) -> float:
    """How far outside the span, which is infinite if nothing has been seen."""
    return max(span.lowest[c] - value, value - span.highest[c])


@inline
def _is_code(span: spans.Span, c: int, value: float, of_output: bool) -> bool:
    """A well-known code, unless the signal has been near it."""
    if abs(value) < 999 or is_near(span, c, value):
        return False
    return value in CODES or (of_output and value in OUTPUT_CODES) or (abs(value) > _OVERFLOW and _is_overflow(span, c))


@inline
def _is_overflow(span: spans.Span, c: int) -> bool:
    return span.lowest[c] <= span.highest[c] and max(abs(span.lowest[c]), abs(span.highest[c])) < 1e-10 * _OVERFLOW


@inline
def _cover(span: spans.Span, c: int, value: float) -> None:
    if not np.isnan(value):
        span.lowest[c], span.highest[c] = min(span.lowest[c], value), max(span.highest[c], value)


@inline
def is_near(span: spans.Span, c: int, value: float) -> bool:
    """Whether the value is within one span of those seen."""
    return _beyond(span, c, value) <= spans.width(span, c)


@inline
def is_far_input(span: spans.Span, c: int, value: float) -> bool:
    return _beyond(span, c, value) > _FAR_INPUT * spans.width(span, c) > 0


@inline
def judge_input(screen: Screen, c: int, value: float) -> int:
    """An input may do anything, so only a code is bad. A value a thousand spans away is suspect for a few samples."""
    counters, span = screen.counters[c], screen.span
    if _is_code(span, c, value, False):
        return BAD
    counters[REFUSED] = counters[REFUSED] + 1 if is_far_input(span, c, value) else 0
    if 0 < counters[REFUSED] <= LONGEST_SPIKE:
        return SUSPECT
    _cover(span, c, value)
    return SOUND


@inline
def judge_output(screen: Screen, c: int, value: float, error: float, noise: float, first: float) -> int:
    """`error` is in the prediction's own deviations, and NaN until that can be trusted.

    `first` is the reading at which the record began.
    """
    counters, span, quantum = screen.counters[c], screen.span, screen.quantum[c]
    width, step = spans.width(span, c), abs(value - screen.last[c])
    if step > 0:
        screen.held[c] = counters[REPEATS]
    counters[REPEATS] = counters[REPEATS] + 1 if step == 0 else 0
    chance = _chance_of_repeats(screen, c, noise) if step == 0 else 1.0
    rejected = is_rejected(counters[VERDICT])
    lasting = counters[REPEATS] > _FROZEN or _beyond(span, c, value) > _FAR * width > 0
    if _is_code(span, c, value, True):
        verdict = BAD
    elif counters[REPEATS] >= _FROZEN and chance < _IMPOSSIBLE:
        at_limit = _beyond(span, c, value) == 0
        # A tachometer has no noise at standstill. A dead sensor may read the same, but it gets there by a jump.
        at_rest = (value == 0 or value == first) and counters[REFUSED] == 0
        verdict = DOUBTFUL if at_limit or at_rest else BAD
    elif step == 0 and counters[VERDICT] != SOUND and lasting:
        verdict = BAD if rejected else DOUBTFUL
    elif not rejected and chance < _UNLIKELY:
        verdict = DOUBTFUL
    elif error > max(ODD, 2 * screen.worst[c]) and (counters[REFUSED] or step > max(3 * quantum, 1e-3 * width)):
        counters[REFUSED] += 1
        if counters[REFUSED] > LONGEST_SPIKE:
            verdict = SOUND
        elif error > _SPIKE and (counters[REFUSED] == 1 or rejected):
            verdict = BAD if chance < _UNLIKELY else SUSPECT  # A real move would not have lost its noise.
        else:
            verdict = DOUBTFUL
    else:
        verdict, counters[REFUSED] = SOUND, 0
    if verdict == SOUND:
        if np.isnan(error):  # Nothing could be judged yet, so only the last two values count.
            span.lowest[c], span.highest[c] = np.inf, -np.inf
            _cover(span, c, screen.last[c] if counters[VERDICT] == SOUND else value)
        _cover(span, c, value)
        screen.worst[c] = max(0.99 * screen.worst[c], min(error, _SPIKE)) if error > 0 else screen.worst[c]
        if counters[VERDICT] == SOUND and step > 0:
            turned = (value - screen.last[c]) * screen.step[c] < 0 and step > 3 * quantum
            screen.jitter[c] += 0.1 * (turned - screen.jitter[c])
            screen.step[c] = value - screen.last[c]
    if step > 0:
        screen.quantum[c] = min(quantum, step)
    screen.last[c], counters[VERDICT] = value, verdict
    return verdict


@inline
def is_rejected(verdict: int) -> bool:
    return verdict in (BAD, SUSPECT)


@inline
def may_be_spike(screen: Screen) -> bool:
    """Whether any output is in a run of outliers that is still short enough for a spike."""
    found = False
    for counters in screen.counters:
        found |= 0 < counters[REFUSED] <= LONGEST_SPIKE
    return found


@inline
def acquit(screen: Screen, samples: Array) -> None:
    """These samples, one a row, were real after all."""
    for sample in samples:
        spans.cover(screen.span, sample)
    for counters in screen.counters:
        counters[REFUSED] = 0
        if counters[VERDICT] == SUSPECT:
            counters[VERDICT] = SOUND


@inline
def _chance_of_repeats(screen: Screen, c: int, noise: float) -> float:
    """A noisy signal of fine resolution never repeats. One without noise comes to rest by ever smaller steps."""
    if screen.held[c] >= _FROZEN:  # One value after another is held, as by an analyser or a historian.
        return 1.0
    step = abs(screen.step[c])
    noisy = (
        (step > 3 * screen.quantum[c] or screen.jitter[c] > 0.3)
        and step > 1e-3 * noise
        and noise > 1e-9 * abs(screen.last[c])
    )
    if not (noisy and screen.quantum[c] < noise):
        return 1.0
    return (0.5 * screen.quantum[c] / noise) ** screen.counters[c, REPEATS]


@inline
def is_still(screen: Screen, c: int) -> bool:
    """Whether the reading has not moved for a while, and is not at the end of its span."""
    return screen.counters[c, REPEATS] > 2 * _FROZEN and _beyond(screen.span, c, screen.last[c]) < 0


@inline
def left_behind(screen: Screen, c: int, error: float, noise: float) -> bool:
    """Whether a reading that stands still has missed a motion. `error` is NaN without a sure model."""
    limit = _BEHIND * spans.width(screen.span, c)
    if not is_still(screen, c):
        screen.lag[c] = 0.0
    elif screen.lag[c] <= limit and not np.isnan(error):
        screen.lag[c] = max(screen.lag[c] + abs(error) - 0.6 * screen.quantum[c] - noise, 0.0)
    return screen.lag[c] > limit


@inline
def rounding(screen: Screen, c: int) -> float:
    """The variance that the sensor's resolution adds. A signal of a few levels may be exact, so it counts as none."""
    return screen.quantum[c] ** 2 / 12 if spans.width(screen.span, c) > _LEVELS * screen.quantum[c] else 0.0
