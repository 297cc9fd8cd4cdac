"""Candidates with one more pole than a given fit: the points from which the optimiser may start.

A model of too low an order shows a missing lag, or an inverse response, as extra dead time. So most candidates trade
some dead time for the new pole.
"""

from dataclasses import replace

import numpy as np

from recursid.identification.candidates.estimators import estimated_denominators
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.polynomials import LARGEST_RADIUS, StablePolynomial
from recursid.identification.fit.simulation import left_for_group
from recursid.identification.fit.structure import Group, Numerator

# The time constant of the new pole
_QUICK = 0.5  # samples
_BETWEEN = 3  # The slowest time constant so far, divided by this
_SLOW = 5  # The same, times this
_INVERSE_RESPONSES = (0.15, 0.3, 0.6)  # The same, times these
_INVERSE_DEAD_TIME = 2  # Samples of dead time past which it may be an inverse response
_SMALLEST_RADIUS = 0.1  # A pole nearer to 0 has no time constant worth scaling.


def higher_order_groups(candidates: ModelSet, fit: Fit, index: int, first_order: Group) -> list[Group]:
    """For group `index` of the fit. `first_order` is that group as it was before its order rose."""
    group = fit.structure.groups[index]
    radius = np.abs(group.poles).max().clip(_SMALLEST_RADIUS, LARGEST_RADIUS)
    slowest = -1 / np.log(radius)
    dead_time = max(min(numerator.delay for numerator in group.numerators) - 1, 0)

    def with_lag(time_constant: float, earlier_by: float) -> Group:
        numerators = tuple(candidates.earlier(numerator, earlier_by) for numerator in group.numerators)
        return Group(numerators, group.denominator.with_root(np.exp(-1 / time_constant)))

    between = with_lag(slowest / _BETWEEN, earlier_by=dead_time / 2)
    found = [
        with_lag(_QUICK, earlier_by=0),
        with_lag(dead_time / 2 + _QUICK, earlier_by=dead_time / 2),
        with_lag(dead_time + 1, earlier_by=dead_time),
        between,
        with_lag(_SLOW * slowest, earlier_by=0),
    ]

    half_delays = tuple(candidates.earlier(numerator, numerator.delay / 2) for numerator in first_order.numerators)
    no_dead_times = tuple(candidates.earliest(numerator) for numerator in group.numerators)
    for denominator in _from_estimators(fit, index):
        found.append(Group(group.numerators, denominator))
        found.append(Group(half_delays, denominator))
        found.append(Group(no_dead_times, denominator))
    found.append(Group(half_delays, between.denominator))
    found.append(Group(no_dead_times, between.denominator))

    if candidates.free_delays and dead_time > _INVERSE_DEAD_TIME:
        for share in _INVERSE_RESPONSES:
            duration = share * slowest
            found.append(with_lag(max(duration, _QUICK), earlier_by=min(duration, dead_time)))
    return found


def with_terms(group: Group, terms: int) -> Group:
    """With numerators of that many terms. One term is a plant without zeros."""

    def changed(numerator: Numerator) -> Numerator:
        return replace(numerator, terms=terms, sampling_zeros=terms == 1)

    return group.with_numerators(map(changed, group.numerators))


def _from_estimators(fit: Fit, index: int) -> list[StablePolynomial]:
    group = fit.structure.groups[index]
    target = left_for_group(fit, index)
    return estimated_denominators(fit.signals, target, group.numerators, group.order + 1)
