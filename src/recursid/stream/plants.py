"""All plants of a stream. A name that is new gets a plant of its own."""

import copy
from collections import defaultdict

from recursid._limits import MOST_BYTES
from recursid.stream.plant import Context, Plant, Progress
from recursid.stream.reading.malformed import Malformed
from recursid.stream.set_up import SetUp
from recursid.stream.timing.row import Row
from recursid.stream.timing.warm_up import NoRate

MOST_PLANTS = 10_000


class Plants:
    def __init__(self, beginning: SetUp, context: Context) -> None:
        self.by_name: dict[str | None, Plant] = {}
        for (name, estimator), progress in zip(beginning.estimators.items(), beginning.tracking.plants, strict=True):
            self.by_name[name] = Plant(name, estimator, progress, context)
        self._context = context
        self._template = beginning.template
        self._has_time = bool(context.columns.time)
        size = sum(array.nbytes for array in beginning.template._arrays().values())
        self._most_plants = min(MOST_PLANTS, MOST_BYTES // size)

        # A plant takes its rows far quicker in one go, while its state is in the processor's cache.
        # A signal waits for all groups, so they are not formed if each sample may take long.
        reporting = context.reporting
        self.groups_rows = context.columns.by is not None and not (reporting.assess_every or reporting.forecast)
        self._groups: defaultdict[Plant, list[tuple[Row, str]]] = defaultdict(list)

    def samples(self) -> int:
        return sum(plant.estimator.samples_seen for plant in self.by_name.values())

    def named(self, name: str | None) -> Plant:
        return self.by_name.get(name) or self._new_plant(name)

    def take(self, plant: Plant, row: Row, kind: str) -> None:
        """The row may wait for `hand_over_groups`."""
        if self.groups_rows:
            self._groups[plant].append((row, kind))
        else:
            self._hand_over(plant, row, kind)

    def hand_over_groups(self) -> None:
        groups = self._groups
        self._groups = defaultdict(list)
        for plant, rows in groups.items():
            for row, kind in rows:
                self._hand_over(plant, row, kind)

    def start_new_timelines(self) -> None:
        for plant in self.by_name.values():
            plant.start_new_timeline()

    def finish(self) -> None:
        """At the end of the stream."""
        for plant in self.by_name.values():
            try:
                plant.progress.timeline.finish(plant)
            except NoRate as error:
                _refuse(plant, error)

    def _hand_over(self, plant: Plant, row: Row, kind: str) -> None:
        if not self._has_time:
            plant.take_sample(None, row.values)
            return
        try:
            plant.progress.timeline.take(row, kind, plant)
        except NoRate as error:
            _refuse(plant, error)

    def _new_plant(self, name: str | None) -> Plant:
        if len(self.by_name) >= self._most_plants:
            raise Malformed(f"it names a new plant, and the limit is {self._most_plants:,}")
        plant = Plant(name, copy.copy(self._template), Progress(), self._context)
        if not self._has_time:
            plant.set_sample_time(*self._context.timing.without_stamps())
        plant.start_experiment()
        self.by_name[name] = plant
        return plant


def _refuse(plant: Plant, error: NoRate) -> None:
    """One plant of many must not stop the others."""
    if plant.name is None:
        raise error
    plant.note(f"Its rows were passed over: {error}.")
