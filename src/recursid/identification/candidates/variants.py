"""Candidates that differ from a fitted group in one respect."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.structure import Group, Numerator

# Which pole may be an integrator
_TIME_CONSTANTS_PER_RECORD = 5  # The record holds fewer than this,
_RADIANS_PER_RECORD = 3  # and less than about half a period of it.


def neighbours(candidates: ModelSet, group: Group, numerator: Numerator) -> Iterator[Numerator]:
    """The numerators with a delay of one sample more or less, in each of the usual shapes."""
    order = group.order
    shapes = {  # The terms, and whether there are sampling zeros. Up to first order there are none to be had.
        (1, True),  # No zeros
        (max(order, 1), order <= 1),  # Any zeros
        (order + 1, order == 0),  # Any zeros, and a direct term
        (max(numerator.terms - 1, 1), order <= 1),  # One zero fewer
    }
    for terms, sampling_zeros in sorted(shapes):
        shaped = replace(numerator, terms=terms, sampling_zeros=sampling_zeros)
        for delay in candidates.delays_near(shaped, order):
            yield replace(shaped, delay=delay)


def without_dynamics(group: Group) -> Group:
    """A gain and a delay for each input."""
    return Group(tuple(Numerator(each.input, each.delay) for each in group.numerators))


def without_quickest_pole(group: Group) -> Group | None:
    """None if that pole is the only one, or one of a complex pair."""
    poles = sorted(group.denominator.roots, key=abs)
    if len(poles) < 2 or poles[0].imag:
        return None
    return replace(group, denominator=StablePolynomial.from_roots(np.array(poles[1:])))


def with_integrator(group: Group, samples: int) -> Group | None:
    """With an integrator for its slowest pole. None if a record of that length shows the pole to be something else."""
    poles = sorted(group.denominator.roots, key=abs)
    if not poles:
        return None
    slowest = poles.pop()
    if abs(slowest) < np.exp(-_TIME_CONSTANTS_PER_RECORD / samples):
        return None
    if slowest.imag:
        if abs(np.angle(slowest)) * samples > _RADIANS_PER_RECORD:
            return None
        poles[-1] = abs(poles[-1]) ** 2  # Its conjugate becomes real, and keeps the product of the pair.
    return Group(group.numerators, StablePolynomial.from_roots(np.array(poles)), integrates=True)
