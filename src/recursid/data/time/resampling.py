"""One signal, from its own stamps onto an even grid: a zero-order hold for an input, and straight lines for an output.

What was logged faster than the grid is averaged over each period first, against aliasing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from recursid._arrays import Array, Integers

FASTER = 1.7  # A signal with more than so many rows in a period is faster than the grid.
ROUNDING = 1e-3  # The share of a period by which a stamp may miss its point of the grid
_LEVEL_TOLERANCE = 0.01  # The share of a quantum by which a quantised sensor's step may be off

# A step is a gap if it is longer than
GAP_STEPS = 5  # so many local steps,
GAP_PERIODS = 2  # and than so many periods of the grid.
LOCAL_WINDOW = 9  # The local step is the median of so many.


@dataclass(frozen=True)
class Signal:
    """Stamps rise. A value of NaN begins a gap."""

    stamps: Array
    values: Array
    on_change: bool = False  # Whether the value stands until the next row, however late that is

    @cached_property
    def local_steps(self) -> Array:
        """For each stamp, the usual step around it."""
        steps = np.diff(self.stamps)
        if len(steps) == 0:
            return np.full(1, np.inf)
        return median_filter(np.append(steps, steps[-1]), LOCAL_WINDOW, mode="mirror")

    def last_rows(self, grid: Array, period: float) -> tuple[Integers, np.ndarray]:
        """For each point, the last row at or before it, and whether the point lies in a gap."""
        rows = np.searchsorted(self.stamps, grid + ROUNDING * period) - 1
        before_start = rows < 0
        if self.on_change:
            return rows, before_start
        steps = np.diff(self.stamps, append=np.inf)
        begins_gap = steps > np.maximum(GAP_STEPS * self.local_steps, GAP_PERIODS * period)
        # A row still counts for half a step into the gap.
        age = grid - self.stamps[rows]
        stale = age > np.maximum(self.local_steps[rows], period) / 2
        return rows, before_start | (begins_gap[rows] & stale)


def held(signal: Signal, grid: Array, period: float) -> Array:
    """An input on the grid. Where it was logged faster, it is the mean over the period that follows each point."""
    if len(signal.stamps) == 0:
        return np.full(len(grid), np.nan)
    rows, in_gap = signal.last_rows(grid, period)
    values = np.where(in_gap, np.nan, signal.values[rows])
    faster = signal.local_steps[rows] < period / FASTER
    points = np.flatnonzero(faster & ~in_gap)
    if len(points) > 0:
        varies, means = _means_over_periods(signal, grid[points], rows[points], period)
        values[points[varies]] = means
    return values


def _means_over_periods(signal: Signal, starts: Array, first_rows: Integers, period: float) -> tuple[np.ndarray, Array]:
    """In which periods the held signal varies, and its mean in those. In the others, its value stays exact."""
    known = np.isfinite(signal.values)
    level = signal.values[known.argmax()]  # Taken out, so that the long sums keep their digits
    deviations = np.where(known, signal.values - level, 0)
    edges = np.append(signal.stamps, signal.stamps[-1] + signal.local_steps[-1])
    durations = np.where(known, np.diff(edges), 0)
    area = _integrals(durations * deviations, edges, starts, period)
    known_time = _integrals(durations, edges, starts, period)

    last_rows = np.searchsorted(signal.stamps, starts + (1 - ROUNDING) * period) - 1
    changes_so_far = np.append(0, np.cumsum(np.diff(signal.values) != 0))
    varies = changes_so_far[last_rows] > changes_so_far[first_rows]
    varies &= known_time > ROUNDING * period
    return varies, level + area[varies] / known_time[varies]


def _integrals(areas: Array, edges: Array, starts: Array, period: float) -> Array:
    """Over the period from each start, of the staircase that has these areas between its edges."""
    cumulative = np.append(0, np.cumsum(areas))
    at_start, at_end = np.interp([starts, starts + period], edges, cumulative)
    return at_end - at_start


def interpolated(signal: Signal, grid: Array, period: float) -> tuple[Array, Array]:
    """An output on the grid, and the mean of what was measured within half a period of each point, or else NaN."""
    measured = np.full(len(grid), np.nan)
    has_rows, mean_times, mean_values = _means_at_nearest_points(signal, grid, period)
    if not has_rows.any():
        return measured.copy(), measured
    measured[has_rows] = mean_values
    line = np.interp(grid, mean_times, mean_values)

    rows, in_gap = signal.last_rows(grid, period)
    if signal.on_change:
        between_rows = np.where(in_gap, np.nan, signal.values[rows])
        if _is_quantised(signal.values):  # Every change was logged, so to have no row is a measurement too.
            measured = np.where(has_rows, measured, between_rows)
    else:
        next_values = np.append(signal.values[1:], np.nan)
        lacks_an_end = np.isnan(signal.values) | np.isnan(next_values)
        between_rows = np.where(in_gap | lacks_an_end[rows], np.nan, line)
    return np.where(has_rows, line, between_rows), measured


def _means_at_nearest_points(signal: Signal, grid: Array, period: float) -> tuple[np.ndarray, Array, Array]:
    """Gives each row to its nearest point. Returns which points got any, and the mean time and value of their rows."""
    nearest = np.floor((signal.stamps - grid[0]) / period + 0.5 + ROUNDING)
    used = np.isfinite(signal.values) & (nearest >= 0) & (nearest < len(grid))
    points = nearest[used].astype(int)
    counts = np.bincount(points, minlength=len(grid))
    has_rows = counts > 0

    def means(of_rows: Array) -> Array:
        sums = np.bincount(points, of_rows, minlength=len(grid))
        return sums[has_rows] / counts[has_rows]

    offsets = means(signal.stamps[used] - grid[points])
    offsets[np.abs(offsets) < ROUNDING * period] = 0
    return has_rows, grid[has_rows] + offsets, means(signal.values[used])


def _is_quantised(values: Array) -> bool:
    """Whether every step is a whole multiple of the smallest."""
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    quanta = steps / steps[steps > 0].min()
    return bool(np.abs(quanta - quanta.round()).max() < _LEVEL_TOLERANCE)
