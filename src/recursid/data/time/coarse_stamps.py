"""Stamps with too few digits for the rate, so that several rows share each."""

import numpy as np

from recursid._arrays import Array
from recursid.data.time.clock import usual_step

# The stamps are too coarse for the rate, as whole seconds are at 10 Hz, if
_COARSE_SHARE = 0.15  # more than this share of them repeat,
_COARSE_COUNT = 3  # more than so many repeat,
_COARSE_NEW_VALUES = 0.02  # and more than this share of the repeats have new values, so are no mere copies.

LONGEST_TICK = 1.5  # Usual ticks. A longer step to the next coarse stamp has a gap in it.


def are_too_coarse(repeats: np.ndarray, changed: np.ndarray) -> bool:
    many = repeats.mean() > _COARSE_SHARE and len(changed) > _COARSE_COUNT
    return bool(many and changed.any(axis=1).mean() > _COARSE_NEW_VALUES)


def spread(stamps: Array) -> Array:
    """Spreads the rows of each stamp evenly over its tick, which is the time up to the next stamp."""
    ticks, first_rows, counts = np.unique(stamps, return_index=True, return_counts=True)
    usual_tick = usual_step(ticks)
    widths = np.diff(ticks, append=np.inf)
    steps = np.where(widths < LONGEST_TICK * usual_tick, widths, usual_tick) / counts

    # The log may cover only part of its first and its last tick. There the rows keep the usual rate,
    usual = np.median(steps[1:-1]) if len(steps) > 2 else steps.min()
    steps[0] = min(steps[0], usual)
    steps[-1] = min(steps[-1], usual)
    # and those of the first tick lie at its end.
    uncovered = min(widths[0], usual_tick) - counts[0] * steps[0]
    ticks[0] += max(uncovered, 0)

    place_in_tick = np.arange(len(stamps)) - np.repeat(first_rows, counts)
    return np.repeat(ticks, counts) + place_in_tick * np.repeat(steps, counts)
