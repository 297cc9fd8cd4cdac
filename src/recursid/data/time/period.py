"""Decides whether rows are evenly spaced, and chooses the grid's period if they are not."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.time.clock import usual_step
from recursid.data.time.units import CLEAN_DIGITS, rounded

MOST_SAMPLES = 5_000_000  # Of a grid, which bounds the memory,
MOST_SAMPLES_PER_ROW = 2  # unless the file itself is nearly as long

# Whether rows are even. The first three are shares of the period.
_SINGLE_STEP = 0.5  # A step this near to the usual one skips no sample.
MOST_JITTER = 0.25  # One step may be off by so much,
MOST_DRIFT = 0.05  # and the mean over a window by so much.
WINDOW = 50  # Steps. If every one of so many skips a sample, the rate has changed.

# The period of uneven rows
_QUICK_PERCENTILE = 20  # It is that of the quickest rate that a fifth of the steps have.
_EXACT_RATE_SHARE = 0.15  # That rate is exact if more than this share of the steps agree with it.
SAME_PERIOD = 0.01  # Periods agree if they differ by less than this share.
_EXACT_DIGITS = 6
_JITTER_RANGE = (0.25, 1.75)  # Otherwise it is the mean of the steps within these multiples of itself,
_MEAN_ITERATIONS = 4  # found by iteration,
_JITTERY_DIGITS = 3  # and rounded to so many digits, or to one if that agrees.


class EvenSpacing(NamedTuple):
    period: float
    positions: Integers  # Of each row, on the grid
    jitter: float  # The largest error of a step, in periods


def even_spacing(stamps: Array) -> EvenSpacing | None:
    """None unless the stamps are even, but for a little jitter and for skipped samples."""
    steps = np.diff(stamps)
    if len(steps) == 0:
        return None
    usual = usual_step(stamps)
    if steps.sum() > max(MOST_SAMPLES, MOST_SAMPLES_PER_ROW * len(steps)) * usual:
        return None

    single = np.abs(steps / usual - 1) < _SINGLE_STEP
    in_periods = steps / steps[single].mean()
    whole_periods = np.maximum(np.round(in_periods), 1)
    errors = (in_periods - whole_periods) / np.sqrt(whole_periods)  # Independent errors of n periods add up to √n.
    jitter = float(np.abs(errors).max())
    drift = np.abs(_window_sums(errors)).max()
    most_skips = _window_sums(whole_periods > 1).max()
    if jitter > MOST_JITTER or drift > MOST_DRIFT * WINDOW or most_skips == WINDOW:
        return None

    positions = np.append(0, np.cumsum(whole_periods)).astype(int)
    period = (stamps[-1] - stamps[0]) / positions[-1]
    return EvenSpacing(rounded(period, CLEAN_DIGITS), positions, jitter)


def _window_sums(values: np.ndarray) -> Array:
    """The sum over the window that ends at each value."""
    return np.convolve(values, np.ones(WINDOW))[: len(values)]


def period_for(steps: Array) -> float:
    """The period on which to resample a signal with these steps."""
    period = np.percentile(steps, _QUICK_PERCENTILE, method="lower")
    agreeing = np.abs(steps / period - 1) < SAME_PERIOD
    if agreeing.mean() > _EXACT_RATE_SHARE:
        return rounded(float(np.median(steps[agreeing])), _EXACT_DIGITS)

    low, high = _JITTER_RANGE
    for _ in range(_MEAN_ITERATIONS):
        near = (steps > low * period) & (steps < high * period)
        period = steps[near].mean()
    one_digit = rounded(period, 1)
    if abs(one_digit / period - 1) < SAME_PERIOD:
        return one_digit
    return rounded(period, _JITTERY_DIGITS)
