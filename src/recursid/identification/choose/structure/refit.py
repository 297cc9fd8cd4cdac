"""Carries a structure over to other samples, which takes much less time than a new search."""

from collections.abc import Iterator

from recursid.identification.candidates.higher_order import with_terms
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.candidates.variants import without_quickest_pole
from recursid.identification.choose.structure.dead_time import choose_numerators
from recursid.identification.choose.structure.initial_state import choose_start
from recursid.identification.choose.structure.noise import choose_noise, with_first_order_noise
from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Structure

_MOVES_OF_DELAY = 2  # The optimiser has already put it within a sample or so, and each move is dear on a long record.


def refit(search: Search, signals: Signals, structure: Structure, was_decimated: bool = False) -> Fit:
    """The initial state and the noise model are chosen anew."""
    fit = evaluate(signals, _with_given_dead_times(search.candidates, structure))
    if was_decimated:
        fit = evaluate(signals, with_first_order_noise(fit))
        for index in range(len(structure.groups)):
            fit = best_of(_without_traces_of_averaging(search, fit, index))
            fit = choose_numerators(search, fit, index, _MOVES_OF_DELAY)
    fit = choose_start(search, fit)
    return choose_noise(fit)


def _with_given_dead_times(candidates: ModelSet, structure: Structure) -> Structure:
    for index, group in enumerate(structure.groups):
        numerators = [candidates.with_given_dead_time(each, group.order) for each in group.numerators]
        structure = structure.with_group(index, group.with_numerators(numerators))
    return structure


def _without_traces_of_averaging(search: Search, fit: Fit, index: int) -> Iterator[Fit]:
    """Averaging over blocks looks like a small lag, zero or dead time. So the group is tried with and without each."""
    for group in _with_and_without_lag(search.candidates, fit.structure.groups[index]):
        for terms in sorted({1, max(group.order, 1)}):
            delayed = with_terms(group, terms)
            yield search.optimise_with_delays(fit.signals, fit.structure.with_group(index, delayed), index)
            prompt = delayed.with_numerators(map(search.candidates.earliest, delayed.numerators))
            yield optimise(fit.signals, fit.structure.with_group(index, prompt), index)


def _with_and_without_lag(candidates: ModelSet, group: Group) -> list[Group]:
    shorter = without_quickest_pole(group)
    if shorter is None or not candidates.free_order:
        return [group]
    return [group, shorter]
