"""Spreads the rows that share a coarse stamp evenly over its tick, which is the time up to the next stamp."""

from dataclasses import dataclass, field

from recursid.data.time.coarse_stamps import LONGEST_TICK
from recursid.stream.timing.row import Listener, Row
from recursid.stream.timing.warm_up import MOST_ROWS


@dataclass
class Ticks:
    tick: float
    step: float  # Between rows
    rows: list[Row] = field(default_factory=list)  # Of the latest stamp
    is_first: bool = True

    def take(self, row: Row, listener: Listener) -> list[Row]:
        if not self.rows or row.stamp == self.rows[0].stamp:
            if len(self.rows) < MOST_ROWS:
                self.rows.append(row)
            else:
                listener.drop(row, "its time stamp repeats")
            return []

        start = self.rows[0].stamp
        width = row.stamp - start
        if not 0 < width < LONGEST_TICK * self.tick:
            width = self.tick
        step = width / len(self.rows)
        if self.is_first and step > self.step:  # The stream began within this tick.
            step = self.step
            start += width - step * len(self.rows)
        spread = self._spread(start, step)
        self.rows = [row]
        return spread

    def finish(self) -> list[Row]:
        """The stream may have ended within the tick, so its rows keep the usual rate."""
        if not self.rows:
            return []
        return self._spread(self.rows[0].stamp, min(self.step, self.tick / len(self.rows)))

    def _spread(self, start: float, step: float) -> list[Row]:
        spread = [Row(start + place * step, row.values, row.line) for place, row in enumerate(self.rows)]
        self.rows = []
        self.is_first = False
        return spread
