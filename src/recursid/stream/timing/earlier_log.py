"""Lets a timeline go on from the log that `identify` has seen."""

import math
from dataclasses import dataclass

from recursid.data.time.units import SECONDS
from recursid.stream.timing.grid import Grid
from recursid.stream.timing.order import Order
from recursid.stream.timing.row import Row

_CONVERSIONS = {first / second for first in SECONDS.values() for second in SECONDS.values()}


@dataclass
class EarlierLog:
    marks: list[Row]  # Its 1st, 2nd, 4th, ... and its last sample
    samples: int
    period: float  # In the unit of its stamps, which need not be the stream's

    def precede(self, order: Order, grid: Grid) -> None:
        """As if these two had taken the log's rows. Resampled values cannot be recognised, so their marks are gaps."""
        factor = min(_CONVERSIONS, key=lambda each: abs(math.log(each * self.period / grid.period)))
        gaps = [math.nan] * len(self.marks[0].values)
        *marks, last = (Row(factor * each.stamp, each.values if grid.is_even else gaps, 0) for each in self.marks)
        order.last = last.stamp
        order.history.marks = marks
        order.history.latest = [last]
        order.history.count = self.samples
        grid.previous = last
        grid.point = last.stamp
