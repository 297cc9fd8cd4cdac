"""The order of one group of inputs: it rises while the BIC falls, and the lowest that does as well is kept."""

from recursid.identification.candidates.higher_order import higher_order_groups, with_terms
from recursid.identification.candidates.variants import without_dynamics
from recursid.identification.choose.structure.cross_validation import simplest
from recursid.identification.choose.structure.dead_time import choose_numerators
from recursid.identification.choose.structure.initial_state import choose_start
from recursid.identification.choose.structure.integrator import choose_integrator
from recursid.identification.choose.structure.noise import choose_noise
from recursid.identification.choose.structure.state import Search
from recursid.identification.choose.structure.whiteness import has_white_errors, has_white_residual
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise, ranked
from recursid.identification.fit.structure import Group, Structure

_ROWS_PER_PARAMETER = 6  # With fewer, the order rises no further.
_PATIENCE = 2  # Orders that are tried past the best, since a missing oscillation takes two poles to show
_HIGHEST_NOISE_ORDER = 2  # While the plant's order rises

# How many candidates of each order are worth the optimiser's time
_OPTIMISED_WITHOUT_ZEROS = 1
_OPTIMISED_WITH_ZEROS = 2


def choose_order(search: Search, fit: Fit, index: int) -> Fit:
    """For group `index`, which is of first order in the fit."""
    by_order = _rising_orders(search, fit, index)
    if not search.candidates.free_order:
        return by_order[-1]
    static = _static_fit(search, by_order[0], index)
    chosen = simplest([static, *by_order], index)
    return choose_integrator(search, chosen, index)


def _rising_orders(search: Search, fit: Fit, index: int) -> list[Fit]:
    """The best fit of each order from 1. Each is found from the one before."""
    first_order = fit.structure.groups[index]
    costly = len(fit.structure.groups) > 1 or fit.signals.is_costly
    by_order: list[Fit] = []
    for order in search.candidates.orders(costly):
        if order == 1:
            starts = [fit.structure]
        elif search.candidates.free_order and _is_high_enough(by_order, costly):
            break
        else:
            starts = _promising_starts(search, fit, index, first_order)

        fit = best_of(search.optimise_with_delays(fit.signals, start, index) for start in starts)
        fit = choose_start(search, fit, index)
        fit = choose_numerators(search, fit, index)
        if order > 1 and not has_white_errors(fit):
            fit = choose_noise(fit, index, may_be_white=False, highest_order=_HIGHEST_NOISE_ORDER)
        by_order.append(fit)
    return by_order


def _is_high_enough(by_order: list[Fit], costly: bool) -> bool:
    last = by_order[-1]
    next_order = len(by_order) + 1
    parameters = len(last.coefficients) + 2 * next_order
    if _ROWS_PER_PARAMETER * parameters > last.signals.n_known:
        return True

    best = best_of(by_order)
    orders_past_best = len(by_order) - 1 - by_order.index(best)
    if costly or (has_white_errors(best) and has_white_residual(best)):
        return orders_past_best >= 1
    return orders_past_best >= _PATIENCE


def _promising_starts(search: Search, fit: Fit, index: int, first_order: Group) -> list[Structure]:
    """For the next order: the best candidates without zeros, and the best with any zeros."""
    groups = higher_order_groups(search.candidates, fit, index, first_order)
    order = fit.structure.groups[index].order + 1
    found = []
    for terms, count in ((1, _OPTIMISED_WITHOUT_ZEROS), (order, _OPTIMISED_WITH_ZEROS)):
        distinct = dict.fromkeys(with_terms(group, terms) for group in groups)
        fits = ranked(evaluate(fit.signals, fit.structure.with_group(index, group)) for group in distinct)
        found += [each.structure for each in fits[:count]]
    return found


def _static_fit(search: Search, fit: Fit, index: int) -> Fit:
    group = without_dynamics(fit.structure.groups[index])
    static = optimise(fit.signals, fit.structure.with_group(index, group), index)
    return choose_numerators(search, static, index)
