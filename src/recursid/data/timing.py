"""The even grid: whether the rows lie on one, and its period if they do not."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.clock import usual_step

MOST_SAMPLES, MOST_VALUES = 5_000_000, 20_000_000  # Of a grid that is longer than the file
_JITTER = 0.25  # The share of the sample time by which one step may be off,
_DRIFT, _STRETCH = 0.05, 50  # and by which the mean over this many steps may be.


class Even(NamedTuple):
    period: float
    positions: Integers  # Of each row, on the grid
    jitter: float


def as_even(stamps: Array) -> Even | None:
    """If the stamps are even, but for a little jitter and for skipped samples."""
    spans = np.diff(stamps)
    if len(spans) == 0 or spans.sum() > max(MOST_SAMPLES, 2 * len(spans)) * (typical := usual_step(stamps)):
        return None
    period = spans[np.abs(spans / typical - 1) < 0.5].mean()
    steps = np.maximum(np.round(spans / period), 1)
    errors = (spans / period - steps) / np.sqrt(steps)
    drift, skips = (np.convolve(each, np.ones(_STRETCH))[: len(spans)] for each in (errors, steps > 1))
    if np.abs(errors).max() > _JITTER or np.abs(drift).max() > _DRIFT * _STRETCH or skips.max() == _STRETCH:
        return None
    positions = np.append(0, np.cumsum(steps)).astype(int)
    return Even(float(f"{(stamps[-1] - stamps[0]) / positions[-1]:.12g}"), positions, float(np.abs(errors).max()))


def period_for(spans: Array) -> float:
    """That of the quickest rate at which a fair share of the rows was logged."""
    period = np.percentile(spans, 20, method="lower")
    if (alike := np.abs(spans / period - 1) < 0.01).mean() > 0.15:
        return float(f"{np.median(spans[alike]):.6g}")
    for _ in range(4):
        period = spans[(spans > period / 4) & (spans < 1.75 * period)].mean()
    round_one = float(f"{period:.1g}")
    return round_one if abs(round_one / period - 1) < 0.01 else float(f"{period:.3g}")
