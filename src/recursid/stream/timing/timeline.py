"""Takes one plant's rows through the steps of this package, and passes over those that an earlier run has seen."""

import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from recursid.data.time.period import SAME_PERIOD
from recursid.data.time.units import MINUTE
from recursid.stream.request import Timing
from recursid.stream.timing.clock import Clock
from recursid.stream.timing.grid import Grid
from recursid.stream.timing.order import PATIENCE, Order, just_before
from recursid.stream.timing.regularity import Regularity
from recursid.stream.timing.row import LONGEST_GAP, NUMBER, TIME_OF_DAY, Listener, Row
from recursid.stream.timing.ticks import Ticks
from recursid.stream.timing.warm_up import Rate, are_enough, rate_of


class Owner(Listener, Protocol):
    """What a timeline asks of its plant, besides listening."""

    n_inputs: int
    timing: Timing

    def time_heading(self) -> tuple[str, str | None]: ...

    def set_sample_time(self, sample_time: float, unit: str | None) -> None: ...

    def note_on_stream(self, text: str) -> None: ...

    def pass_over(self, until: float | str) -> None: ...


@dataclass
class Timeline:
    clock: Clock | None = None
    first_rows: list[Row] = field(default_factory=list)  # They wait for the warm-up, which makes the next three.
    ticks: Ticks | None = None
    order: Order | None = None
    grid: Grid | None = None
    first: Row | None = None  # Of a clock without dates, which may start again with the same stamp
    seen_until: float | None = None  # The last stamp of an earlier run, until the rows have passed it

    def take(self, row: Row, kind: str, owner: Owner) -> None:
        clock = self.clock
        if clock is None or kind != clock.kind:
            clock = self._clock_for(row, kind, owner)
            if clock is None:
                return
        row.stamp = clock.steady(row.stamp, owner)
        if self.seen_until is not None and self._was_seen(row, self.seen_until, owner):
            owner.pass_over(clock.text(max(self.seen_until, row.stamp)))
        elif self.order is not None:
            self._pass_on(row, owner)
        else:
            self.first_rows.append(row)
            if are_enough(self.first_rows, owner.n_inputs, owner.timing):
                self._warm_up(owner)

    def finish(self, owner: Owner) -> None:
        """At the end of the stream, the rows that wait are taken as they are."""
        if len({row.stamp for row in self.first_rows}) > 1 or len(self.first_rows) > PATIENCE:
            self._warm_up(owner)
        if self.order is None or self.grid is None:
            return
        for row in self.ticks.finish() if self.ticks else ():
            self._put_in_order(row, owner)
        for row in self.order.finish(LONGEST_GAP * self.grid.period):
            self.grid.take(row, owner)
        self.grid.finish(owner)

    def expect_old_rows(self) -> None:
        """Another stream begins, which may repeat rows. A clock that starts again each day cannot show that."""
        if self.clock is not None and not self.clock.is_cyclic:
            taken = self.order.last if self.order else -math.inf
            self.seen_until = taken if self.seen_until is None else max(taken, self.seen_until)

    def start_again(self) -> None:
        """The next row has nothing to do with those before. The period stays."""
        self.first_rows = []
        self.first = None
        self.seen_until = None
        if self.order is not None and self.grid is not None:
            self.order = Order(self.order.step, -math.inf)
            self.ticks = self.ticks and Ticks(self.ticks.tick, self.ticks.step)
            self.grid.previous = None
            self.grid.resampler = None

    def _clock_for(self, row: Row, kind: str, owner: Owner) -> Clock | None:
        """The stream may have been joined within a line, so its very first stamp does not decide their kind."""
        if self.clock is not None and (self.order is not None or len(self.first_rows) > 1):
            owner.drop(row, f"its stamp is a {kind}, and not a {self.clock.kind} like the others")
            return None
        while self.first_rows:
            owner.drop(self.first_rows.pop(), f"its stamp is not a {kind} like the next")
        self.clock = Clock(kind)
        if self.clock.is_cyclic:
            self.seen_until = None
        return self.clock

    def _was_seen(self, row: Row, until: float, owner: Owner) -> bool:
        if self.order is not None and self.order.last > until:
            self.seen_until = None
            return False
        if self.first is not None and row.stamp == self.first.stamp and not _are_alike(row, self.first):
            self.seen_until = None
            self.first = _copy(row)
            if self.order is None:
                owner.note(f"Time starts again at line {row.line}, so another experiment starts.")
                owner.start_experiment()
            return False
        waiting = self.ticks.rows if self.ticks else self.first_rows
        return row.stamp <= until or any(each.stamp == row.stamp and _are_alike(each, row) for each in waiting)

    def _warm_up(self, owner: Owner) -> None:
        assert self.clock is not None
        rows = self.first_rows
        self.first_rows = []
        rate = rate_of(rows, owner.n_inputs, owner.timing, self.clock.kind, owner.time_heading())
        owner.set_sample_time(rate.sample_time, rate.unit)
        step = float(np.median(rate.steps))
        self.grid = _grid(rate, step, is_given=owner.timing.sample_time is not None)
        self.ticks = Ticks(rate.tick, step) if rate.tick else None
        earliest = min(rows[: PATIENCE + 1], key=lambda row: row.stamp)
        self.order = Order(step, just_before(earliest.stamp, step))
        if self.first is None and self.clock.kind == NUMBER and rate.clock.origin is None:
            self.first = _copy(earliest)
        if self.seen_until is not None and math.isfinite(self.seen_until):  # The last sample of `identify`
            self.grid.previous = Row(self.seen_until, [math.nan] * len(earliest.values), 0)
            self.grid.point = self.seen_until

        if rate.clock.note:
            owner.note_on_stream(rate.clock.note)
        if self.clock.kind == TIME_OF_DAY and owner.timing.unit is None and not (rate.steps % MINUTE).any():
            owner.note_on_stream("If stamps such as 12:30 are minutes:seconds, give --time-unit mm:ss.")
        for text in _notes(rate, self.grid):
            owner.note(text)
        for row in rows:
            self._pass_on(row, owner)

    def _pass_on(self, row: Row, owner: Owner) -> None:
        if self.ticks is None:
            self._put_in_order(row, owner)
        else:
            for each in self.ticks.take(row, owner):
                self._put_in_order(each, owner)

    def _put_in_order(self, row: Row, owner: Owner) -> None:
        assert self.order is not None and self.grid is not None
        for each in self.order.take(row, owner):
            self.grid.take(each, owner)


