"""The path from one input to one output, in an engineer's terms."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
import scipy.signal

from recursid._arrays import Array
from recursid.models.forms import ARMAX, StateSpace

Interval = tuple[float, float]
_NEGLIGIBLE, _TAIL = 0.01, 0.03  # A mode's share of the step response, and that of a lag slower than the main one
_LONGEST = 300_000  # Samples of a step response


@dataclass(eq=False)
class Response:
    """q^-dead_time B(q) / F(q). Times are in samples, and `poles` are those of F, slowest first.

    `intervals` has "gain", "dead_time", and for pole k ("time_constant", k), ("frequency", k) and ("damping", k).
    """

    input: int
    output: int
    numerator: Array
    poles: np.ndarray
    dead_time: int = 0
    intervals: dict[Any, Interval] = field(default_factory=dict)
    band: Array | None = None  # The half width of the 95 % band around `step(len(band))`

    @property
    def integrates(self) -> bool:
        return bool((self.poles == 1).any())

    @property
    def denominator(self) -> Array:
        return np.atleast_1d(np.poly(self.poles).real)

    @property
    def gain(self) -> float:
        """For an integrator, the slope for each sample."""
        return float(self.numerator.sum() / np.prod(1 - self.poles[self.poles != 1]).real)

    def simulate(self, u: Array) -> Array:
        """From zero. One pole at a time, since a polynomial loses slow ones."""
        signal = np.convolve(np.append(np.zeros(self.dead_time), u)[: len(u)], self.numerator)[: len(u)]
        for pole in self.poles[self.poles.imag >= 0]:
            signal = scipy.signal.lfilter(
                [1], [1, -2 * pole.real, abs(pole) ** 2] if pole.imag else [1, -pole.real], signal
            )
        return signal

    def step(self, samples: int) -> Array:
        return self.simulate(np.ones(samples))

    def without_dead_time(self, angles: Array) -> np.ndarray:
        """The frequency response, at radians for each sample."""
        shift = np.exp(-1j * angles)
        return np.polyval(self.numerator[::-1], shift) / np.prod(1 - self.poles[:, None] * shift, axis=0)

    @cached_property
    def modes(self) -> list[int]:
        """The poles that matter to the step response, with one for each complex pair."""
        poles = self.poles
        with np.errstate(all="ignore"):
            sizes = np.array([abs(self._residue(k) / (1 - pole)) for k, pole in enumerate(poles)])
            settling = min(3 * np.abs(time_constant(poles[:1])).sum(), 1e4)
            scale = np.abs(self.step(self.dead_time + int(settling) + 10)).max()
        tail = (poles.imag == 0) & (np.arange(len(poles)) < np.argmax(np.append(sizes, 0)))
        large = self.integrates | ~(sizes < np.where(tail, _TAIL, _NEGLIGIBLE) * scale)
        return np.flatnonzero(large & (poles.imag >= 0) & (poles != 1) & (np.abs(poles) > 1e-3) & (scale > 0)).tolist()

    def _residue(self, k: int) -> complex:
        pole = self.poles[k]
        return np.polyval(self.numerator[::-1], 1 / pole) * pole / np.prod(1 - np.delete(self.poles, k) / pole)

    @property
    def slowest(self) -> float:
        """The longest time constant that matters; negative if it grows."""
        return float(time_constant(self.poles[self.modes[0]])) if self.modes else 0.0

    def horizon(self, samples: int) -> int:
        """The length at which to show the step response, given that of the record."""
        settling = 5 * self.slowest if self.slowest >= 0 else 100
        return self.dead_time + int(np.clip(settling + self.integrates * samples / 10, 20, min(3 * samples, _LONGEST)))

    def continuous(self, sample_time: float) -> tuple[Array, Array]:
        """Polynomials in s, without the dead time. Under a zero-order hold they give this response at the samples.

        A pole at or below 0 has no such counterpart, and then they come from the bilinear transform.
        """
        order = max(len(self.poles), len(self.numerator) - 1)
        numerator, denominator = (
            np.pad(each, (0, order + 1 - len(each))) for each in (self.numerator, self.denominator)
        )
        if order == 0 or not numerator.any():
            return np.array([self.gain]), np.ones(1)
        if order > len(self.poles) or ((self.poles.imag == 0) & (self.poles.real < 1e-9)).any():
            terms = np.array([np.poly([-1] * (order - k) + [1] * k) * (-1) ** k for k in range(order + 1)])
            numerator, denominator, unit = numerator @ terms, denominator @ terms, 2 / sample_time
        else:
            numerator, denominator, unit = _unheld(numerator, self.poles, 1 / sample_time)
        powers = unit ** np.arange(order + 1)
        return numerator * powers / denominator[0], denominator * powers / denominator[0]


def _unheld(numerator: Array, poles: np.ndarray, rate: float) -> tuple[Array, Array, float]:
    """In w = (z - 1) / step, which keeps slow poles apart, and in s over the unit that is returned."""
    order, step = len(poles), float(np.abs(poles - 1).max()) or 1.0
    shifted = np.poly1d(numerator)(np.poly1d([step, 1])).coeffs / step**order
    shifted, monic = np.pad(shifted, (order + 1 - len(shifted), 0)), np.poly((poles - 1) / step).real
    held = np.eye(order + 1)
    held[0] += step * np.append(-monic[1:], 1)
    held[np.arange(1, order), np.arange(order - 1)] += step
    rates, output = scipy.linalg.logm(held).real / step, shifted[1:] - shifted[0] * monic[1:]
    found = scipy.signal.ss2tf(rates[:-1, :-1], rates[:-1, -1:], output[None], shifted[:1, None])[0][0]
    return found, np.poly(np.log(poles) / step).real.astype(float), step * rate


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
    delays = model.delay if isinstance(model, ARMAX) else np.zeros(model.n_inputs, int)
    prompt = model.clone(delay=0) if isinstance(model, ARMAX) else model
    poles = slowest_first(prompt.poles)
    denominator, pulse = np.atleast_1d(np.poly(poles).real), prompt.impulse_response(len(poles) + 1)
    return [
        Response(i, c, np.convolve(pulse[:, c, i], denominator)[: len(poles) + 1], poles, int(delays[i]))
        for c in range(model.n_outputs)
        for i in range(model.n_inputs)
    ]
