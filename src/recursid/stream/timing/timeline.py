"""Takes one plant's rows through the steps of this package."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from recursid.data.time.period import SAME_PERIOD
from recursid.data.time.units import MINUTE
from recursid.stream.request import Timing
from recursid.stream.timing.earlier_log import EarlierLog
from recursid.stream.timing.grid import Grid
from recursid.stream.timing.history import History
from recursid.stream.timing.order import Order, just_before
from recursid.stream.timing.regularity import Regularity
from recursid.stream.timing.row import LONGEST_GAP, PATIENCE, TIME_OF_DAY, Listener, Row
from recursid.stream.timing.steady_clock import SteadyClock
from recursid.stream.timing.ticks import Ticks
from recursid.stream.timing.warm_up import Rate, are_enough, are_enough_at_the_end, rate_of


class Owner(Listener, Protocol):
    """What a timeline asks of its plant, besides listening."""

    n_inputs: int
    holds_inputs: bool

    @property
    def timing(self) -> Timing: ...

    def time_heading(self) -> tuple[str, str | None]: ...

    def set_sample_time(self, sample_time: float, unit: str | None) -> None: ...

    def note_on_stream(self, text: str) -> None: ...


@dataclass
class Timeline:
    earlier_log: EarlierLog | None = None
    clock: SteadyClock | None = None
    first_rows: list[Row] = field(default_factory=list)  # They wait for the warm-up, which makes the next three.
    ticks: Ticks | None = None
    order: Order | None = None
    grid: Grid | None = None

    def take(self, row: Row, kind: str, owner: Owner) -> None:
        clock = self.clock
        if clock is None or kind != clock.kind:
            clock = self._clock_for(row, kind, owner)
            if clock is None:
                return
        row.stamp = clock.steady(row.stamp, owner)
        if self.order is not None:
            self._pass_on(row, owner)
            return
        self.first_rows.append(row)
        if are_enough(self.first_rows, owner.n_inputs, owner.timing):
            self._warm_up(clock, owner)

    def finish(self, owner: Owner) -> None:
        """At the end of the stream, the rows that wait are taken as they are."""
        if self.clock is not None and self.first_rows:
            if are_enough_at_the_end(self.first_rows, owner.timing):
                self._warm_up(self.clock, owner)
            else:
                owner.note("The rows are too few to show their rate, and wait for more.")
        if self.ticks is not None:
            self._put_in_order(self.ticks.finish(), owner)
        if self.order is not None and self.grid is not None:
            for row in self.order.finish(LONGEST_GAP * self.grid.period, owner):
                self.grid.take(row, owner)
            self.grid.finish(owner)

    def _clock_for(self, row: Row, kind: str, owner: Owner) -> SteadyClock | None:
        """The stream may have been joined within a line, so its very first stamp does not decide their kind."""
        if self.clock is not None and (self.order is not None or len(self.first_rows) > 1):
            owner.drop(row, f"its stamp is a {kind}, and not a {self.clock.kind} like the others")
            return None
        while self.first_rows:
            owner.drop(self.first_rows.pop(), f"its stamp is not a {kind} like the next")
        self.clock = SteadyClock(kind)
        return self.clock

    def _warm_up(self, clock: SteadyClock, owner: Owner) -> None:
        rows = self.first_rows
        self.first_rows = []
        timing = owner.timing
        rate = rate_of(rows, owner.n_inputs, timing, clock.kind, owner.time_heading())
        owner.set_sample_time(rate.sample_time, rate.unit)
        step = float(np.median(rate.steps))
        self.grid = _grid(rate, step, is_given=timing.sample_time is not None)
        if owner.holds_inputs:
            self.grid.hold_all_inputs()
        self.ticks = Ticks(rate.tick, step) if rate.tick else None
        earliest = min(row.stamp for row in rows[: PATIENCE + 1])
        self.order = Order(History(step, clock.is_cyclic), just_before(earliest, step))
        if self.earlier_log is not None:
            self.earlier_log.precede(self.order, self.grid)
            self.earlier_log = None

        _tell_guesses(rate, self.grid, clock, timing, owner)
        for row in rows:
            self._pass_on(row, owner)

    def _pass_on(self, row: Row, owner: Owner) -> None:
        self._put_in_order([row] if self.ticks is None else self.ticks.take(row, owner), owner)

    def _put_in_order(self, rows: list[Row], owner: Owner) -> None:
        assert self.order is not None and self.grid is not None
        for row in rows:
            for each in self.order.take(row, owner):
                self.grid.take(each, owner)


def _grid(rate: Rate, step: float, is_given: bool) -> Grid:
    regularity = Regularity()
    for count, each in enumerate(rate.steps.tolist(), 1):
        regularity.add(min(each / rate.period, LONGEST_GAP), weight=1 / count)
    is_other_rate = is_given and abs(regularity.drift) > SAME_PERIOD
    is_even = regularity.is_even(strictly=False) and not is_other_rate
    return Grid(rate.period, step, rate.sparse, rate.on_change, regularity, is_even)


def _tell_guesses(rate: Rate, grid: Grid, clock: SteadyClock, timing: Timing, owner: Owner) -> None:
    unit = f" {rate.unit}" if rate.unit else ""
    if rate.clock.note:
        owner.note_on_stream(rate.clock.note)
    if clock.kind == TIME_OF_DAY and timing.unit is None and not (rate.steps % MINUTE).any():
        owner.note_on_stream("If stamps such as 12:30 are minutes:seconds, give --time-unit mm:ss.")
    if timing.sample_time is None:
        owner.note_on_stream(f"The stamps show a sample time of {rate.sample_time:g}{unit}.")
    if rate.tick:
        owner.note("Rows share a stamp. They are spread evenly up to the next one.")
    if any(rate.sparse):
        owner.note("An input is often left out, so it keeps its value until it comes again.")
    if rate.on_change:
        owner.note("Rows seem to come only on change, so the inputs are held through the silences.")
    if not grid.is_even:
        step = grid.step * rate.clock.scale
        owner.note(f"Steps of about {step:.3g}{unit} are resampled to even samples of {rate.sample_time:g}{unit}.")
