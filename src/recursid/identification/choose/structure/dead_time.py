"""Whole delays and the shape of each numerator, by a local search."""

from recursid.identification.candidates.variants import neighbours
from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise, ranked
from recursid.identification.fit.structure import Numerator

_MOST_MOVES = 20  # Each is of one sample at most.
_OPTIMISED = 3  # So many of the best neighbours are worth the optimiser's time.


def choose_numerators(search: Search, fit: Fit, index: int, most_moves: int = _MOST_MOVES) -> Fit:
    """Round the delays of group `index`. Then move each numerator to its best neighbour, until none is better."""
    rounded = fit.structure.groups[index].with_whole_delays()
    best = optimise(fit.signals, fit.structure.with_group(index, rounded), index)
    search.tried.append(best)
    for place, numerator in enumerate(rounded.numerators):
        seen = {numerator}
        for _ in range(most_moves):
            fits = _optimised_neighbours(search, best, index, place, seen)
            search.tried += fits
            seen.update(each.structure.groups[index].numerators[place] for each in fits)
            winner = best_of([best, *fits])
            if winner is best:
                break
            best = winner
    return best


def _optimised_neighbours(search: Search, fit: Fit, index: int, place: int, seen: set[Numerator]) -> list[Fit]:
    group = fit.structure.groups[index]
    evaluated = []
    for numerator in neighbours(search.candidates, group, group.numerators[place]):
        if numerator not in seen:
            structure = fit.structure.with_group(index, group.with_numerator(place, numerator))
            evaluated.append(evaluate(fit.signals, structure))
    promising = ranked(evaluated)[:_OPTIMISED]
    return [optimise(fit.signals, each.structure, index) for each in promising]
