"""What turns the set points and the measured outputs into inputs. Each keeps its state, so each run takes a copy."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from recursid._arrays import Array
from recursid.bench.cases.drawn_plant import DrawnPlant
from recursid.bench.cases.ranges import Infeasible

_MOST_SENSITIVE = 1.8  # The peak of the sensitivity function
_FREQUENCIES = 600  # Enough to follow the phase through a mode with a damping of 0.02


class Controller(Protocol):
    def act(self, reference: Array, y: Array) -> Array: ...


class ByHand:
    """No controller: the reference is the input."""

    def act(self, reference: Array, y: Array) -> Array:
        return reference


@dataclass
class OwnControl:
    """The control law that a study's system brings. `Plant` says what it is."""

    plant: DrawnPlant
    total: Any = 0.0

    def act(self, reference: Array, y: Array) -> Array:
        action = self.plant.forward * reference
        if self.plant.feedback is not None:
            action = action - self.plant.feedback @ y
        self.total = self.total + self.plant.reset * action
        return action + self.total


@dataclass
class PI:
    """One loop for each input, on the output of the same number."""

    gain: Array
    reset_time: Array
    integral: Any = 0.0

    def act(self, reference: Array, y: Array) -> Array:
        error = reference - y[: len(reference)]
        self.integral = self.integral + error / self.reset_time
        return self.gain * (error + self.integral)


@dataclass
class Cascade:
    """The logged loop is the inner one. Its output drives a slower lag, whose controller moves its set point."""

    inner: PI
    outer: PI
    lag: float
    outer_output: Any = 0.0

    def act(self, reference: Array, y: Array) -> Array:
        self.outer_output = self.outer_output + (y[: len(reference)] - self.outer_output) / self.lag
        return self.inner.act(self.outer.act(reference, self.outer_output), y)


@dataclass
class Thermostat:
    """On below the band around the set point, and off above it."""

    on: Array
    band: Array
    is_on: Any = False

    def act(self, reference: Array, y: Array) -> Array:
        error = reference - y[: len(reference)]
        self.is_on = np.where(np.abs(error) > self.band, error > 0, self.is_on)
        return np.where(self.is_on, self.on, -self.on)


def tuned_pi(plant: DrawnPlant, loops: int, bandwidth: float, same_sample: bool) -> PI:
    """For each loop alone, the most integral action that is robust and has its crossover below `bandwidth`."""
    frequencies = np.geomspace(1e-4 / plant.time_scale, np.pi, _FREQUENCIES)
    responses = plant.model.frequency_response(frequencies / plant.sample_time)
    if not same_sample:
        responses = responses * np.exp(-1j * frequencies)[:, None, None]
    settings = []
    for loop in range(loops):
        poles = plant.paths[loop][loop].sampled.poles if plant.paths else plant.model.poles
        reset_times = plant.time_scale * np.geomspace(0.1, 4, 12)
        settings.append(_best(responses[:, loop, loop], poles, frequencies, reset_times, bandwidth))
    gains, reset_times = np.array(settings).T
    return PI(gains, reset_times)


def _best(
    response: np.ndarray, poles: np.ndarray, frequencies: Array, reset_times: Array, bandwidth: float
) -> tuple[float, float]:
    # Nyquist's criterion: the phase of 1 + L rises by π for each unstable pole, and by π / 2 for each integrator.
    integrators = 1 + np.sum(np.abs(poles - 1) < 1e-9)
    stable_turn = np.pi * np.sum(np.abs(poles) > 1 + 1e-9) + np.pi / 2 * integrators

    shares = np.geomspace(0.01, 1, 25)
    shares = np.concatenate([shares, -shares])
    candidates = []
    for reset_time in reset_times:
        shape = response * (1 + 1 / (reset_time * (1 - np.exp(-1j * frequencies))))
        gains = shares / np.abs(shape[frequencies >= min(bandwidth, 1.0)]).max()
        distances = 1 + gains[:, None] * shape
        turns = np.angle(distances[:, 1:] / distances[:, :-1]).sum(axis=1)
        is_stable = np.abs(turns - stable_turn) < np.pi / 2
        is_robust = np.abs(distances).min(axis=1) > 1 / _MOST_SENSITIVE
        candidates += [(gain, reset_time) for gain in gains[is_stable & is_robust]]
    if not candidates:
        raise Infeasible("no PI controller of that speed holds the plant")
    return max(candidates, key=lambda setting: abs(setting[0]) / setting[1])
