"""What a method's `prepare` does to the log before the method gets it, and to what it is told of the plant."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recursid._arrays import Array, Integers
from recursid.bench.experiments.screening import screened
from recursid.bench.experiments.simulations import Simulation
from recursid.bench.plants.plant import Structure
from recursid.bench.settings.building import Settings, facts
from recursid.models.forms import StateSpace
from recursid.scores.models import delayed_inputs

STEPS = ("shift", "align", "screen", "centre")
_WITHOUT_DEAD_TIME = {"degree", "order", "armax"}
_WITH_DEAD_TIME = {"dead_time", "dead_times", "delay", "models"}


@dataclass(frozen=True)
class Prepared:
    """u and y as the method gets them, and how they differ from the log."""

    u: Array
    y: Array
    shifts: Integers  # The samples by which each input was delayed
    input_level: Array
    output_level: Array

    def other_inputs(self, u: Array) -> Array:
        """The inputs of another log, prepared in the same way."""
        return delayed_inputs(u, self.shifts, u[0]) - self.input_level


def prepared(steps: list[str], simulation: Simulation, lead: int) -> Prepared:
    """The levels are the means of the first `lead` samples, so that no scored sample enters them."""
    plant, u, y = simulation.plant, simulation.log.u, simulation.log.y

    if "screen" in steps:
        y = screened(u, y, plant.degree, plant.dead_times)

    shifts = _shifts(steps, plant)
    if shifts.any():
        u = delayed_inputs(u, shifts, u[0])

    input_level, output_level = np.zeros(plant.n_inputs), np.zeros(plant.n_outputs)
    if "centre" in steps:
        input_level = np.nanmean(u[:lead], axis=0)
        output_level = np.nanmean(y[:lead], axis=0)
        u = u - input_level
        y = y - output_level
    return Prepared(u, y, shifts, input_level, output_level)


def as_told(steps: list[str], plant: Structure) -> Structure:
    """What `plant.NAME` stands for. A dead time that the preparation has taken out is not told again."""
    shifts = _shifts(steps, plant)
    return _Shifted(plant, shifts) if shifts.any() else plant


def misses_dead_time(steps: list[str], estimator: Settings) -> bool:
    """Whether the method is told facts that leave the dead time out, and nothing of the dead time."""
    told = set(facts(estimator))
    has_it = "shift" in steps or bool(told & _WITH_DEAD_TIME) or "delay" in estimator
    return bool(told & _WITHOUT_DEAD_TIME) and not has_it


def _shifts(steps: list[str], plant: Structure) -> Integers:
    if "shift" in steps:
        return plant.dead_times
    if "align" in steps:
        return plant.dead_times - plant.dead_time
    return np.zeros(plant.n_inputs, int)


class _Shifted(Structure):
    """The plant from the shifted inputs on, which all have the same dead time."""

    def __init__(self, plant: Structure, shifts: Integers) -> None:
        self._plant = plant
        self.dead_time = int(plant.dead_times[0] - shifts[0])

    @property
    def models(self) -> list[StateSpace]:
        return self.models_late_by(self.dead_time)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plant, name)
