"""A plant with its log and its oracle for one seed. A process makes each once, however many methods it is for."""

import json
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from recursid._arrays import Array
from recursid.bench.experiments.logs import Log, Streams, logged
from recursid.bench.experiments.trial import stream
from recursid.bench.plants.measured import Measured
from recursid.bench.plants.plant import Plant, as_plant
from recursid.bench.settings.building import Settings, build
from recursid.bench.settings.validation import LOG_KEYS
from recursid.models.forms import StateSpace
from recursid.scores.models import settling_samples

_MOST_NUMBERS = 3_000_000  # Samples times channels that are kept. Each takes about 50 bytes.
_FOR_EACH = 100  # What a simulation's objects weigh, in such numbers
_fixed_plants: dict[str, Plant] = {}


class Yardstick(NamedTuple):
    """Of the true y in one interval. All but the first two are by output."""

    y: Array
    known: np.ndarray
    counts: Array
    spread: Array  # The norm of y less its mean; NaN if it never varies


class Simulation:
    def __init__(self, plant: Plant | Measured, reference: Array, faults: dict[str, Any], rng: Streams) -> None:
        self.plant, self.reference, self.faults, self._rng = plant, reference, faults, rng
        self._yardsticks: dict[tuple[int, int], Yardstick] = {}

    @cached_property
    def log(self) -> Log:
        return logged(self.plant, self.reference, self.faults, self._rng)

    @property
    def settles(self) -> bool:
        """Whether the log holds enough to find the plant."""
        return True

    def truth_at(self, sample: int) -> tuple[StateSpace, int]:
        """The plant with its dead times, and the samples over which its step response is judged."""
        assert isinstance(self.plant, Plant)
        core = self.plant.core_at(sample)
        horizon = self.plant.dead_time + settling_samples(core.poles, len(self.reference))
        return core.clone(delay=self.plant.dead_times), horizon

    @cached_property
    def level(self) -> Array:
        """The RMS of each output."""
        return np.sqrt(np.nanmean(self.log.true_y**2, axis=0))

    @cached_property
    def oracle(self) -> tuple[Array, Array]:
        """It has the gaps of the log, but knows the load and sees through every other fault."""
        assert isinstance(self.plant, Plant)
        log = self.log
        prediction, covariance = self.plant.oracle(log.u, np.where(np.isnan(log.y), np.nan, log.true_y - log.load))
        return prediction + log.load, covariance

    def yardstick(self, span: slice) -> Yardstick:
        if (key := (span.start, span.stop)) not in self._yardsticks:
            y = self.log.true_y[span]
            known = np.isfinite(y)
            channels = [values[own] for values, own in zip(y.T, known.T, strict=True)]
            spread = [np.linalg.norm(each - each.mean()) if len(each) and np.ptp(each) else np.nan for each in channels]
            self._yardsticks[key] = Yardstick(y, known, known.sum(axis=0), np.array(spread))
        return self._yardsticks[key]


def built_plant(cell: Settings, seed: int) -> Plant | Measured:
    """The study's `system`. It is built once for all seeds, unless it draws random numbers."""
    key = json.dumps([cell[name] for name in ("system", "noise", "samples")])
    if key in _fixed_plants:
        return _fixed_plants[key]
    rng = stream(seed, "system")
    unused = rng.bit_generator.state
    system = build("system", cell["system"], {"samples": cell["samples"], "rng": rng})
    if isinstance(system, Measured):
        return system
    noise = cell["noise"]
    plant = as_plant(system).with_noise(noise["level"] * noise["process"], noise["level"] * noise["measurement"])
    if rng.bit_generator.state == unused:
        _fixed_plants[key] = plant
    return plant


_Kind = TypeVar("_Kind", bound=Simulation)


class _Shelf:
    def __init__(self) -> None:
        self.kept: dict[tuple[str, int], Any] = {}
        self.numbers = 0

    def simulation(self, cell: Settings, seed: int, make: Callable[[], _Kind]) -> _Kind:
        key = json.dumps([cell[name] for name in LOG_KEYS]), seed
        if found := self.kept.get(key):
            return found
        found = make()
        if isinstance(found.plant, Plant):  # A record's file may change.
            if self.numbers > _MOST_NUMBERS:
                self.kept, self.numbers = {}, 0
            self.kept[key] = found
            self.numbers += _FOR_EACH + cell["samples"] * max(found.plant.n_inputs, found.plant.n_outputs)
        return found


shelved = _Shelf().simulation
