"""Runs a plant, its controller and its actuator together, one sample at a time."""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.bench.cases.actuators import Linear
from recursid.bench.cases.drawn_plant import DrawnPlant
from recursid.bench.cases.operations import Operation


class Drive(NamedTuple):
    """All that comes from outside. Each is (samples, channels)."""

    reference: Array
    further: Array  # The inputs that the operation does not move
    errors: Array  # Of unit variance, for the plant's noise
    load: Array


class Run(NamedTuple):
    """In deviations from the levels."""

    u: Array
    acting: Array  # The inputs after the actuator
    y: Array
    undisturbed: Array  # y without the sensor's noise and the load


@dataclass(frozen=True)
class Loop:
    plant: DrawnPlant
    operation: Operation
    actuator: Linear
    follows: Array  # For each further input, the share of the first that is added to it

    def run(self, drive: Drive) -> Run:
        plant, samples = self.plant, len(drive.reference)
        controller, actuator = copy.deepcopy(self.operation.controller), copy.copy(self.actuator)
        lead = int(plant.dead_times.max())
        late, inputs = lead - plant.dead_times, np.arange(plant.n_inputs)

        u = np.zeros((samples, plant.n_inputs))
        acting = np.zeros((lead + samples, plant.n_inputs))  # With the rest before the log
        y = np.zeros((1 + samples, plant.n_outputs))  # Likewise
        undisturbed = np.zeros((samples, plant.n_outputs))
        x = np.zeros(plant.order)

        def control(k: int, seen: Array) -> None:
            moved = controller.act(drive.reference[k], seen)
            u[k] = np.concatenate([moved, drive.further[k] + self.follows * moved[0]])
            acting[lead + k] = u[k]
            acting[lead + k, 0] = actuator.move(float(u[k, 0]))

        for k in range(samples):
            core = plant.core_at(k)
            if not self.operation.same_sample:
                control(k, y[k])
            undisturbed[k] = core.C @ x + core.D @ acting[k + late, inputs] + core.output_bias
            y[k + 1] = undisturbed[k] + drive.load[k] + core.noise_gain @ drive.errors[k]
            if self.operation.same_sample:
                control(k, y[k + 1])
            noise = core.state_noise_gain @ drive.errors[k]
            x = core.A @ x + core.B @ acting[k + late, inputs] + noise + core.state_bias
        return Run(u, acting[lead:], y[1:], undisturbed)
