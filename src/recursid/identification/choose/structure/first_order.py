"""The first step of a search: one lag and a dead time for each input."""

from dataclasses import replace

from recursid.identification.candidates.first_order import first_order_groups
from recursid.identification.choose.structure.noise import with_first_order_noise
from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate, ranked
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.simulation import left_for_group
from recursid.identification.fit.structure import WHITE, Start, Structure

_OPTIMISED = 2  # So many of the best candidates are worth the optimiser's time.


def choose_first_orders(search: Search, signals: Signals, inputs: list[int]) -> Fit:
    """Each input in turn, against what the others leave of y (backfitting). Several inputs get two turns each."""
    fit = evaluate(signals, Structure(groups=()))
    turns = 1 if len(inputs) == 1 else 2
    for _ in range(turns):
        for index, source in enumerate(inputs):
            promising = _most_promising(_evaluated_candidates(search, fit, index, source))
            fit = best_of(search.optimise_with_delays(signals, each.structure, index) for each in promising)
    return fit


def _evaluated_candidates(search: Search, fit: Fit, index: int, source: int) -> list[Fit]:
    signals = fit.signals
    delays = search.candidates.first_order_delays(signals, source)
    starts = [start for start in search.starts if start != Start.OWN_OFFSET]
    found = []
    for group in first_order_groups(signals, left_for_group(fit, index), source, delays):
        for start in starts:
            structure = replace(fit.structure.with_group(index, group), noise=WHITE, start=start)
            output_error_fit = evaluate(signals, structure)
            found.append(evaluate(signals, with_first_order_noise(output_error_fit)))
    return found


def _most_promising(fits: list[Fit]) -> list[Fit]:
    """The best few, and the best of the rest that has another kind of initial state than the leader."""
    fits = ranked(fits)
    leading_start = fits[0].structure.start
    other_starts = [fit for fit in fits[_OPTIMISED:] if fit.structure.start != leading_start]
    return fits[:_OPTIMISED] + other_starts[:1]
