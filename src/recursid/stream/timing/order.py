"""Hands rows on in the order of time. A whole row that is next in line goes at once, and any other waits a little."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field

from recursid.stream.timing.row import Listener, Row

PATIENCE = 3  # The rows that must follow a jump in time, before it is believed
_NEXT_IN_LINE = 1.5  # Usual steps
_RESTART_STEPS = 3.5  # Usual steps by which a row may be late, before time may be starting again


@dataclass(slots=True)
class Waiting:
    row: Row
    overtaken: int = 0  # By so many rows that came after it


@dataclass
class Order:
    step: float  # The usual one
    last: float  # The stamp of the last row that was handed on
    ahead: list[Waiting] = field(default_factory=list)  # Sorted by time
    behind: list[Row] = field(default_factory=list)  # Far before `last`

    def take(self, row: Row, listener: Listener) -> list[Row]:
        """The stamps rise, but for a row at which time starts again."""
        if row.stamp <= self.last:
            return self._take_earlier(row, listener)
        while self.behind:
            listener.drop(self.behind.pop(0), "its time lies far before that of its neighbours")
        if not self.ahead and self._is_next(row) and _is_whole(row):
            self.last = row.stamp
            return [row]

        self._insert(row, listener)
        ready = []
        while len(self.ahead) > PATIENCE or self._is_ready():
            ready.append(self._release())
        return ready

    def finish(self, furthest: float) -> list[Row]:
        """At the end of the stream. A row that is more than `furthest` ahead stays in doubt."""
        ready = []
        while self.ahead and (self.ahead[0].row.stamp - self.last <= furthest or self.last == -math.inf):
            ready.append(self._release())
        return ready

    def _is_next(self, row: Row) -> bool:
        return row.stamp - self.last < _NEXT_IN_LINE * self.step

    def _is_ready(self) -> bool:
        """A row with an empty cell waits for a later one, since another with its stamp may fill that."""
        if not self.ahead:
            return False
        first = self.ahead[0].row
        return self._is_next(first) and (_is_whole(first) or len(self.ahead) > 1)

    def _release(self) -> Row:
        row = self.ahead.pop(0).row
        self.last = row.stamp
        return row

    def _insert(self, row: Row, listener: Listener) -> None:
        place = bisect_left(self.ahead, row.stamp, key=lambda each: each.row.stamp)
        if place < len(self.ahead) and self.ahead[place].row.stamp == row.stamp:
            _merge(self.ahead[place].row, row)
            return
        later = self.ahead[place:]
        self.ahead[place:] = [Waiting(row)]
        for each in later:
            each.overtaken += 1
            if each.overtaken > PATIENCE:
                listener.drop(each.row, "its time lies far after that of its neighbours")
            else:
                self.ahead.append(each)

    def _take_earlier(self, row: Row, listener: Listener) -> list[Row]:
        if self.last - row.stamp <= _RESTART_STEPS * self.step:
            listener.drop(row, "its time stamp repeats" if row.stamp == self.last else "it comes too late")
            return []
        self.behind.append(row)
        if len(self.behind) <= PATIENCE:
            return []

        ready = self.finish(math.inf)
        first_rows = sorted(self.behind, key=lambda each: each.stamp)
        self.behind = []
        self.last = just_before(first_rows[0].stamp, self.step)
        for each in first_rows:
            ready += self.take(each, listener)
        return ready


def just_before(stamp: float, step: float) -> float:
    """One step, or as little more as a very large stamp needs."""
    return min(stamp - step, math.nextafter(stamp, -math.inf))


def _is_whole(row: Row) -> bool:
    return not math.isnan(sum(row.values))


def _merge(row: Row, later: Row) -> None:
    for place, value in enumerate(later.values):
        if not math.isnan(value):
            row.values[place] = value
