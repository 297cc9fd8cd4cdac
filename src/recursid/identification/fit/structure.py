"""Which terms the model of one output has, together with the parameters that enter it nonlinearly."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import islice

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.polynomials import ONE, StablePolynomial

_LONGEST_DELAY = 1e7  # Samples. It keeps a wild step of the optimiser within the range of an index.


class Start(IntEnum):
    """The initial state of each segment of the record, from the fewest parameters to the most."""

    AT_REST = 0  # In the steady state of its first input
    FREE = 1  # In any state
    OWN_OFFSET = 2  # In any state, and with an offset of its own


@dataclass(frozen=True)
class Numerator:
    """q^-delay B(q) for one input, without the coefficients of B."""

    input: int
    delay: float  # Of B's first term, in samples. It is fractional only during a search.
    terms: int = 1
    sampling_zeros: bool = True  # Whether B is a gain times zeros at -1, as sampling gives a plant that has no zeros


@dataclass(frozen=True)
class Group:
    """The inputs that share a denominator F."""

    numerators: tuple[Numerator, ...]
    denominator: StablePolynomial = ONE
    integrates: bool = False  # Whether F has a further pole, at exactly 1

    @property
    def order(self) -> int:
        return self.denominator.degree + int(self.integrates)

    @property
    def poles(self) -> np.ndarray:
        if self.integrates:
            return np.append(self.denominator.roots, 1)
        return self.denominator.roots

    @property
    def terms(self) -> int:
        return sum(numerator.terms for numerator in self.numerators)

    def zeros_at_minus_one(self, numerator: Numerator) -> int:
        return max(self.order - 1, 0) if numerator.sampling_zeros else 0

    def dead_time(self, numerator: Numerator) -> float:
        """A zero-order hold delays by one sample, which is no dead time. It does not delay a direct term."""
        has_direct_term = numerator.terms > self.order
        return numerator.delay if has_direct_term else max(numerator.delay - 1, 0)

    def with_numerators(self, numerators: Iterable[Numerator]) -> "Group":
        return replace(self, numerators=tuple(numerators))

    def with_numerator(self, place: int, numerator: Numerator) -> "Group":
        numerators = list(self.numerators)
        numerators[place] = numerator
        return self.with_numerators(numerators)

    def with_whole_delays(self) -> "Group":
        return self.with_numerators(replace(each, delay=round(each.delay)) for each in self.numerators)


@dataclass(frozen=True)
class NoiseModel:
    """C / D, both of the same degree."""

    numerator: StablePolynomial = ONE
    denominator: StablePolynomial = ONE

    @property
    def order(self) -> int:
        return self.denominator.degree


WHITE = NoiseModel()  # With this, the fit is an output-error fit.


@dataclass(frozen=True)
class Structure:
    """The linear coefficients of its fit are those of each numerator in turn, and then those of the free response."""

    groups: tuple[Group, ...]
    noise: NoiseModel = WHITE
    start: Start = Start.AT_REST

    @property
    def integrates(self) -> bool:
        return any(group.integrates for group in self.groups)

    @property
    def paths(self) -> list[tuple[Group, Numerator]]:
        return [(group, numerator) for group in self.groups for numerator in group.numerators]

    @property
    def terms(self) -> int:
        return sum(group.terms for group in self.groups)

    @property
    def path_slices(self) -> list[slice]:
        """Where the coefficients of each of the `paths` lie."""
        return consecutive_slices(numerator.terms for _, numerator in self.paths)

    @property
    def group_slices(self) -> list[slice]:
        return consecutive_slices(group.terms for group in self.groups)

    def with_group(self, index: int, group: Group) -> "Structure":
        """An index past the last adds a group."""
        groups = (*self.groups[:index], group, *self.groups[index + 1 :])
        return replace(self, groups=groups)

    def parameters(self, groups: range, with_delays: bool = False) -> Array:
        """What an optimiser moves: the noise model, and then the denominator and the delays of each of the `groups`."""
        found = [*self.noise.numerator.parameters, *self.noise.denominator.parameters]
        for index in groups:
            group = self.groups[index]
            found += group.denominator.parameters
            if with_delays:
                found += [numerator.delay for numerator in group.numerators]
        return np.array(found, float)

    def with_parameters(self, parameters: Array, groups: range, with_delays: bool = False) -> "Structure":
        """The inverse of `parameters`."""
        values = iter(parameters.tolist())
        noise_numerator = _next_polynomial(values, self.noise.order)
        noise_denominator = _next_polynomial(values, self.noise.order)
        new_groups = list(self.groups)
        for index in groups:
            group = self.groups[index]
            denominator = _next_polynomial(values, group.denominator.degree)
            numerators = group.numerators
            if with_delays:
                numerators = tuple(_with_next_delay(values, numerator) for numerator in numerators)
            new_groups[index] = Group(numerators, denominator, group.integrates)
        return Structure(tuple(new_groups), NoiseModel(noise_numerator, noise_denominator), self.start)


def consecutive_slices(lengths: Iterable[int]) -> list[slice]:
    found = []
    first = 0
    for length in lengths:
        found.append(slice(first, first + length))
        first += length
    return found


def _next_polynomial(values: Iterator[float], degree: int) -> StablePolynomial:
    return StablePolynomial(tuple(islice(values, degree)))


def _with_next_delay(values: Iterator[float], numerator: Numerator) -> Numerator:
    delay = min(abs(next(values)), _LONGEST_DELAY)
    return Numerator(numerator.input, delay, numerator.terms, numerator.sampling_zeros)
