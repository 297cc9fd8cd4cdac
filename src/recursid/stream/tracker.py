"""Hands each line of a stream to its plant."""

import copy
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from recursid._limits import MOST_BYTES
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.stream.output.events import Output
from recursid.stream.plant import Context, Plant, Progress
from recursid.stream.reading.malformed import Malformed
from recursid.stream.reading.rows import Rows
from recursid.stream.request import Reporting
from recursid.stream.set_up import SetUp
from recursid.stream.state.file import Tracking
from recursid.stream.state.position import CatchUp, Position
from recursid.stream.timing.row import Row
from recursid.stream.timing.warm_up import NoRate

MOST_PLANTS = 10_000


class Tracker:
    def __init__(
        self,
        found: SetUp,
        rows: Rows,
        reporting: Reporting,
        output: Output,
        assessment_is_due: Callable[[Plant], None],
    ) -> None:
        tracking, estimators, template, *_ = found
        self.is_unsaved = False

        # A plant takes its rows far quicker in one go, while its state is in the processor's cache.
        # A signal waits for all groups, so they are not formed if each sample may take long.
        self.groups_rows = tracking.columns.by is not None and not (reporting.assess_every or reporting.forecast)
        self._groups: defaultdict[Plant, list[tuple[Row, str]]] = defaultdict(list)
        self._tracking = tracking
        self._template = template
        self._most_plants = min(MOST_PLANTS, MOST_BYTES // sum(each.nbytes for each in template._arrays().values()))
        self._rows = rows
        self._output = output
        self._has_time = bool(tracking.columns.time)
        self._position = tracking.position
        self._catch_up = CatchUp(tracking.position) if tracking.position.first_row else None
        self._context = Context(
            tracking.columns, tracking.timing, reporting, output, rows.time_heading, assessment_is_due
        )
        self.plants: dict[str | None, Plant] = {}
        for (name, estimator), progress in zip(estimators.items(), tracking.plants, strict=True):
            self.plants[name] = Plant(name, estimator, progress, self._context)
        self._samples_at_start = self.samples()
        if self._catch_up is None:
            self._meet_other_stream(Position())

    @property
    def has_learnt(self) -> bool:
        return self.samples() > self._samples_at_start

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
            self._hand_over_groups()

    def begin_file(self) -> None:
        """A followed file has been replaced. The new one may hold old rows too, if it was written anew."""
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
        for plant in self.plants.values():
            seen = plant.estimator.samples_seen
            try:
                plant.progress.timeline.finish(plant)
            except NoRate as error:
                self._refuse(plant, error)
            self.is_unsaved |= plant.estimator.samples_seen > seen

    def state(self) -> tuple[dict[str | None, AdaptiveARMAX], Tracking] | None:
        """None while the stream has had no row, or a column may yet prove to be misspelt."""
        estimators = {name: plant.estimator for name, plant in self.plants.items()}
        if self._rows.is_in_doubt or (self._position.first_row is None and not self.has_learnt):
            return None
        tracking = replace(
            self._tracking,
            layout=self._rows.csv.layout,
            day_first=self._rows.stamps.day_first,
            position=self._position,
            plants=[plant.progress for plant in self.plants.values()],
        )
        return estimators, tracking

    def samples(self) -> int:
        return sum(plant.estimator.samples_seen for plant in self.plants.values())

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
        for plant in self.plants.values():
            plant.progress.timeline.expect_old_rows()

    def _read(self, line: str, number: int) -> None:
        try:
            found = self._rows.take(line, number)
            if found is None:
                return
            name, row, kind = found
            plant = self.plants.get(name) or self._new_plant(name)
        except Malformed as fault:
            self._output.emit({"event": "malformed", "line": number, "reason": str(fault)})
            return
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None

        if self._position.first_row is None:
            self._position.first_row = number
        if self.groups_rows:
            self._groups[plant].append((row, kind))
        else:
            self._hand_over(plant, row, kind)

    def _hand_over_groups(self) -> None:
        groups = self._groups
        self._groups = defaultdict(list)
        for plant, rows in groups.items():
            for row, kind in rows:
                self._hand_over(plant, row, kind)

    def _hand_over(self, plant: Plant, row: Row, kind: str) -> None:
        if not self._has_time:
            plant.take_sample(None, row.values)
            return
        try:
            plant.progress.timeline.take(row, kind, plant)
        except NoRate as error:
            self._refuse(plant, error)

    def _new_plant(self, name: str | None) -> Plant:
        if len(self.plants) >= self._most_plants:
            raise Malformed(f"it names a new plant, and the limit is {self._most_plants:,}")
        plant = self.plants[name] = Plant(name, copy.copy(self._template), Progress(), self._context)
        if not self._has_time:
            plant.set_sample_time(*self._tracking.timing.without_stamps())
        plant.start_experiment()
        return plant

    @staticmethod
    def _refuse(plant: Plant, error: NoRate) -> None:
        """One plant of many must not stop the others."""
        if plant.name is None:
            raise error
        plant.note(f"Its rows were passed over: {error}.")
