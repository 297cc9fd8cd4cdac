"""Reads each line of a stream that an earlier run has not read, and keeps the position."""

from collections.abc import Iterable
from dataclasses import replace

from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.stream.output.events import Output
from recursid.stream.plants import Plants
from recursid.stream.reading.malformed import Malformed
from recursid.stream.reading.rows import Rows
from recursid.stream.state.file import Tracking
from recursid.stream.state.position import CatchUp, Position


class Tracker:
    def __init__(self, tracking: Tracking, rows: Rows, plants: Plants, output: Output) -> None:
        self.is_unsaved = False
        self._tracking = tracking
        self._rows = rows
        self._plants = plants
        self._output = output
        self._samples_at_start = plants.samples()
        self._position = tracking.position
        self._catch_up: CatchUp | None = None
        self.begin_file()

    @property
    def has_learnt(self) -> bool:
        return self._plants.samples() > self._samples_at_start

    def take(self, lines: Iterable[str]) -> None:
        try:
            for line in lines:
                if self._catch_up is not None:
                    self._compare(line, self._catch_up)
                else:
                    self._read(line, self._position.lines + 1)
                    self._position.advance(line)
                    self.is_unsaved = True
        finally:
            self._plants.hand_over_groups()

    def begin_file(self) -> None:
        """It may be the one that the position is of, or another that repeats some rows."""
        self._end_comparison()
        if self._position.first_row:
            self._catch_up = CatchUp(self._position)
        else:
            self._meet_other_stream(Position())

    def finish(self) -> None:
        """At the end of the stream."""
        self._end_comparison()
        if self._catch_up is not None:
            self.note("This stream has no line that was not seen before.")
            return
        self._rows.check_found()
        if self._position.first_row is None:
            self.note("The stream had no row that could be read.")
        samples = self._plants.samples()
        self._plants.finish()
        self.is_unsaved |= self._plants.samples() > samples

    def state(self) -> tuple[dict[str | None, AdaptiveARMAX], Tracking] | None:
        """None while the stream has had no row, or a column may yet prove to be misspelt."""
        estimators = {name: plant.estimator for name, plant in self._plants.by_name.items()}
        if self._rows.is_in_doubt or (self._position.first_row is None and not self.has_learnt):
            return None
        tracking = replace(
            self._tracking,
            layout=self._rows.csv.layout,
            day_first=self._rows.stamps.day_first,
            position=self._position,
            plants=[plant.progress for plant in self._plants.by_name.values()],
        )
        return estimators, tracking

    def note(self, text: str) -> None:
        self._output.emit({"event": "note", "text": text})

    def _compare(self, line: str, catch_up: CatchUp) -> None:
        is_the_same = catch_up.take(line)
        if is_the_same is None:
            return
        self._catch_up = None
        position = catch_up.position
        if is_the_same:
            self._rows.csv.continue_file()
            self.note(f"The first {position.lines:,} lines were seen before, and were passed over.")
            return

        proven = position.lines - len(catch_up.unproven)
        if proven == 0:
            self._read_from_the_start(catch_up)
            return
        self.note(f"The stream begins as before, but then differs. Its first {proven:,} lines were passed over.")
        self._meet_other_stream(position)
        self._rows.csv.continue_file()
        for number, each in enumerate(catch_up.unproven, proven + 1):
            self._read(each, number)
        self.is_unsaved = True

    def _end_comparison(self) -> None:
        """A file that ends before the line of the saved first row is another."""
        if self._catch_up is not None and self._catch_up.unproven and not self._catch_up.position.checkpoints:
            self._read_from_the_start(self._catch_up)

    def _read_from_the_start(self, catch_up: CatchUp) -> None:
        self._catch_up = None
        self._meet_other_stream(Position())
        self.take(catch_up.unproven)

    def _meet_other_stream(self, position: Position) -> None:
        self._position = position
        self._rows.csv.begin_file()
        self._plants.expect_old_rows()

    def _read(self, line: str, number: int) -> None:
        try:
            found = self._rows.take(line, number)
            if found is None:
                return
            name, row, kind = found
            plant = self._plants.named(name)
        except Malformed as fault:
            self._output.emit({"event": "malformed", "line": number, "reason": str(fault)})
            return
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None

        if self._position.first_row is None:
            self._position.first_row = number
        self._plants.take(plant, row, kind)
