"""Finds the structure of one output: for each input the dead time, the order and the zeros, and the noise model."""

from dataclasses import replace

import numpy as np

from recursid.identification.choose.structure import short_record
from recursid.identification.choose.structure.first_order import choose_first_orders
from recursid.identification.choose.structure.initial_state import choose_start, without_unknown_past
from recursid.identification.choose.structure.noise import choose_noise
from recursid.identification.choose.structure.order import choose_order
from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Start, Structure

_CONVERGED = 1e-9  # In the loss, for the final estimate


def find_structure(search: Search, signals: Signals) -> Fit:
    fit = _by_bic(search, signals)
    if not short_record.applies(fit):
        return fit

    if fit.structure.start != Start.AT_REST:
        from_rest = Search(search.candidates, starts=(Start.AT_REST,))
        resting_fit = _by_bic(from_rest, signals)
        if short_record.may_start_at_rest(search, resting_fit, fit):
            fit = resting_fit
            search.tried = from_rest.tried
    search.doubts.append(fit)
    return short_record.by_simulation_error(search, fit)


def _by_bic(search: Search, signals: Signals) -> Fit:
    moving_inputs = np.flatnonzero(np.ptp(signals.u, axis=1) > 0).tolist()
    if not moving_inputs:
        return evaluate(signals, Structure(groups=()))

    fit = choose_first_orders(search, signals, moving_inputs)
    fit = without_unknown_past(fit)
    fit = _choose_denominators(search, fit)
    fit = choose_start(search, fit)
    fit = choose_noise(fit)
    fit = choose_start(search, fit)
    return optimise(fit.signals, fit.structure, tolerance=_CONVERGED)


def _choose_denominators(search: Search, fit: Fit) -> Fit:
    """Several inputs each have a denominator, or all share one. An order that the user gives is of a shared one."""
    if len(fit.structure.groups) == 1:
        return choose_order(search, fit, 0)
    if not search.candidates.free_order:
        return _with_shared_denominator(search, fit)
    separate = _with_separate_denominators(search, fit)
    shared = _with_shared_denominator(search, fit)
    return best_of([separate, shared])


def _with_separate_denominators(search: Search, fit: Fit) -> Fit:
    for index in range(len(fit.structure.groups)):
        fit = choose_order(search, fit, index)
    return optimise(fit.signals, fit.structure)


def _with_shared_denominator(search: Search, fit: Fit) -> Fit:
    """It starts from the pole of whichever input suits all of them best."""
    numerators = tuple(numerator for _, numerator in fit.structure.paths)
    starts = []
    for group in fit.structure.groups:
        shared = Group(numerators, group.denominator)
        starts.append(evaluate(fit.signals, replace(fit.structure, groups=(shared,))))
    return choose_order(search, best_of(starts), 0)
