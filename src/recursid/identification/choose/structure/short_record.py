"""A record that is hardly longer than the response.

There a free initial state or a slow noise model can take the plant's place, and hide a wrong gain. So the plant is
taken from an output-error fit, and from rest if that is possible.
"""

from dataclasses import replace

import numpy as np

from recursid.identification.choose.structure.state import Search
from recursid.identification.choose.structure.whiteness import has_white_residual
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise
from recursid.identification.fit.structure import WHITE

_SHORT = 10  # Time constants of the slowest pole that the record must hold
_PRICE_OF_REST = 2  # The factor by which a start at rest may raise the simulation error


def applies(fit: Fit) -> bool:
    """Whether the record is short, and the fit leans on its noise model."""
    poles = np.concatenate([[], *(group.denominator.roots for group in fit.structure.groups)])
    rates = np.abs(np.log(poles[poles != 0]))  # Of the poles in continuous time
    is_short = (rates < _SHORT / fit.signals.samples).any()
    return bool(is_short) and not has_white_residual(fit)


def may_start_at_rest(search: Search, resting: Fit, free: Fit) -> bool:
    return _simulation_error(search, resting) < _PRICE_OF_REST * _simulation_error(search, free)


def by_simulation_error(search: Search, fit: Fit) -> Fit:
    """With the poles and the delays of the output-error fit. The noise model stays, for the intervals."""
    structure = _output_error_fit(search, fit).structure
    return evaluate(fit.signals, replace(structure, noise=fit.structure.noise))


def _simulation_error(search: Search, fit: Fit) -> float:
    residual = _output_error_fit(search, fit).residual
    return float(np.std(residual[fit.signals.known]))


def _output_error_fit(search: Search, fit: Fit) -> Fit:
    signals = fit.signals
    best = optimise(signals, replace(fit.structure, noise=WHITE))
    for index in range(len(best.structure.groups)):
        moved = search.optimise_with_delays(signals, best.structure, index).structure
        rounded = moved.with_group(index, moved.groups[index].with_whole_delays())
        best = best_of([best, optimise(signals, rounded)])
    return best
