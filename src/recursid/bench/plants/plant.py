"""A plant to simulate, and what a method may be told of it."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from recursid._arrays import Array, Integers
from recursid.estimators.kalman import KalmanPredictor
from recursid.kernels.numerics import simulation
from recursid.models.forms import ARMAX, StateSpace
from recursid.models.matrices import with_dead_time
from recursid.scores.models import delayed


class Structure:
    """What a method's settings can name as `plant.NAME`, whether the plant is simulated or was measured."""

    n_inputs: int
    n_outputs: int
    sample_time: float
    degree: int  # Without the dead time, as is the order
    order: int
    direct: bool
    dead_time: int  # Samples by which the input comes late

    @property
    def dead_times(self) -> Integers:
        """Of each input. They differ only in a drawn plant, whose `dead_time` is the shortest."""
        return np.full(self.n_inputs, self.dead_time)

    @property
    def delay(self) -> int:
        """The first lag of the input that acts on the output."""
        return self.dead_time + int(not self.direct)

    @property
    def input_lags(self) -> int:
        return self.degree + self.direct


@dataclass(eq=False)
class Plant(Structure):
    """One model for each sample, of which the last holds on. All but `models` describe the plant at its first sample.

    `cores` act between deviations from the levels, and have no dead time. With r the study's input,
    u[k] = `forward` r[k] - `feedback` y[k-1], plus the running sum of the same times `reset`.
    """

    cores: list[StateSpace]
    feedback: Array | None = None
    forward: float = 1.0
    reset: float = 0.0
    dead_time: int = 0
    input_level: float = 0.0
    output_level: float = 0.0

    def __post_init__(self) -> None:
        self._distinct = list({id(model): model for model in self.cores}.values())
        if len({(m.order, m.n_inputs, m.n_outputs, m.n_errors) for m in self._distinct}) > 1:
            raise ValueError("the plant must have the same dimensions at every sample")
        first = self.cores[0]
        self.order, self.sample_time, self.direct = first.order, first.sample_time, bool(first.D.any())
        self.n_inputs, self.n_outputs, self.n_errors = first.n_inputs, first.n_outputs, first.n_errors
        self._armax: dict[int, ARMAX] = {}
        self.degree = self.armax.degree

    def core_at(self, sample: int) -> StateSpace:
        return self.cores[min(sample, len(self.cores) - 1)]

    @cached_property
    def models(self) -> list[StateSpace]:
        """From the logged u to the logged y."""
        return self.models_late_by(self.dead_time)

    def models_late_by(self, dead_time: int) -> list[StateSpace]:
        return self._each(lambda core: self._at_levels(_with_dead_time(core, dead_time)))

    @property
    def armax(self) -> ARMAX:
        """Without the dead time."""
        return self.armax_at(0)

    def armax_at(self, sample: int) -> ARMAX:
        core = self.core_at(sample)
        if id(core) not in self._armax:
            self._armax[id(core)] = self._at_levels(core)._as_armax()
        return self._armax[id(core)]

    def oracle(self, u: Array, y: Array) -> tuple[Array, Array]:
        """The predictions of the true plant's Kalman filter, and their covariances."""
        trace = copy.copy(self._oracle).run(delayed(u - self.input_level, self.dead_time), y - self.output_level)
        return trace.prediction + self.output_level, trace.covariance

    @cached_property
    def _oracle(self) -> KalmanPredictor:
        return KalmanPredictor(self.cores)

    @property
    def noise_deviation(self) -> Array:
        """For each output, that of the sensor's noise; without any, that of one step of the process noise."""
        first = self.cores[0]
        sensor = np.linalg.norm(first.noise_gain, axis=1)
        return np.where(sensor > 0, sensor, np.linalg.norm(first.C @ first.state_noise_gain, axis=1))

    @property
    def autocovariances(self) -> Array:
        """R_0 … R_d of the ARMAX model's moving average."""
        gains = np.hstack([self.armax.past_noise_gain, self.armax.noise_gain])
        shifts = self.n_errors * np.arange(self.degree + 1)
        return np.array([gains[:, : gains.shape[1] - shift] @ gains[:, shift:].T for shift in shifts])

    @property
    def noise_covariance(self) -> Array:
        return self.armax.noise_gain @ self.armax.noise_gain.T

    @property
    def moving_average(self) -> Array:
        """C_1 … C_d, for a plant that is written with one error for each output."""
        if not self.n_errors == self.n_outputs == np.linalg.matrix_rank(self.armax.noise_gain):
            raise NotImplementedError("the plant is not in innovation form")
        blocks = self.armax.past_noise_gain.reshape(self.n_outputs, self.degree, self.n_errors)
        return blocks.swapaxes(0, 1)[::-1] @ np.linalg.inv(self.armax.noise_gain)

    def with_noise(self, process: float, measurement: float) -> "Plant":
        """The plant with Fe and He multiplied by these factors."""

        def scaled(core: StateSpace) -> StateSpace:
            twin = copy.deepcopy(core)
            twin.state_noise_gain *= process
            twin.noise_gain *= measurement
            return twin

        return self if process == measurement == 1 else replace(self, cores=self._each(scaled))

    def held_at(self, sample: int) -> Self:
        """The plant that stays as this one is at that sample."""
        return self if len(self.cores) == 1 else replace(self, cores=[self.core_at(sample)])

    def simulate(self, reference: Array, errors: Array, load: Array | float = 0.0) -> tuple[Array, Array]:
        """u and y, from rest. `load` is added to y, where a controller sees it."""
        reference = np.array(reference, float, order="C")
        u, y = np.empty_like(reference), np.zeros((len(reference), self.n_outputs)) + load
        feedback = np.zeros((self.n_inputs, self.n_outputs)) if self.feedback is None else self.feedback
        control = np.multiply.outer([1, self.reset], np.hstack([self.forward * np.eye(self.n_inputs), -feedback]))
        simulation.run(*self._matrices, control, self.dead_time, reference, errors, u, y)
        return u + self.input_level, y + self.output_level

    @cached_property
    def _matrices(self) -> tuple[Array, np.ndarray]:
        """Each distinct core as one matrix, and which of them holds at each sample."""

        def joined(m: StateSpace) -> Array:
            state = np.column_stack([m.A, m.B, m.state_noise_gain, m.state_bias])
            return np.vstack([state, np.column_stack([m.C, m.D, m.noise_gain, m.output_bias])])

        index = {id(core): position for position, core in enumerate(self._distinct)}
        return np.array([joined(core) for core in self._distinct]), np.array([index[id(core)] for core in self.cores])

    def _each(self, change: Any) -> list[StateSpace]:
        changed = {id(core): change(core) for core in self._distinct}
        return [changed[id(core)] for core in self.cores]

    def _at_levels(self, model: StateSpace) -> StateSpace:
        if not (self.input_level or self.output_level):
            return model
        return model.clone(
            state_bias=model.state_bias - self.input_level * model.B.sum(axis=1),
            output_bias=model.output_bias + self.output_level - self.input_level * model.D.sum(axis=1),
        )


def _with_dead_time(model: StateSpace, samples: int) -> StateSpace:
    delays = np.full(model.n_inputs, samples)
    return model.clone(**with_dead_time(model._matrices(), delays)._asdict()) if samples else model


def as_plant(system: Any) -> Plant:
    """A plant from a model or from a list with one model for each sample.

    The delay that all inputs and samples share becomes its dead time, and any more becomes states.
    """
    if isinstance(system, Plant):
        return system
    models = system if isinstance(system, list) else [system]
    if not models or not all(isinstance(model, StateSpace | ARMAX) for model in models):
        raise ValueError("system must give a StateSpace, an ARMAX or a list of them")
    distinct = {id(model): model for model in models}
    delays = np.concatenate([model._delays for model in distinct.values()])
    dead_time = int(min(delays, default=0))
    cores = {key: _earlier(model, dead_time).to_state_space() for key, model in distinct.items()}
    return Plant([cores[id(model)] for model in models], dead_time=dead_time)


def _earlier(model: StateSpace | ARMAX, samples: int) -> StateSpace | ARMAX:
    """The model with that much less delay on each input."""
    if samples == 0:
        return model
    twin = copy.copy(model)
    twin.delay = model._delays - samples
    return twin
