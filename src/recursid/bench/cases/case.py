"""A case that has been drawn: its plant and loop, what drives them, and the runs that they give."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases.actuators import Linear
from recursid.bench.cases.channels import FurtherInput, further_signals
from recursid.bench.cases.disturbances import SensorNoise
from recursid.bench.cases.drawn_plant import DrawnPlant
from recursid.bench.cases.loop import Drive, Loop, Run
from recursid.bench.cases.operations import Operation
from recursid.bench.cases.recorders import Sound
from recursid.bench.plants.plant import Plant

_LEAST_FAULT_UNIT = 0.01  # Of the output's deviation. Faults are sized by the noise, of which there may be none.


class Own(NamedTuple):
    """The study's own settings, which stand in for a group that it does not draw from."""

    samples: int
    plant: Callable[[], Plant]
    signal: Callable[[int, int, Generator], Array]  # Of so many samples and channels
    load: Callable[[tuple[int, int], Array], Array]  # Of its faults, for that shape and that unit
    streams: Callable[[str], Generator]


@dataclass(frozen=True)
class Sources:
    """Draws what drives a log. `spread` is the undisturbed output's deviation, in which a disturbance is sized."""

    own: Own
    plant: DrawnPlant
    operation: Operation
    further: list[FurtherInput]
    samples: int
    disturbance: SensorNoise | None = None
    spread: Array | float = 1.0

    def undisturbed(self, log: str = "") -> Drive:
        streams, samples = self.own.streams, self.samples
        reference = self.operation.reference(streams(f"{log}input"))
        further = further_signals(self.further, samples, streams(f"{log}further inputs"))
        errors, load = np.zeros((samples, self.plant.n_errors)), np.zeros((samples, self.plant.n_outputs))
        return Drive(reference, further, errors, load)

    def disturbed(self, log: str = "") -> Drive:
        quiet, rng = self.undisturbed(log), self.own.streams(f"{log}noise")
        load = self.own.load(quiet.load.shape, self.fault_unit)
        if self.disturbance is None:
            return quiet._replace(errors=rng.normal(size=quiet.errors.shape), load=load)
        errors = [self.disturbance.errors(self.samples, rng) for _ in range(self.plant.n_errors)]
        loads = [self.disturbance.load(self.samples, rng) for _ in range(self.plant.n_outputs)]
        return quiet._replace(errors=np.column_stack(errors), load=load + self.spread * np.column_stack(loads))

    @property
    def fault_unit(self) -> Array:
        if self.disturbance is None and not self.plant.paths:
            return self.plant.noise_deviation
        return np.maximum(self.plant.noise_deviation, _LEAST_FAULT_UNIT * self.spread)


@dataclass(frozen=True)
class Case:
    labels: dict[str, str]
    sources: Sources
    loop: Loop
    drive: Drive
    run: Run
    recorder: Sound

    @property
    def plant(self) -> DrawnPlant:
        return self.loop.plant

    @property
    def is_linear(self) -> bool:
        return type(self.loop.actuator) is Linear

    @cached_property
    def step_response(self) -> Array:
        """Of each output to the first input, for as long as the log."""
        return self.plant.model.step_response(self.sources.samples)[:, :, 0]

    @cached_property
    def second_drive(self) -> Drive:
        """Another day of the same operation, within the range that the log has shown."""
        drive = self.sources.disturbed("unseen ")
        return drive._replace(reference=_within(drive.reference, self.drive.reference))

    @cached_property
    def second_run(self) -> Run:
        """Of the plant as it is at the end of the log."""
        return replace(self.loop, plant=self.plant.held_at(self.sources.samples - 1)).run(self.second_drive)


def _within(signal: Array, seen: Array) -> Array:
    """Each channel or its mirror image, whichever keeps more when it is clipped to the range of `seen`."""
    low, high = seen.min(axis=0), seen.max(axis=0)
    upright, mirrored = np.clip(signal, low, high), np.clip(-signal, low, high)
    return np.where(np.abs(mirrored).sum(axis=0) > np.abs(upright).sum(axis=0), mirrored, upright)
