"""What a method's `prepare` does to the log before the method gets it."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array, Integers
from recursid.bench.experiments.screening import screened
from recursid.bench.experiments.simulations import Simulation
from recursid.scores.models import delayed_inputs

STEPS = ("shift", "align", "screen", "centre")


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

    shifts = np.zeros(plant.n_inputs, int)
    if "shift" in steps:
        shifts = plant.dead_times
    elif "align" in steps:
        shifts = plant.dead_times - plant.dead_time
    if shifts.any():
        u = delayed_inputs(u, shifts, u[0])

    input_level, output_level = np.zeros(plant.n_inputs), np.zeros(plant.n_outputs)
    if "centre" in steps:
        input_level = np.nanmean(u[:lead], axis=0)
        output_level = np.nanmean(y[:lead], axis=0)
        u = u - input_level
        y = y - output_level
    return Prepared(u, y, shifts, input_level, output_level)
