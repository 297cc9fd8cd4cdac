"""What a fit of one output consists of, apart from the coefficients that enter it linearly.

    y = offset + Σ q^-lag B(q) / F(q) u + free response + C(q) / D(q) e

F, C and D are products of sections of second order, each given by the inverse hyperbolic tangents of its reflection
coefficients. So any numbers give a stable filter, and slow poles lie on a logarithmic scale.
"""

from dataclasses import dataclass, replace
from math import tanh

import numpy as np

from recursid._arrays import Array

Angles = tuple[float, ...]
REST, FREE, APART = range(3)  # A stretch starts at rest, in any state, or in any state and at an offset of its own.
_WIDEST = 16.0


@dataclass(frozen=True)
class Leg:
    """The numerator of one input. A `smooth` one is a gain alone, spread over the lags as by a zero-order hold."""

    input: int
    lag: float  # Of its first term. It is whole but during a search.
    taps: int = 1
    smooth: bool = True


@dataclass(frozen=True)
class Group:
    """Inputs that act through the same poles."""

    legs: tuple[Leg, ...]
    angles: Angles = ()
    integrates: bool = False

    @property
    def order(self) -> int:
        return len(self.angles) + self.integrates

    @property
    def poles(self) -> np.ndarray:
        return np.append(roots(self.angles), [1] * self.integrates)

    def smoothing(self, leg: Leg) -> int:
        return max(self.order - 1, 0) if leg.smooth else 0

    def dead_time(self, leg: Leg) -> float:
        """With more terms than poles, the first is a direct one."""
        return leg.lag if leg.taps > self.order else max(leg.lag - 1, 0)


@dataclass(frozen=True)
class Structure:
    groups: tuple[Group, ...]
    noise: Angles = ()  # Of C, and then as many of D
    start: int = REST

    @property
    def legs(self) -> list[tuple[Group, Leg]]:
        return [(group, leg) for group in self.groups for leg in group.legs]

    def weights(self, coefficients: Array, units: Array) -> list[list[Array]]:
        """For each group, the coefficients of each input's numerator, times that input's `units`."""
        found: list[list[Array]] = []
        first = 0
        for group in self.groups:
            found.append([])
            for leg in group.legs:
                found[-1].append(units[leg.input] * coefficients[first : first + leg.taps])
                first += leg.taps
        return found

    def with_group(self, index: int, group: Group) -> "Structure":
        return replace(self, groups=(*self.groups[:index], group, *self.groups[index + 1 :]))

    def numbers(self, free: range, sliding: bool) -> Array:
        """What an optimiser moves: the noise, and the poles of the `free` groups, with their lags if `sliding`."""
        found = list(self.noise)
        for index in free:
            found += self.groups[index].angles
            found += [leg.lag for leg in self.groups[index].legs if sliding]
        return np.array(found, float)

    def with_numbers(self, numbers: Array, free: range, sliding: bool) -> "Structure":
        rest, groups = iter(numbers.tolist()), list(self.groups)
        noise = tuple([next(rest) for _ in self.noise])
        for index in free:
            group = groups[index]
            angles, legs = tuple([next(rest) for _ in group.angles]), group.legs
            if sliding:
                legs = tuple([Leg(leg.input, min(abs(next(rest)), 1e7), leg.taps, leg.smooth) for leg in legs])
            groups[index] = Group(legs, angles, group.integrates)
        return Structure(tuple(groups), noise, self.start)


def sections(angles: Angles) -> Array:
    """A row (a1, a2) for each pair of angles, and one of first order for an odd last one."""
    reflections = [tanh(max(min(angle, _WIDEST), -_WIDEST)) for angle in angles] + [0.0]
    rows = [(-first * (1 + second), second) for first, second in zip(reflections[::2], reflections[1::2], strict=False)]
    return np.array(rows, float).reshape(-1, 2)


def polynomial(angles: Angles) -> Array:
    """In powers of q⁻¹, from the leading 1."""
    product = np.ones(1)
    for a1, a2 in sections(angles).tolist():
        product = np.convolve(product, [1, a1, a2])
    return product[: len(angles) + 1]


def roots(angles: Angles) -> np.ndarray:
    found = []
    for a1, a2 in sections(angles).tolist():
        half = np.emath.sqrt(a1 * a1 / 4 - a2)
        found += sorted([-a1 / 2 + half, -a1 / 2 - half], key=abs, reverse=True)
    return np.array(found[: len(angles)], complex)


def angles_of(poles: np.ndarray) -> Angles:
    """Poles outside the unit circle are mirrored into it. Neighbours share a section, so that they can turn complex."""
    poles = np.asarray(poles, complex)
    radius = np.maximum(np.abs(poles), 1e-300)
    poles = poles / radius * np.minimum(np.minimum(radius, 1 / radius), 1 - 1e-7)
    real = np.sort(poles[poles.imag == 0].real)[::-1]
    pairs = [(2 * pole.real, abs(pole) ** 2) for pole in poles[poles.imag > 0]]
    pairs += [(first + second, first * second) for first, second in zip(real[::2], real[1::2], strict=False)]
    reflections = [each for total, product in pairs for each in (total / (1 + product), product)]
    reflections += real[len(real) // 2 * 2 :].tolist()
    return tuple(np.arctanh(np.clip(reflections, -1 + 1e-14, 1 - 1e-14)).tolist())
