"""The transfer function from one input to one output, in continuous time, and its exact samples."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import expm

from recursid._arrays import Array
from recursid.models.forms import StateSpace
from recursid.scores.models import delayed


class Mode(NamedTuple):
    """1 + 2 ζ s / ω + s² / ω², with ω in radians a sample."""

    frequency: float
    damping: float

    @property
    def roots(self) -> np.ndarray:
        return np.roots([1, 2 * self.damping * self.frequency, self.frequency**2])


@dataclass(frozen=True)
class Path:
    """gain × Π(1 + zero s) Π antiresonance / (Π(1 + lag s) Π mode), later by the dead time.

    A negative lag is unstable, and a negative zero an inverse response. `integrator` is the T of a further factor
    1 / (T s), or 0 for none. There must be more poles than zeros.
    """

    gain: float = 1.0
    lags: tuple[float, ...] = ()
    zeros: tuple[float, ...] = ()
    modes: tuple[Mode, ...] = ()
    antiresonances: tuple[Mode, ...] = ()
    integrator: float = 0.0
    dead_time: float = 0.0

    @property
    def time_scale(self) -> float:
        """Roughly how long it takes to answer, once the dead time has passed."""
        return sum(map(abs, self.lags)) + sum(2 / mode.frequency for mode in self.modes) + self.integrator

    @cached_property
    def poles(self) -> np.ndarray:
        """In continuous time."""
        real = [-1 / lag for lag in self.lags] + [0.0] * bool(self.integrator)
        return np.concatenate([real, *(mode.roots for mode in self.modes)])

    @cached_property
    def sampled(self) -> StateSpace:
        """Under a zero-order hold. A fraction of a sample of dead time becomes a whole one and a direct term."""
        A, B, C = self._continuous()
        delay = math.ceil(self.dead_time)
        transition, held = _held(A, B, 1.0)
        early = _held(A, B, delay - self.dead_time)[1]  # What the input does before the next sample is taken
        return StateSpace(transition, held - early + transition @ early, C, C @ early, delay=delay)

    def _continuous(self) -> tuple[Array, Array, Array]:
        """A chain of sections, each of which feeds the next. A zero acts on C, since C A x is the derivative of C x."""
        order = len(self.poles)
        joined = np.zeros((1 + order, 1 + order))  # The input, and then the states
        last = 0
        for lag in self.lags:
            joined[last + 1, last : last + 2] = 1 / lag, -1 / lag
            last += 1
        for frequency, damping in self.modes:
            joined[last + 1, last : last + 3] = frequency * np.array([1, -2 * damping, -1])
            joined[last + 2, last + 1] = frequency
            last += 2
        if self.integrator:
            joined[last + 1, last] = 1 / self.integrator
        A, B = joined[1:, 1:], joined[1:, :1]

        C = self.gain * np.eye(order)[-1:]
        for zero in self.zeros:
            C = C + zero * C @ A
        for frequency, damping in self.antiresonances:
            C = C + 2 * damping / frequency * C @ A + C @ A @ A / frequency**2
        return A, B, C

    def response(self, u: Array) -> Array:
        """The output from rest. An unstable pole p is mirrored to 1 / p, as `mirrored` does to a measured output."""
        from scipy.signal import lfilter

        model = self.sampled
        poles = np.exp(self.poles)
        markov = model.clone(delay=0).impulse_response(len(poles) + 1, squeeze=True)
        numerator = np.convolve(np.poly(poles).real, markov)[: len(markov)]
        y = lfilter(numerator, 1, delayed(u, int(model.delay[0])))
        for pole in poles:  # One at a time, since a polynomial cannot hold many slow poles
            y = lfilter([1], [1, -1 / pole if abs(pole) > 1 else -pole], y)
        return y.real

    def mirrored(self, y: Array) -> Array:
        """y through the all-pass filter that takes each unstable pole p to 1 / p."""
        from scipy.signal import lfilter

        for pole in np.exp(self.poles[self.poles.real > 0].real):
            y = lfilter([1, -pole], [1, -1 / pole], y)
        return y

    @property
    def n_parameters(self) -> int:
        return 2 + len(self.lags) + len(self.zeros) + 2 * len(self.modes) + 2 * len(self.antiresonances)

    def varied(self, changes: Array) -> Self:
        """With the gain changed by a share, the dead time by time scales, and all else by the exponential."""
        factors = iter(np.exp(changes[2:]))

        def scaled(mode: Mode) -> Mode:
            return Mode(mode.frequency * next(factors), mode.damping * next(factors))

        return replace(
            self,
            gain=self.gain + changes[0] * (self.gain or 1.0),
            dead_time=max(self.dead_time + changes[1] * self.time_scale, 0.0),
            lags=tuple(lag * next(factors) for lag in self.lags),
            zeros=tuple(zero * next(factors) for zero in self.zeros),
            modes=tuple(map(scaled, self.modes)),
            antiresonances=tuple(map(scaled, self.antiresonances)),
        )


def _held(A: Array, B: Array, time: float) -> tuple[Array, Array]:
    """The transition over that time, and the state that a constant input builds up in it."""
    order = len(A)
    joined = np.zeros((order + 1, order + 1))
    joined[:order] = np.hstack([A, B])
    step = expm(time * joined)
    return step[:order, :order], step[:order, order:]
