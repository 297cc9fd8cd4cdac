"""One signal, from its own stamps onto an even grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from recursid._arrays import Array

_HOLE = 5  # A step of this many times those around it is a hole.
_SLACK = 1e-3  # Of a period, for the rounding of stamps


@dataclass(frozen=True)
class Signal:
    """Stamps rise. A value of NaN begins a gap."""

    stamps: Array
    values: Array
    on_change: bool = False  # Whether silence means that the value stands

    @cached_property
    def usual(self) -> Array:
        """The step around that from each stamp to the next."""
        spans = np.diff(self.stamps)
        return median_filter(np.append(spans, spans[-1:]), 9, mode="mirror") if len(spans) else np.full(1, np.inf)

    def latest(self, grid: Array, period: float) -> tuple[np.ndarray, np.ndarray]:
        """The last stamp at or before each point, and whether the point lies in a hole."""
        index = np.searchsorted(self.stamps, grid + _SLACK * period) - 1
        spans, longest = np.diff(self.stamps, append=np.inf), np.maximum(_HOLE * self.usual, 2 * period)
        silent = grid - self.stamps[index] > np.maximum(self.usual[index], period) / 2
        return index, (index < 0) | ((spans > longest)[index] & silent & (not self.on_change))


def moves_by_a_band(values: Array, excused: np.ndarray) -> bool:
    """Whether each value was logged because it had moved: none repeats, and many move by about the least step.

    A value at an `excused` row may repeat, since something else moved there.
    """
    steps = np.abs(np.diff(values))
    steps = steps[np.isfinite(steps) & ~excused[1:] & ~excused[:-1]]
    moved = steps[steps > 0]
    if len(moved) < 20 or len(moved) < 0.99 * len(steps):
        return False
    least = np.percentile(moved, 2)
    return bool(np.mean(moved < 1.3 * least) > 0.1 and moved.min() > 0.3 * least)


def held(signal: Signal, grid: Array, period: float) -> Array:
    """An input. Where it was logged faster than the grid, it is the mean over the period that follows."""
    if len(signal.stamps) == 0:
        return np.full(len(grid), np.nan)
    index, hole = signal.latest(grid, period)
    values = np.where(hole, np.nan, signal.values[index])
    if (quick := np.flatnonzero((signal.usual[index] < period / 1.7) & ~hole)).size:
        known = np.isfinite(signal.values)
        level = signal.values[known.argmax()]  # Taken out, so that the long sums keep their digits
        edges = np.append(signal.stamps, signal.stamps[-1] + signal.usual[-1])
        widths = np.diff(edges) * known
        area, weight = (
            np.diff(np.interp([grid[quick], grid[quick] + period], edges, np.append(0, np.cumsum(each))), axis=0)[0]
            for each in (widths * np.where(known, signal.values - level, 0), widths)
        )
        ends = np.searchsorted(signal.stamps, grid[quick] + (1 - _SLACK) * period) - 1
        changes = np.append(0, np.cumsum(np.diff(signal.values) != 0))
        varied = (changes[ends] > changes[index[quick]]) & (weight > _SLACK * period)
        values[quick[varied]] = level + area[varied] / weight[varied]
    return values


def interpolated(signal: Signal, grid: Array, period: float) -> tuple[Array, Array]:
    """An output, and the mean of what was measured within half a period of each point, or else NaN."""
    values, measured = np.full((2, len(grid)), np.nan)
    cells = np.floor((signal.stamps - grid[0]) / period + 0.5 + _SLACK)
    known = np.isfinite(signal.values) & (cells >= 0) & (cells < len(grid))
    if not known.any():
        return values, measured
    cells, counts = cells[known].astype(int), np.bincount(cells[known].astype(int), minlength=len(grid))
    filled = counts > 0
    offsets, measured[filled] = (
        np.bincount(cells, each, len(grid))[filled] / counts[filled]
        for each in (signal.stamps[known] - grid[cells], signal.values[known])
    )
    offsets[np.abs(offsets) < _SLACK * period] = 0
    index, hole = signal.latest(grid, period)
    between = np.interp(grid, grid[filled] + offsets, measured[filled])
    if signal.on_change:
        silence = np.where(hole, np.nan, signal.values[index])
    else:
        following = np.append(signal.values[1:], np.nan)
        silence = np.where(hole | np.isnan(signal.values + following)[index], np.nan, between)
    values = np.where(filled, between, silence)
    return values, np.where(filled, measured, silence) if signal.on_change and _is_rounded(signal.values) else measured


def _is_rounded(values: Array) -> bool:
    """If every change of a coarse sensor is logged, its silence is a measurement too."""
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    quanta = steps / steps[steps > 0].min()
    return bool(np.abs(quanta - quanta.round()).max() < 0.01)
