"""A case that is composed from draws, as the prediction experiment uses it."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases.case import Case, Own
from recursid.bench.cases.checking import check_options
from recursid.bench.cases.composing import compose
from recursid.bench.cases.drawn_plant import DrawnPlant
from recursid.bench.cases.reference import Reference, reference_fit
from recursid.bench.experiments.logs import Log, built_faults, fault_loads, spoil
from recursid.bench.experiments.simulations import Simulation, built_plant, shelved
from recursid.bench.experiments.trial import built_input, stream
from recursid.bench.plants.plant import Plant
from recursid.bench.settings.building import Settings, SettingsError
from recursid.bench.settings.validation import is_drawn
from recursid.models.forms import StateSpace


class DrawnSimulation(Simulation):
    plant: DrawnPlant

    def __init__(self, case: Case, faults: dict[str, Any], rng: Callable[[str], Generator]) -> None:
        super().__init__(case.plant, case.drive.reference, faults, rng)
        self.case = case

    def truth_at(self, sample: int) -> tuple[StateSpace, int]:
        if not self.plant.paths:
            return super().truth_at(sample)
        return self.plant.model, self.plant.horizon

    @cached_property
    def log(self) -> Log:
        case, unit = self.case, self.case.sources.fault_unit
        u = case.run.u + self.plant.input_level
        true_y = case.run.y + self.plant.output_level
        y = true_y.copy()
        case.recorder.record(u, y, unit, self._rng("logging"))
        spoil(y, self.faults, unit, self._rng)
        return Log(u, y, true_y, case.drive.load)

    @cached_property
    def oracle(self) -> tuple[Array, Array]:
        """It also knows what the actuator made of the input."""
        plant, log, run = self.plant, self.log, self.case.run
        if plant.paths:  # All its noise is the sensor's.
            covariance = np.tile(np.diag(plant.noise_deviation**2), (len(log.y), 1, 1))
            return run.undisturbed + plant.output_level + log.load, covariance
        acting = run.acting + plant.input_level
        prediction, covariance = plant.oracle(acting, np.where(np.isnan(log.y), np.nan, log.true_y - log.load))
        return prediction + log.load, covariance

    @cached_property
    def sound_y(self) -> Array:
        """The logged y, with NaN in place of each bad value. A rounded or compressed value is not bad."""
        case, unit = self.case, self.case.sources.fault_unit
        coarse = self.log.true_y.copy()
        if case.recorder.coarsens:
            case.recorder.record(case.run.u + self.plant.input_level, coarse, unit, self._rng("logging"))
        coarsening = {name: fault for name, fault in self.faults.items() if getattr(fault, "coarsens", False)}
        spoil(coarse, coarsening, unit, self._rng)

        is_sound = self.log.y == coarse
        if not is_sound.any():
            raise SettingsError("logging, fault: every value of y is changed. If none is bad, set coarsens = True.")
        return np.where(is_sound, self.log.y, np.nan)

    @cached_property
    def reference_fit(self) -> Reference:
        return reference_fit(self.case, self.sound_y - self.plant.output_level)

    @property
    def settles(self) -> bool:
        """The reference needs the form of a drawn plant. The log of a study's own system is taken to settle it."""
        return not self.plant.paths or self.reference_fit.settles


def drawn_simulation(cell: Settings, seed: int) -> DrawnSimulation:
    return shelved(cell, seed, lambda: _composed(cell, seed))


def described(cell: Settings, seeds: range) -> list[Settings]:
    """What each seed drew. It is the same for every method, also for one that fails."""
    if not is_drawn(cell):
        return []
    rows = []
    for seed in seeds:
        simulation = drawn_simulation(cell, seed)
        rows.append({"seed": seed} | simulation.case.labels | {"settles": "yes" if simulation.settles else "no"})
    return rows


def cut_to(cell: Settings, samples: int) -> Settings:
    """For a log that was drawn short: the intervals and the training keep their shares of it."""
    if samples == cell["samples"]:
        return cell
    share = samples / cell["samples"]
    intervals = {}
    for name, (first, last) in cell["intervals"].items():
        start = min(round(share * first), samples - 2)
        intervals[name] = [start, max(round(share * (last + 1)) - 1, start + 1)]
    training = max(round(share * cell["training"]), 1)
    return cell | {"samples": samples, "intervals": intervals, "training": training, "curves": False}


def _composed(cell: Settings, seed: int) -> DrawnSimulation:
    check_options(cell)
    streams, faults = partial(stream, seed), built_faults(cell)

    def plant() -> Plant:
        system = built_plant(cell, seed)
        assert isinstance(system, Plant)  # Planning refuses draws on a measured record.
        return system

    def load(shape: tuple[int, int], unit: Array) -> Array:
        return fault_loads(shape, faults, unit, streams)

    own = Own(cell["samples"], plant, partial(built_input, cell), load, streams)
    return DrawnSimulation(compose(cell, own), faults, streams)
