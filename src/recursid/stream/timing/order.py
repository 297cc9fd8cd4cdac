"""Hands rows on in the order of time. A full row that is next in line goes at once, and any other waits a little."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field

from recursid.stream.timing.history import History
from recursid.stream.timing.row import PATIENCE, Listener, Row

_NEXT_IN_LINE = 1.5  # Usual steps
_MOST_LATE = 3.5  # Usual steps by which a row may be late. One that goes further back is for the history to judge.


@dataclass(slots=True)
class Waiting:
    row: Row
    overtaken: int = 0  # By so many rows that came after it


@dataclass
class Order:
    history: History
    last: float  # The stamp of the last row that was handed on
    ahead: list[Waiting] = field(default_factory=list)  # Sorted by time

    def take(self, row: Row, listener: Listener) -> list[Row]:
        """The stamps rise, but for a row at which time starts again."""
        if row.stamp <= self.last:
            return self._take_earlier(row, listener)
        if self.history.is_going_back:
            if self.history.has_missed_the_latest():
                return self._start_again(listener) + self.take(row, listener)
            self.history.let_go(listener)
        if not self.ahead and self._is_next(row) and _is_full(row):
            return [self._hand_on(row)]

        self._insert(row, listener)
        ready = []
        while len(self.ahead) > PATIENCE or self._is_ready():
            ready.append(self._hand_on(self.ahead.pop(0).row))
        return ready

    def finish(self, furthest: float, listener: Listener) -> list[Row]:
        """At the end of the stream. A row that is more than `furthest` ahead stays in doubt."""
        if len(self.history.held) > PATIENCE or self.history.is_told:
            self.history.let_go(listener)
        return self._release(furthest)

    def _release(self, furthest: float) -> list[Row]:
        ready = []
        while self.ahead and self.ahead[0].row.stamp - self.last <= furthest:
            ready.append(self._hand_on(self.ahead.pop(0).row))
        return ready

    def _is_next(self, row: Row) -> bool:
        return row.stamp - self.last < _NEXT_IN_LINE * self.history.step

    def _is_ready(self) -> bool:
        """A row with an empty cell waits for a later one, since another with its stamp may fill that."""
        if not self.ahead:
            return False
        first = self.ahead[0].row
        return self._is_next(first) and (_is_full(first) or len(self.ahead) > 1)

    def _hand_on(self, row: Row) -> Row:
        self.last = row.stamp
        self.history.add(row)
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
        history = self.history
        if not history.latest:
            listener.drop(row, "its time lies before that of the first rows")
        elif self.last - row.stamp <= _MOST_LATE * history.step and not history.is_going_back:
            listener.drop(row, "its time stamp repeats" if row.stamp == self.last else "it comes too late")
        elif history.hold(row, listener):
            return self._start_again(listener)
        return []

    def _start_again(self, listener: Listener) -> list[Row]:
        ready = self._release(math.inf)
        first_rows = sorted(self.history.held, key=lambda each: each.stamp)
        self.history = History(self.history.step, self.history.is_cyclic)
        self.last = just_before(first_rows[0].stamp, self.history.step)
        for each in first_rows:
            ready += self.take(each, listener)
        return ready


def just_before(stamp: float, step: float) -> float:
    """One step, or as little more as a very large stamp needs."""
    return min(stamp - step, math.nextafter(stamp, -math.inf))


def _is_full(row: Row) -> bool:
    return not math.isnan(sum(row.values))


def _merge(row: Row, later: Row) -> None:
    for place, value in enumerate(later.values):
        if not math.isnan(value):
            row.values[place] = value
