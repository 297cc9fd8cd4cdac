"""The group `actuator`: what lies between the first input as it is logged and the input that acts on the plant.

Sizes are shares of the input's `travel`: its lowest and highest usual value under a linear actuator.
"""

import copy
import math
from typing import ClassVar, Self

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases.ranges import Range, either_sign, share, uniform

Travel = tuple[float, float]
_STEEPEST = 20.0  # The exponent at which a curved valve is fully open, so that a runaway does not overflow


class Linear:
    """A subclass names its `parameters`, and may keep a `state`, which is 0 at rest."""

    parameters: ClassVar[tuple[str, ...]] = ()
    state = 0.0

    def move(self, u: float) -> float:
        return u

    def response(self, u: Array) -> Array:
        """From rest."""
        fresh = copy.copy(self)
        return np.array([fresh.move(value) for value in u.tolist()])

    def varied(self, changes: Array) -> Self:
        """With each parameter times the exponential of its change."""
        twin = copy.copy(self)
        for name, change in zip(self.parameters, changes, strict=True):
            setattr(twin, name, getattr(self, name) * math.exp(change))
        return twin


class Saturation(Linear):
    """Only the share `kept` of the travel has an effect."""

    parameters = ("low", "high")

    def __init__(self, rng: Generator, travel: Travel, kept: Range) -> None:
        self.low = travel[0] * share("kept", kept, rng)
        self.high = travel[1] * share("kept", kept, rng)

    def move(self, u: float) -> float:
        return min(max(u, self.low), self.high)


class DeadZone(Linear):
    """Nothing happens in a band of the share `width` around the rest."""

    parameters = ("half",)

    def __init__(self, rng: Generator, travel: Travel, width: Range) -> None:
        self.half = (travel[1] - travel[0]) * share("width", width, rng) / 2

    def move(self, u: float) -> float:
        return u - min(max(u, -self.half), self.half)


class CurvedValve(Linear):
    """Equal percentage: from one end of the travel to the other, the gain grows by the factor `gain_ratio`."""

    parameters = ("rate",)

    def __init__(self, rng: Generator, travel: Travel, gain_ratio: Range) -> None:
        ratio = uniform("gain_ratio", gain_ratio, rng)
        if ratio <= 1:
            raise ValueError(f"gain_ratio must be above 1, got {gain_ratio}")
        self.rate = either_sign(rng) * math.log(ratio) / (travel[1] - travel[0])

    def move(self, u: float) -> float:
        return math.expm1(min(self.rate * u, _STEEPEST)) / self.rate


class Backlash(Linear):
    """After a turn, the input moves by the share `width` before the valve follows."""

    parameters = ("half",)

    def __init__(self, rng: Generator, travel: Travel, width: Range) -> None:
        self.half = (travel[1] - travel[0]) * share("width", width, rng) / 2

    def move(self, u: float) -> float:
        self.state = min(max(self.state, u - self.half), u + self.half)
        return self.state


class CoulombFriction(Linear):
    """A force of the share `size` opposes the motion of a mass, whose speed lags the force by one time scale."""

    parameters = ("force",)

    def __init__(self, rng: Generator, travel: Travel, time_scale: float, size: Range) -> None:
        self.force = (travel[1] - travel[0]) * share("size", size, rng)
        self.pole = math.exp(-1 / time_scale)

    def move(self, u: float) -> float:
        to_stop = u + self.state * self.pole / (1 - self.pole)  # The friction that would leave no speed
        net = u - min(max(to_stop, -self.force), self.force)
        self.state = self.pole * self.state + (1 - self.pole) * net
        return net
