"""The path from one input to one output, in an engineer's terms."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.continuous import Continuous, unheld
from recursid.identification.system import System, systems_of
from recursid.models.forms import ARMAX, StateSpace

Interval = tuple[float, float]
_NEGLIGIBLE, _TAIL = 0.01, 0.03  # A mode's share of the step response, and that of a lag slower than the main one
_LONGEST = 300_000  # Samples of a step response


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
    fractional: bool = False  # Whether the dead time may end between two samples. One that was given may not.
    intervals: dict[Any, Interval] = field(default_factory=dict)
    band: Array | None = None  # The half width of the 95 % band around `step(len(band))`

    @property
    def integrates(self) -> bool:
        return bool((self.poles == 1).any())

    @property
    def has_effect(self) -> bool:
        return bool(self.system.D) or self.system.has_dynamics

    @cached_property
    def gain(self) -> float:
        """For an integrator, the slope for each sample."""
        if self.integrates:
            return float((self.system.numerator_at(1) / np.prod(1 - self.poles[self.poles != 1])).real)
        return float(self.system.at(np.ones(1))[0].real)

    @property
    def dead_time(self) -> float:
        """Of the plant in continuous time."""
        return self.delay - self._continuous.early

    def step(self, samples: int) -> Array:
        return np.append(np.zeros(self.delay), self.system.step(samples))[:samples]

    def without_delay(self, angles: Array) -> np.ndarray:
        """The frequency response, at radians for each sample."""
        return self.system.at(np.exp(1j * angles))

    @cached_property
    def modes(self) -> list[int]:
        """The poles that matter to the step response, with one for each complex pair."""
        poles = self.poles
        with np.errstate(all="ignore"):
            sizes = np.array([abs(self._residue(k) / (1 - pole)) for k, pole in enumerate(poles)])
            settling = min(3 * np.abs(time_constant(poles[:1])).sum(), 1e4)
            scale = np.abs(self.system.step(int(settling) + 10)).max()
        tail = (poles.imag == 0) & (np.arange(len(poles)) < np.argmax(np.append(sizes, 0)))
        large = self.integrates | ~(sizes < np.where(tail, _TAIL, _NEGLIGIBLE) * scale)
        return np.flatnonzero(large & (poles.imag >= 0) & (poles != 1) & (np.abs(poles) > 1e-3) & (scale > 0)).tolist()

    def _residue(self, k: int) -> complex:
        pole = self.poles[k]
        return self.system.numerator_at(pole) / np.prod(pole - np.delete(self.poles, k))

    @property
    def slowest(self) -> float:
        """The longest time constant that matters; negative if it grows."""
        return float(time_constant(self.poles[self.modes[0]])) if self.modes else 0.0

    def horizon(self, samples: int) -> int:
        """The length at which to show the step response, given that of the record."""
        settling = 5 * self.slowest if self.slowest >= 0 else 100
        return self.delay + int(np.clip(settling + self.integrates * samples / 10, 20, min(3 * samples, _LONGEST)))

    def continuous(self, sample_time: float) -> tuple[Array, Array]:
        """Polynomials in s. With `dead_time` and under a zero-order hold, they give this response at the samples."""
        numerator, denominator, _ = self._continuous
        powers = sample_time ** -np.arange(len(denominator), dtype=float)
        return numerator * powers, denominator * powers

    @cached_property
    def _continuous(self) -> Continuous:
        return unheld(self.system, self.poles, self.fractional and self.delay > 0)


def time_constant(poles: Any) -> Any:
    """Of the envelope, for a complex pole."""
    with np.errstate(divide="ignore"):
        return -1 / np.log(np.abs(poles))


def frequency_and_damping(first: Any, second: Any) -> tuple[Any, Any]:
    """Of two poles as one mode. They may be real, and the damping is then 1 or more."""
    with np.errstate(all="ignore"):
        a, b = np.log(first + 0j), np.log(second + 0j)
        frequency = np.sqrt(np.abs(a * b))
        return frequency, -(a + b).real / (2 * frequency)


def slowest_first(poles: np.ndarray) -> np.ndarray:
    """Of a complex pair, the upper one comes first."""
    poles = np.asarray(poles, complex)
    return poles[np.lexsort((-poles.imag, -np.abs(poles)))]


def responses_of(model: ARMAX | StateSpace) -> list[Response]:
    """Of any model, and so without intervals. Each has all of its poles, of which `modes` picks its own."""
    matrices = model._prompt_matrices()
    systems = systems_of(matrices.A, matrices.B, matrices.C, matrices.D)
    poles = slowest_first(model.poles)
    pairs = np.ndindex(model.n_outputs, model.n_inputs)
    return [Response(i, c, systems[c][i], poles, int(model._delays[i])) for c, i in pairs]
