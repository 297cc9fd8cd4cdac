"""A plant to simulate, and what a method may be told of it."""

import copy
from functools import cached_property
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.estimators.kalman import KalmanPredictor
from recursid.kernels import simulation
from recursid.models.forms import ARMAX, StateSpace


class Plant:
    """One model for each sample, of which the last holds on, and u[k] = r[k] - `feedback` y[k-1].

    A method's settings can name any attribute as `plant.NAME`. All but `models` describe the plant
    at its first sample.
    """

    def __init__(self, models: list[StateSpace], feedback: Array | None = None) -> None:
        first = models[0]
        if len({(m.order, m.n_inputs, m.n_outputs, m.n_errors) for m in models}) > 1:
            raise ValueError("the plant must have the same dimensions at every sample")
        self.models, self.order, self.sample_time = models, first.order, first.sample_time
        self.n_inputs, self.n_outputs, self.n_errors = first.n_inputs, first.n_outputs, first.n_errors
        self.direct = bool(first.D.any())
        self.delay = int(not self.direct)
        self.feedback = np.zeros((self.n_inputs, self.n_outputs)) if feedback is None else feedback
        self._armax: dict[int, ARMAX] = {}

    @property
    def armax(self) -> ARMAX:
        return self.armax_at(0)

    def armax_at(self, sample: int) -> ARMAX:
        index = min(sample, len(self.models) - 1)
        if index not in self._armax:
            self._armax[index] = self.models[index].to_armax()
        return self._armax[index]

    def oracle(self) -> KalmanPredictor:
        """A fresh Kalman filter of the true plant."""
        return copy.copy(self._oracle)

    @cached_property
    def _oracle(self) -> KalmanPredictor:
        return KalmanPredictor(self.models)

    @property
    def degree(self) -> int:
        return self.armax.degree

    @property
    def input_lags(self) -> int:
        return self.degree + self.direct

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
        scaled = [
            StateSpace(
                m.A,
                m.B,
                m.C,
                m.D,
                state_noise_gain=process * m.state_noise_gain,
                noise_gain=measurement * m.noise_gain,
                state_bias=m.state_bias,
                output_bias=m.output_bias,
                sample_time=m.sample_time,
            )
            for m in self.models
        ]
        return Plant(scaled, self.feedback)

    def simulate(self, reference: Array, errors: Array) -> tuple[Array, Array]:
        """u and y, from rest."""
        u, y = np.array(reference, float, order="C"), np.empty((len(reference), self.n_outputs))
        simulation.run(self._matrices, self.feedback, errors, u, y)
        return u, y

    @cached_property
    def _matrices(self) -> Array:
        def joined(m: StateSpace) -> Array:
            state = np.column_stack([m.A, m.B, m.state_noise_gain, m.state_bias])
            return np.vstack([state, np.column_stack([m.C, m.D, m.noise_gain, m.output_bias])])

        return np.array([joined(m) for m in self.models])


def as_plant(system: Any) -> Plant:
    """A plant from a model or from a list with one model for each sample."""
    if isinstance(system, Plant):
        return system
    models = system if isinstance(system, list) else [system]
    if not models or not all(isinstance(model, StateSpace | ARMAX) for model in models):
        raise ValueError("system must give a StateSpace, an ARMAX or a list of them")
    return Plant([model.to_state_space() for model in models])
