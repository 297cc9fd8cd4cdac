"""Which terms the model of one output has, together with the parameters that enter it nonlinearly."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import islice

import numpy as np

from recursid.identification.fit.actuators import LINEAR, Linear
from recursid.identification.fit.cycle import Cycle
from recursid.identification.fit.denominator import NO_POLES, Denominator
from recursid.identification.fit.polynomials import ONE, StablePolynomial


class Start(IntEnum):
    """The initial state of each segment of the record, from the fewest parameters to the most."""

    AT_REST = 0  # In the steady state of its first input
    FREE = 1  # In any state
    HELD = 2  # In any state, which is held for the dead time, as when a log starts at a step
    OWN_OFFSET = 3  # In any state, and with an offset of its own
    HELD_WITH_OFFSET = 4  # Both

    @property
    def is_held(self) -> bool:
        return self in (Start.HELD, Start.HELD_WITH_OFFSET)

    @property
    def has_own_offset(self) -> bool:
        return self >= Start.OWN_OFFSET


@dataclass(frozen=True)
class Path:
    """One input's actuator, dead time and numerator B(s), without the coefficients of B.

    With as many zeros as poles, the output jumps at the end of the dead time. That must then be whole and fixed.
    """

    input: int
    dead_time: float = 0.0  # samples
    moves: bool = False  # Whether the dead time is a parameter
    zeros: int = 0
    actuator: Linear = LINEAR

    @property
    def terms(self) -> int:
        return self.zeros + 1

    @property
    def has_actuator(self) -> bool:
        return bool(self.actuator.parameters)


@dataclass(frozen=True)
class Group:
    """The inputs that share a denominator."""

    paths: tuple[Path, ...]
    denominator: Denominator = NO_POLES

    @property
    def order(self) -> int:
        return self.denominator.order

    @property
    def terms(self) -> int:
        return sum(path.terms for path in self.paths)

    def jumps(self, path: Path) -> bool:
        """Whether the path's step response does, at the end of its dead time."""
        return path.zeros == self.order

    def with_paths(self, paths: Iterable[Path]) -> "Group":
        return Group(tuple(paths), self.denominator)

    def with_path(self, path: Path) -> "Group":
        """In place of the one from the same input."""
        return self.with_paths(path if each.input == path.input else each for each in self.paths)

    @property
    def parameters(self) -> list[float]:
        """Those of the denominator, and then of each path its dead time if it moves, and its actuator."""
        found = list(self.denominator.logarithms)
        for path in self.paths:
            if path.moves:
                found.append(path.dead_time)
            found += path.actuator.parameters
        return found

    def with_parameters(self, parameters: Iterable[float]) -> "Group":
        """It takes no more from an iterator than it has."""
        values = iter(parameters)
        denominator = self.denominator.with_logarithms(_next(values, self.denominator.logarithms))
        paths = []
        for path in self.paths:
            dead_time = next(values) if path.moves else path.dead_time
            actuator = path.actuator
            if actuator.parameters:
                actuator = actuator.with_parameters(_next(values, actuator.parameters))
            paths.append(Path(path.input, dead_time, path.moves, path.zeros, actuator))
        return Group(tuple(paths), denominator)


@dataclass(frozen=True)
class NoiseModel:
    """C / D, both of the same degree."""

    numerator: StablePolynomial = ONE
    denominator: StablePolynomial = ONE

    @property
    def order(self) -> int:
        return self.denominator.degree

    @property
    def parameters(self) -> list[float]:
        return [*self.numerator.parameters, *self.denominator.parameters]

    def with_parameters(self, parameters: Iterable[float]) -> "NoiseModel":
        values = iter(parameters)
        numerator = StablePolynomial(_next(values, self.numerator.parameters))
        denominator = StablePolynomial(_next(values, self.denominator.parameters))
        return NoiseModel(numerator, denominator)


WHITE = NoiseModel()  # With this, the fit is an output-error fit.


@dataclass(frozen=True)
class Structure:
    groups: tuple[Group, ...]
    noise: NoiseModel = WHITE
    start: Start = Start.AT_REST
    cycle: Cycle | None = None

    @property
    def poles(self) -> np.ndarray:
        """In s, and once for the inputs that share them."""
        return np.concatenate([np.zeros(0, complex), *(group.denominator.poles for group in self.groups)])

    @property
    def integrates(self) -> bool:
        return any(group.denominator.integrators for group in self.groups)

    @property
    def growth(self) -> float:
        """The unstable pole in s, or 0. At most one group has one."""
        return sum(group.denominator.growth for group in self.groups)

    @property
    def paths(self) -> list[tuple[Group, Path]]:
        return [(group, path) for group in self.groups for path in group.paths]

    @property
    def terms(self) -> int:
        return sum(group.terms for group in self.groups)

    @property
    def order(self) -> int:
        return sum(group.order for group in self.groups)

    @property
    def has_actuator(self) -> bool:
        return any(path.has_actuator for _, path in self.paths)

    def as_output_error(self) -> "Structure":
        return replace(self, noise=WHITE, cycle=None)

    def without_actuators(self) -> "Structure":
        structure = self
        for _, path in self.paths:
            structure = structure.with_path(replace(path, actuator=LINEAR))
        return structure

    def with_path(self, path: Path) -> "Structure":
        """In place of the one from the same input."""
        return replace(self, groups=tuple(group.with_path(path) for group in self.groups))

    def with_group(self, index: int, group: Group) -> "Structure":
        return replace(self, groups=(*self.groups[:index], group, *self.groups[index + 1 :]))

    def parameters(self, moving: Sequence[int]) -> list[float]:
        """Those of the groups with these indices, and then those of the noise model."""
        found = []
        for index in moving:
            found += self.groups[index].parameters
        return found + self.noise.parameters

    def with_parameters(self, parameters: Iterable[float], moving: Sequence[int]) -> "Structure":
        values = iter(parameters)
        groups = list(self.groups)
        for index in moving:
            groups[index] = groups[index].with_parameters(values)
        return Structure(tuple(groups), self.noise.with_parameters(values), self.start, self.cycle)


def consecutive_slices(lengths: Iterable[int], first: int = 0) -> list[slice]:
    found = []
    for length in lengths:
        found.append(slice(first, first + length))
        first += length
    return found


def _next(values: Iterator[float], like: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(islice(values, len(like)))
