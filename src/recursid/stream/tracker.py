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

_MOST_MALFORMED = 1000  # Lines before the first row


class Tracker:
    def __init__(self, tracking: Tracking, rows: Rows, plants: Plants, output: Output, is_new_experiment: bool) -> None:
        """`is_new_experiment` holds only for a stream that proves to be another than the saved one."""
        self.is_unsaved = False
        self._tracking = tracking
        self._rows = rows
        self._plants = plants
        self._output = output
        self._is_new_experiment = is_new_experiment
        self._samples_at_start = plants.samples()
        self._position = tracking.position
        self._catch_up: CatchUp | None = None
        self._malformed = 0  # Lines of this file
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
                    self._take_new(line)
        finally:
            self._plants.hand_over_groups()

    def take_unfinished(self, line: str) -> None:
        """A last line without a line end. If it was only half written, the whole of it must not be taken again."""
        self._end_comparison()
        if self._catch_up is None and not self._was_begun(line):
            if self._read(line, self._position.lines + 1):
                self._position.unfinished = line
                self.is_unsaved = True
            self._plants.hand_over_groups()

    def begin_file(self) -> None:
        """It may be the one that the position is of, or another that repeats some rows."""
        self._end_comparison()
        if self._position.first_row and self._position.lines:
            self._catch_up = CatchUp(self._position)
        else:
            self._meet_other_stream()

    def finish(self) -> None:
        """At the end of the stream."""
        self._end_comparison()
        if self._catch_up is not None:
            self.note("The stream ends within the lines that were seen before.")
            return
        self._rows.check_found()
        if self._position.first_row is None:
            self._refuse_malformed_stream()
            self.note("The stream had no rows.")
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
            has_decimal_commas=self._rows.numbers.has_decimal_commas,
            position=self._position,
            plants=[plant.progress for plant in self._plants.by_name.values()],
        )
        return estimators, tracking

    def note(self, text: str) -> None:
        self._output.emit({"event": "note", "text": text})

    def _take_new(self, line: str) -> None:
        position = self._position
        if position.unfinished is None or not self._was_begun(line):
            self._read(line, position.lines + 1)
        position.unfinished = None
        position.advance(line)
        self.is_unsaved = True

    def _was_begun(self, line: str) -> bool:
        return self._position.unfinished is not None and line.startswith(self._position.unfinished)

    def _compare(self, line: str, catch_up: CatchUp) -> None:
        is_the_same = catch_up.take(line)
        if is_the_same is None:
            return
        if catch_up.proven == 0:
            self._read_from_the_start(catch_up)
            return
        self._catch_up = None
        self._is_new_experiment = False
        self._rows.csv.continue_file()
        passed = catch_up.position.lines - len(catch_up.unproven)
        if is_the_same:
            self.note(f"The first {passed:,} lines were seen before, and were passed over.")
            return
        self.note(f"The stream begins as before, but then differs. Its first {passed:,} lines were passed over.")
        self._position = catch_up.position
        for number, each in enumerate(catch_up.unproven, passed + 1):
            self._read(each, number)
        self.is_unsaved = True

    def _end_comparison(self) -> None:
        """A file that ends before the line of the saved first row is another."""
        if self._catch_up is not None and self._catch_up.unproven and self._catch_up.proven == 0:
            self._read_from_the_start(self._catch_up)

    def _read_from_the_start(self, catch_up: CatchUp) -> None:
        self._meet_other_stream()
        self.take(catch_up.unproven)

    def _meet_other_stream(self) -> None:
        self._catch_up = None
        self._position = Position()
        self._malformed = 0
        self._rows.csv.begin_file()
        if self._is_new_experiment:
            self._is_new_experiment = False
            self._plants.start_new_timelines()
            self.note("Another experiment starts, as --new-experiment asks.")

    def _refuse_malformed_stream(self) -> None:
        if self._malformed:
            raise ValueError(f"none of the stream's lines is a row, and {self._malformed:,} are malformed")

    def _read(self, line: str, number: int) -> bool:
        """Returns whether it was a row."""
        try:
            found = self._rows.take(line, number)
            if found is None:
                return False
            name, row, kind = found
            plant = self._plants.named(name)
        except Malformed as fault:
            self._output.emit({"event": "malformed", "line": number, "reason": str(fault)})
            self._malformed += 1
            if self._malformed == _MOST_MALFORMED and self._position.first_row is None:
                self._refuse_malformed_stream()
            return False
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None

        if self._position.first_row is None:
            self._position.first_row = number
        self._plants.take(plant, row, kind)
        return True
