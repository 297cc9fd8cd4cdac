"""Tells rows that come again from time that starts again. Both go back in time, but only the first repeat the values.

A plant keeps a few of its rows as marks. Rows that go back are held until they meet a mark, or have missed two.
"""

import math
from dataclasses import dataclass, field

from recursid.stream.timing.row import LONGEST_GAP, PATIENCE, Listener, Row

_MOST_HELD = 200  # Rows. The oldest of more count as seen before.
_MOST_MISSED = 1  # One mark may have been corrected since, or cut short.
_LATEST = 2  # Rows, which are marks too


@dataclass
class History:
    step: float  # The usual one
    is_cyclic: bool  # Whether the clock starts again each day, so that an earlier stamp may well be a later time
    marks: list[Row] = field(default_factory=list)  # The 1st, 2nd, 4th, 8th, ... row since time last started
    latest: list[Row] = field(default_factory=list)
    count: int = 0
    jump: list[float] = field(default_factory=list)  # The ends of the last long one, which may have been a wrong clock

    # Of the rows that are going back now
    held: list[Row] = field(default_factory=list)
    since: float | None = None  # The marks from this stamp on have not been met.
    is_told: bool = False

    @property
    def is_going_back(self) -> bool:
        return self.since is not None

    def add(self, row: Row) -> None:
        """A row that is handed on."""
        if self.latest and row.stamp - self.latest[-1].stamp > LONGEST_GAP * self.step:
            self.jump = [self.latest[-1].stamp, row.stamp]
        self.latest = [*self.latest[1 - _LATEST :], row]
        self.count += 1
        if self.count.bit_count() == 1:
            self.marks.append(row)

    def hold(self, row: Row, listener: Listener) -> bool:
        """For a row that goes back. Returns whether time has started again with the `held` rows."""
        if self.since is None:
            self.since = row.stamp - self.step / 2
        self.held.append(row)
        if any(self._is_same(row, mark) for mark in self.marks + self.latest):
            self._tell(listener)
            self.held = []
            self.since = row.stamp + self.step / 2
            return False
        if len(self.held) > _MOST_HELD:
            if self.is_cyclic and not self.is_told:
                return True
            self._tell(listener)
            del self.held[0]
        return len(self.held) > PATIENCE and self._are_new([each.stamp for each in self.held[-PATIENCE - 1 :]])

    def has_missed_the_latest(self) -> bool:
        """For when a later row comes: whether the held ones led up to it with other values, as after a clock is set."""
        if len(self.held) <= PATIENCE or self.since is None or self.since > self.latest[0].stamp:
            return False
        return self.held[-1].stamp > self.latest[0].stamp - self.step / 2

    def let_go(self, listener: Listener) -> None:
        """The rows go forward again."""
        if len(self.held) > PATIENCE:
            self._tell(listener)
        elif not self.is_told:
            for row in self.held:
                listener.drop(row, "its time lies far before that of its neighbours")
        self.held = []
        self.since = None
        self.is_told = False

    def _is_same(self, row: Row, mark: Row) -> bool:
        """A gap agrees with any value, since the mark may have been merged from several rows."""
        if abs(row.stamp - mark.stamp) > self.step / 2:
            return False
        return all(a == b or math.isnan(a + b) for a, b in zip(row.values, mark.values, strict=True))

    def _are_new(self, stamps: list[float]) -> bool:
        if max(stamps) < self.marks[0].stamp:
            return True
        if self.jump and self.jump[0] < min(stamps) and max(stamps) < self.jump[1]:
            return True
        if self.since is None or max(stamps) < self.since:  # They have gone back once more.
            self.since = min(stamps) - self.step / 2
        missed = [mark for mark in self.marks if self.since <= mark.stamp < min(stamps) - self.step / 2]
        return len(missed) > _MOST_MISSED

    def _tell(self, listener: Listener) -> None:
        if not self.is_told:
            self.is_told = True
            line = self.held[0].line
            listener.note(f"From line {line} on, the rows go back to times that were seen before, and are passed over.")