def _grid(rate: Rate, step: float, is_given: bool) -> Grid:
    regularity = Regularity()
    for count, each in enumerate(rate.steps.tolist(), 1):
        regularity.add(min(each / rate.period, LONGEST_GAP), weight=1 / count)
    is_other_rate = is_given and abs(regularity.drift) > SAME_PERIOD
    is_even = regularity.is_even(strictly=False) and not is_other_rate
    return Grid(rate.period, step, rate.sparse, rate.on_change, regularity, is_even)


def _notes(rate: Rate, grid: Grid) -> list[str]:
    """Of all that was guessed."""
    notes = []
    if rate.tick:
        notes.append("Rows share a stamp. They are spread evenly up to the next one.")
    if any(rate.sparse):
        notes.append("An input is often left out, so it keeps its value until it comes again.")
    if rate.on_change:
        notes.append("Rows seem to come only on change, so the inputs are held through the silences.")
    if not grid.is_even:
        unit = f" {rate.unit}" if rate.unit else ""
        notes.append(f"The rows are resampled to even samples of {rate.sample_time:g}{unit}.")
    return notes


def _are_alike(row: Row, other: Row) -> bool:
    return bool(np.array_equal(row.values, other.values, equal_nan=True))


def _copy(row: Row) -> Row:
    return Row(row.stamp, list(row.values), row.line)
