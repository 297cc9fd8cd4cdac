"""Uneven rows onto an even grid, as `recursid.data.time.resampling` puts a whole log there.

An input is held, or averaged over the following period if it is logged faster. An output is the mean of what was
measured within half a period of the point.
"""

import math
from dataclasses import dataclass
from statistics import median

from recursid.data.time.resampling import FASTER, GAP_PERIODS, GAP_STEPS, ROUNDING
from recursid.stream.timing.row import Listener, Row
from recursid.stream.timing.warm_up import MOST_ROWS


@dataclass
class Resampler:
    period: float
    n_inputs: int
    on_change: bool  # Whether the inputs stand through any silence
    origin: float
    count: int  # The next point is so many periods after the origin.
    rows: list[Row]  # The first is at or before the next point.
    steps: list[float]  # The latest ones

    @property
    def point(self) -> float:
        return self.origin + self.count * self.period

    def take(self, row: Row, listener: Listener) -> None:
        if len(self.rows) > 2 * MOST_ROWS:
            listener.drop(self.rows.pop(), "too many rows fall on one sample")
        self.steps = [*self.steps[1:], row.stamp - self.rows[-1].stamp]
        self.rows.append(row)
        periods_needed = 1.0 if self._is_faster() else 0.5
        self.sample_until(row.stamp - (periods_needed - ROUNDING) * self.period, listener)

    def sample_until(self, last_point: float, listener: Listener) -> None:
        while self.point <= last_point:
            listener.take_sample(self.point, self._inputs() + self._outputs())
            self.count += 1
            first_needed = self.point - (0.5 + ROUNDING) * self.period
            while len(self.rows) > 1 and self.rows[1].stamp < first_needed:
                del self.rows[0]

    def _is_faster(self) -> bool:
        return median(self.steps) < self.period / FASTER

    def _inputs(self) -> list[float]:
        point = self.point
        before = max(sum(row.stamp < point + ROUNDING * self.period for row in self.rows) - 1, 0)
        row, *later = self.rows[before:]
        if later and self._is_in_gap(point - row.stamp, later[0].stamp - row.stamp):
            return [math.nan] * self.n_inputs
        if not self._is_faster():
            return row.values[: self.n_inputs]

        within = [each for each in later if each.stamp < point + (1 - ROUNDING) * self.period]
        starts = [point] + [each.stamp for each in within]
        ends = [*starts[1:], point + self.period]
        durations = [end - start for start, end in zip(starts, ends, strict=True)]
        return [_mean([each.values[i] for each in (row, *within)], durations) for i in range(self.n_inputs)]

    def _is_in_gap(self, age: float, step: float) -> bool:
        """A row still counts for half a step into the gap."""
        usual = median(self.steps)
        begins_gap = step > max(GAP_STEPS * usual, GAP_PERIODS * self.period)
        return begins_gap and age > max(usual, self.period) / 2 and not self.on_change

    def _outputs(self) -> list[float]:
        start = self.point - (0.5 + ROUNDING) * self.period
        near = [row for row in self.rows if start <= row.stamp < start + self.period]
        channels = range(self.n_inputs, len(self.rows[0].values))
        return [_mean([row.values[c] for row in near], [1.0] * len(near)) for c in channels]


def _mean(values: list[float], weights: list[float]) -> float:
    """Of those that are no gap. It is exact if they are all the same."""
    known = [(value, weight) for value, weight in zip(values, weights, strict=True) if not math.isnan(value)]
    if not known:
        return math.nan
    level = known[0][0]
    return level + sum((value - level) * weight for value, weight in known) / sum(weight for _, weight in known)
