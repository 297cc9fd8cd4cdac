"""What may lie between an input as it is logged and the input that acts on the linear plant.

Each kind is a function of the scaled input, with a few `parameters`. Where it acts at all, its slope is 1.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.special import exprel

from recursid._arrays import Array, Integers
from recursid.kernels.numerics import hysteresis

_STEEPEST = 30.0  # The largest exponent of a curved valve, so that an input far outside the log does not overflow
_PIECES = 10  # Of a curve, at most
_LEAST_PIECE = 0.04  # Of the travel
_NEARLY_FLAT = 0.05  # The share of its height by which a curve may dip
_FRICTION_LAGS = (-2.0, 14.0)  # The logarithms of a seventh of a sample, and of a million


@dataclass(frozen=True)
class Linear:
    """No actuator, and the base of all kinds. The other fields describe the log's input."""

    kind: ClassVar[str] = "linear"
    parameters: tuple[float, ...] = ()
    travel: tuple[float, float] = (0.0, 0.0)  # Its least and its greatest value
    quantiles: tuple[float, ...] = ()  # Evenly spaced

    def acting(self, u: Array, edges: Integers) -> Array:
        return u

    @property
    def at_rest(self) -> float:
        """The acting input under the log's first input, which is 0 once it is scaled."""
        return float(self.acting(np.zeros(1), np.array([0, 1]))[0])

    @property
    def turns_back(self) -> bool:
        """Whether more of the input clearly acts less, anywhere in its travel."""
        return False

    def bounds(self) -> list[tuple[float, float]]:
        return [self.travel for _ in self.parameters]

    def with_parameters(self, parameters: tuple[float, ...]) -> Self:
        return type(self)(parameters, self.travel, self.quantiles)

    def slowed(self, factor: int) -> Self:
        """The same actuator, for samples that are so many times shorter."""
        return self

    @property
    def span(self) -> float:
        return self.travel[1] - self.travel[0]


class Saturation(Linear):
    """No effect below its first parameter, or above its second."""

    kind = "saturation"

    def acting(self, u: Array, edges: Integers) -> Array:
        low, high = sorted(self.parameters)
        return np.clip(u, low, high)


class DeadZone(Linear):
    """No effect between its two parameters."""

    kind = "dead_zone"

    def acting(self, u: Array, edges: Integers) -> Array:
        low, high = sorted(self.parameters)
        return u - np.clip(u, low, high) + (low + high) / 2


class Bend(Linear):
    """A `shape` with no straight part. It is scaled so that its line of regression on the log's u is u itself."""

    def shape(self, opening: Array) -> Array:
        """Of the input as a share of its travel."""
        raise NotImplementedError

    def acting(self, u: Array, edges: Integers) -> Array:
        usual = np.array(self.quantiles)
        shaped = self.shape((np.append(usual, u) - self.travel[0]) / self.span)
        usual_shaped = shaped[: len(usual)]
        centred = usual - usual.mean()
        slope = centred @ usual_shaped / (centred @ centred)
        return usual.mean() + (shaped[len(usual) :] - usual_shaped.mean()) / slope


class EqualPercentage(Bend):
    """A valve whose gain grows exponentially. Its parameter is the logarithm of the ratio between the ends' gains."""

    kind = "equal_percentage"

    def shape(self, opening: Array) -> Array:
        (steepness,) = self.parameters
        return opening * exprel(np.minimum(steepness * opening, _STEEPEST))

    def bounds(self) -> list[tuple[float, float]]:
        return [(-_STEEPEST, _STEEPEST)]


class Curve(Bend):
    """Straight pieces between its `joints`. Beyond the travel it goes on as the line through its ends.

    The parameters are how far each inner joint lies above that line.
    """

    kind = "curve"

    @property
    def joints(self) -> list[float]:
        """As shares of the travel. Each is a value that the input has had, so that the log says something of it."""
        found = [0.0]
        spacing = len(self.quantiles) // _PIECES
        for value in self.quantiles[spacing::spacing]:
            opening = (value - self.travel[0]) / self.span
            if found[-1] + _LEAST_PIECE < opening < 1 - _LEAST_PIECE:
                found.append(opening)
        return [*found, 1.0]

    def shape(self, opening: Array) -> Array:
        return opening + np.interp(opening, self.joints, [0, *self.parameters, 0])

    @property
    def turns_back(self) -> bool:
        heights = self.shape(np.array(self.joints))
        return bool(np.max(np.maximum.accumulate(heights) - heights) > _NEARLY_FLAT * np.ptp(heights))

    def bounds(self) -> list[tuple[float, float]]:
        return [(-1.0, 1.0)] * len(self.parameters)


class Backlash(Linear):
    """After a turn, the input moves by its parameter before the plant feels it."""

    kind = "backlash"

    def acting(self, u: Array, edges: Integers) -> Array:
        return hysteresis.backlash(u, edges, self.parameters[0] / 2)

    def bounds(self) -> list[tuple[float, float]]:
        return [(0.0, self.span)]


class Friction(Linear):
    """Coulomb friction on a mass that the input drives.

    The parameters are the friction as a size of the input, the input that gives no force, and the logarithm of the
    time constant with which the speed follows.
    """

    kind = "friction"

    def acting(self, u: Array, edges: Integers) -> Array:
        friction, neutral, logarithm = self.parameters
        pole = np.exp(-np.exp(-logarithm))
        return neutral + hysteresis.net_force(u - neutral, edges, friction, pole)

    def bounds(self) -> list[tuple[float, float]]:
        return [(0.0, self.span), self.travel, _FRICTION_LAGS]

    def slowed(self, factor: int) -> Self:
        friction, neutral, logarithm = self.parameters
        return self.with_parameters((friction, neutral, logarithm + float(np.log(factor))))


LINEAR = Linear()
