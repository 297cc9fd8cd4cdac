"""A group of paths in state-space form, as a cascade of sections in the difference operator δ = z - 1.

Slow poles crowd around z = 1, where the coefficients of a polynomial cannot tell them apart. In δ they are small
numbers with all their digits, and each section holds only one pole or one pair (Middleton and Goodwin 1986).
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from recursid._arrays import Array
from recursid.identification.fit.structure import Group, Numerator


class Cascade(NamedTuple):
    """Of one output. B and D have a column for each input of the group. An integrator is the last state."""

    A: Array
    B: Array
    C: Array
    D: Array


def cascade(group: Group, by_input: list[Array]) -> Cascade:
    """`by_input` has the coefficients of each input's numerator. The whole samples of dead time are left out."""
    factors = [_factor(pole) for pole in group.poles if pole.imag >= 0]
    factors.sort(key=_speed, reverse=True)  # With the quickest first, a slow zero needs no large weights.
    rates, entry = _chain(factors)
    paths = []
    for numerator, coefficients in zip(group.numerators, by_input, strict=True):
        paths.append(_weights(_numerator_in_delta(group, numerator, coefficients), factors))
    columns = np.array(paths).T
    # The chain has one input and many outputs. Its transpose has the same paths, from many inputs to one output.
    return Cascade(A=np.eye(len(rates)) + rates.T, B=columns[:-1], C=entry[None], D=columns[-1:])


def _factor(pole: complex) -> Array:
    """The real factor of the denominator in δ, lowest power first."""
    if pole.imag:
        return np.array([abs(1 - pole) ** 2, 2 * (1 - pole.real), 1])
    return np.array([1 - pole.real, 1])


def _speed(factor: Array) -> float:
    return float(abs(factor[0]) ** (1 / (len(factor) - 1)))


def _gain(factor: Array) -> float:
    """The numerator that gives a section a gain of 1, or an integrator a slope of 1."""
    return float(factor[0]) or 1.0


def _chain(factors: list[Array]) -> tuple[Array, Array]:
    """δx = rates x + entry u. A section's first state is its output, and its second δ of that over its speed."""
    order = sum(len(factor) - 1 for factor in factors)
    joint = np.zeros((order, order + 1))  # The last column is the input's.
    source = order
    first = 0
    for factor in factors:
        if len(factor) == 2:
            joint[first, first] = -factor[0]
            joint[first, source] = _gain(factor)
        else:
            speed = _speed(factor)
            joint[first : first + 2, first : first + 2] = [[0, speed], [-speed, -factor[1]]]
            joint[first + 1, source] = speed
        source = first
        first += len(factor) - 1
    return joint[:, :-1], joint[:, -1]


def _numerator_in_delta(group: Group, numerator: Numerator, coefficients: Array) -> Array:
    """Lowest power first. Coefficient j is that of the difference (1 - q⁻¹)ʲ = (δ / z)ʲ, as in `input_regressors`."""
    sampling_zeros = group.zeros_at_minus_one(numerator)
    hold = int(numerator.delay - group.dead_time(numerator))
    powers_of_z = group.order - sampling_zeros - hold
    total: np.ndarray = np.zeros(1)
    for j, coefficient in enumerate(coefficients):
        term = polynomial.polypow([1, 1], powers_of_z - j)  # z = 1 + δ
        term = np.pad(term, (j, 0))  # Times δʲ
        total = polynomial.polyadd(total, coefficient * term)
    total = polynomial.polymul(total, polynomial.polypow([1, 0.5], sampling_zeros))  # (z + 1) / 2 = 1 + δ / 2
    return total * group.denominator.at_one


def _weights(numerator: np.ndarray, factors: list[Array]) -> Array:
    """Of the chain's states, and last of its input. Division by a section's factor leaves that section's weights."""
    found = []
    for place in reversed(range(len(factors))):
        factor = factors[place]
        numerator, remainder = map(np.asarray, polynomial.polydiv(numerator, factor))
        gain = np.prod([_gain(each) for each in factors[: place + 1]])
        own = np.zeros(len(factor) - 1)
        own[: len(remainder)] = remainder / gain
        own[1:] *= _speed(factor)
        found.append(own)
    return np.concatenate([*found[::-1], numerator])
