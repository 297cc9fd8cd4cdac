"""The rule of choice for one output.

One search finds the model that predicts best, and one the plain output-error models that simulate best. The predictor
is the more exact estimate if its noise model is right, and holds in a loop. So it is handed over, unless held-out rows
clearly side with a simulator. Held-out rows must also confirm an actuator, and each further pole of a simulator.
"""

from dataclasses import replace
from typing import NamedTuple

from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.candidates.noise import with_first_order_noise
from recursid.identification.choose.actuators import starts_with_actuator, with_actuator_if_confirmed
from recursid.identification.choose.held_out import PAYS, HeldOut, differ
from recursid.identification.choose.search import REFINEMENTS, Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate, ranked
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Structure

# Ratios of held-out errors
_PER_PARAMETER = 0.95  # For each further parameter of a simulator
_CLEARLY = 0.85  # For a simulator against the predictor
_ENDLESS = 0.7  # A further factor, if it has more poles that never settle

_LOW_ORDER = 4


class Finalists(NamedTuple):
    winner: Fit
    rival: Fit | None  # A simulator that leads on held-out rows, but not clearly
    tried: list[Fit]  # The other fits of the predictor's search. None are kept if a simulator wins.
    is_simulator: bool
    plain: Fit  # The output-error fit that simulates its own rows best, whether or not held-out rows bear it out


def find_finalists(candidates: ModelSet, signals: Signals, start: Structure | None = None) -> Finalists:
    """`start` is one more structure for the search to start from."""
    held_out = HeldOut(signals, candidates.controlled)
    plain_search = Search(replace(candidates, has_noise_model=False, has_actuators=False), signals)
    plain = _best_simulator(plain_search, held_out)
    search = Search(candidates, signals)
    starts = [plain, *starts_with_actuator(candidates, plain), *([evaluate(signals, start)] if start else [])]
    predictor = _best_predictor(search, starts, held_out)

    refitted = optimise(signals, predictor.structure.as_output_error())
    simulator = _smallest_that_pays([plain, refitted], held_out)
    closest = min([refitted, *plain_search.tried], key=lambda fit: fit.variance)
    found = Finalists(predictor, None, search.tried, False, closest)
    if not differ(simulator, predictor):
        return found

    comparison = held_out.compare(simulator, predictor)
    lead = max(comparison.simulation, comparison.usual_block)
    if _endless_poles(simulator) > _endless_poles(predictor):  # They can follow a slow load across a held-out block.
        lead /= _ENDLESS
    if lead < _CLEARLY:
        return Finalists(simulator, None, [], True, closest)
    return found._replace(rival=simulator if lead < 1 else None)


def _best_simulator(search: Search, held_out: HeldOut) -> Fit:
    """Without a noise model, more poles always fit a load better. So high orders are tried only if low ones pay."""
    candidates = search.candidates
    search.candidates = replace(candidates, highest_order=_LOW_ORDER)
    best = search.descend(search.first_fit())
    chosen = _order_that_pays(best, search.tried, held_out)
    search.candidates = candidates
    if any(group.order > _LOW_ORDER // 2 for group in chosen.structure.groups):
        chosen = _order_that_pays(search.descend(best), search.tried, held_out)
    return search.with_given_order(search.settled(chosen.structure))


def _order_that_pays(best: Fit, tried: list[Fit], held_out: HeldOut) -> Fit:
    """The best fit of each lower order is a finalist too."""
    by_order: dict[int, Fit] = {}
    for fit in ranked([best, *tried]):
        by_order.setdefault(fit.structure.order, fit)
    return _smallest_that_pays([fit for order, fit in by_order.items() if order <= best.structure.order], held_out)


def _best_predictor(search: Search, starts: list[Fit], held_out: HeldOut) -> Fit:
    """The noise model can hide a part of the plant from the search. So it starts again from each fit that differs."""
    best = search.descend(search.first_fit())
    for start in starts:
        if differ(start, best):
            structure = start.structure if start.structure.noise.order else with_first_order_noise(start)
            pruned = search.descend(search.settled(structure), REFINEMENTS)
            if differ(pruned, best):
                pruned = search.descend(pruned)
            best = best_of([best, pruned])
        elif start.criterion < best.criterion:
            best = search.descend(start, REFINEMENTS)

    best = with_actuator_if_confirmed(search, best, held_out)
    return search.with_given_order(search.with_lag_in_series(best))


def _endless_poles(fit: Fit) -> int:
    return sum(int(group.denominator.is_endless(fit.signals.samples).sum()) for group in fit.structure.groups)


def _smallest_that_pays(fits: list[Fit], held_out: HeldOut) -> Fit:
    holder, *larger = sorted(fits, key=lambda fit: fit.size)
    for fit in larger:
        needed = min(PAYS, _PER_PARAMETER ** (fit.size - holder.size))
        if fit.variance < needed**2 * holder.variance and held_out.compare(fit, holder).simulation < needed:
            holder = fit
    return holder
