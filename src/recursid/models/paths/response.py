"""The path from one input to one output: its gain, its dead time, the modes that matter, and its step response."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.models.forms import ARMAX, StateSpace
from recursid.models.paths.continuous import Continuous, to_continuous
from recursid.models.paths.poles import slowest_first, time_constant
from recursid.models.paths.system import System, systems_of

Interval = tuple[float, float]

# Which modes matter, by their share of the peak of the step response
_NEGLIGIBLE = 0.01
_NEGLIGIBLE_TAIL = 0.03  # For a lag that is slower than the main one, and would pass for the plant's time constant
_SMALLEST_POLE = 1e-3  # One nearer to 0 is just a delay.
_PEAK_TIME_CONSTANTS = 3  # The peak is sought within so many of the slowest,
_LEAST_PEAK_SAMPLES = 10  # and so many samples more,
_MOST_PEAK_SAMPLES = 10_000  # and no longer than this.

# How much of a step response is shown and judged
_SETTLED = 5  # Time constants, after which it is within 1 % of its end
_GROWN = 2  # The same, for one that is unstable
_RAMPS_PER_RECORD = 10  # An integrator is followed for a tenth of the record more.
_LEAST_SAMPLES = 20
_MOST_RECORDS = 3
_MOST_SAMPLES = 300_000


@dataclass(eq=False)
class Response:
    """`system`, after a whole `delay`. Times are in samples, and `poles` are the system's, slowest first.

    `intervals` has "gain", "dead_time", and for pole k ("time_constant", k), ("frequency", k) and ("damping", k).
    """

    input: int
    output: int
    system: System
    poles: np.ndarray
    delay: int = 0
    exact: Continuous | None = None  # If the system was sampled from a model in continuous time
    intervals: dict[Any, Interval] = field(default_factory=dict)
    band: Array | None = None  # The half width of the 95 % band around `step(len(band))`

    @property
    def integrates(self) -> bool:
        return self.integrators > 0

    @property
    def integrators(self) -> int:
        return int((self.poles == 1).sum())

    @property
    def has_effect(self) -> bool:
        return bool(self.system.D) or self.system.has_dynamics

    @cached_property
    def gain(self) -> float:
        """For an integrator, the slope for each sample, and for two the acceleration."""
        if self.exact:
            return float(self.exact.numerator[-1] / self.exact.denominator[-1 - self.integrators])
        if self.integrates:
            other_poles = self.poles[self.poles != 1]
            residue = self.system.numerator_at(1) / np.prod(1 - other_poles)
            return float(residue.real)
        return float(self.system.at(np.ones(1))[0].real)

    @property
    def dead_time(self) -> float:
        """Of the plant in continuous time."""
        return self.delay - self._continuous.early

    def step(self, samples: int) -> Array:
        delayed = np.append(np.zeros(self.delay), self.system.step(samples))
        return delayed[:samples]

    def bounded_output(self, u: Array) -> Array:
        """As `System.bounded_output`."""
        return self.system.bounded_output(np.append(np.zeros(self.delay), u)[: len(u)])

    def without_delay(self, frequencies: Array) -> np.ndarray:
        """The frequency response, at radians for each sample."""
        return self.system.at(np.exp(1j * frequencies))

    @cached_property
    def modes(self) -> list[int]:
        """The places of the poles that matter to the step response, with one for each complex pair."""
        with np.errstate(all="ignore"):  # Poles may be repeated, at 1, or unstable.
            amplitudes = [self._amplitude(k) for k in range(len(self.poles))]
            peak = self._peak()
        if not (amplitudes and peak > 0):
            return []

        main = np.argmax([*amplitudes, 0])
        has_no_peak = abs(self.poles[0]) >= 1 or (main == 0 and self.poles[0].real > np.exp(-1 / _MOST_PEAK_SAMPLES))
        found = []
        for k, pole in enumerate(self.poles):
            if pole.imag < 0 or pole == 1 or abs(pole) <= _SMALLEST_POLE:
                continue
            is_tail = pole.imag == 0 and k < main
            least = _NEGLIGIBLE_TAIL if is_tail else _NEGLIGIBLE
            is_negligible = amplitudes[k] < least * peak
            if has_no_peak or not is_negligible:
                found.append(k)
        return found

    def _amplitude(self, k: int) -> float:
        """Of pole k in the partial fractions of the step response."""
        pole = self.poles[k]
        residue = self.system.numerator_at(pole) / np.prod(pole - np.delete(self.poles, k))
        return abs(residue / (1 - pole))

    def _peak(self) -> float:
        slowest = abs(time_constant(self.poles[0])) if len(self.poles) else 0
        samples = int(min(_PEAK_TIME_CONSTANTS * slowest, _MOST_PEAK_SAMPLES)) + _LEAST_PEAK_SAMPLES
        return np.abs(self.system.step(samples)).max()

    @property
    def slowest(self) -> float:
        """The longest time constant that matters; negative if it grows."""
        if not self.modes:
            return 0.0
        return float(time_constant(self.poles[self.modes[0]]))

    def horizon(self, record_length: int) -> int:
        """The length at which to show and to judge the step response."""
        samples = _SETTLED * self.slowest if self.slowest >= 0 else -_GROWN * self.slowest
        if self.integrates:
            samples += record_length / _RAMPS_PER_RECORD
        most = min(_MOST_RECORDS * record_length, _MOST_SAMPLES)
        return self.delay + int(np.clip(samples, _LEAST_SAMPLES, most))

    def continuous(self, sample_time: float) -> tuple[Array, Array]:
        """Polynomials in s. With `dead_time` and under a zero-order hold, they give this response at the samples."""
        numerator, denominator, _ = self._continuous
        powers = sample_time ** -np.arange(len(denominator), dtype=float)
        return numerator * powers, denominator * powers

    @cached_property
    def _continuous(self) -> Continuous:
        return self.exact or to_continuous(self.system, self.poles)


def responses_of(model: ARMAX | StateSpace) -> list[Response]:
    """For each output and input of any model, and so without intervals. Each has all the model's poles."""
    matrices = model._prompt_matrices()
    systems = systems_of(matrices.A, matrices.B, matrices.C, matrices.D)
    poles = slowest_first(model.poles)
    responses = []
    for output, source in np.ndindex(model.n_outputs, model.n_inputs):
        delay = int(model._delays[source])
        responses.append(Response(source, output, systems[output][source], poles, delay))
    return responses
