"""Whether the segments of the record start at rest."""

from dataclasses import replace

import numpy as np

from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise
from recursid.identification.fit.structure import Start

_WITHIN_REACH = 10  # In the BIC. Another start that is further behind is not worth optimising.
_LEAST_KEPT = 0.6  # The share of the known samples that must be left once the unknown past is cut off


def choose_start(search: Search, fit: Fit, index: int | None = None) -> Fit:
    """With an `index`, the poles and the delays of that group adapt to another start. Without, all poles do."""
    signals = fit.signals
    starts = [start for start in search.starts if start != fit.structure.start]
    if signals.segments == 1:
        starts = [start for start in starts if start != Start.OWN_OFFSET]
    if not starts:
        return fit

    other = best_of(evaluate(signals, replace(fit.structure, start=start)) for start in starts)
    if not other.bic < fit.bic + _WITHIN_REACH:
        return fit
    if index is None:
        other = optimise(signals, other.structure)
    else:
        other = search.optimise_with_delays(signals, other.structure, index)
    return best_of([fit, other])


def without_unknown_past(fit: Fit) -> Fit:
    """Until the dead time has passed, a segment that is not at rest answers to inputs that were not logged."""
    if fit.structure.start == Start.AT_REST:
        return fit
    signals = fit.signals
    dead_time = int(max(numerator.delay for _, numerator in fit.structure.paths)) - 1
    segment_starts = np.repeat(signals.edges[:-1], np.diff(signals.edges))
    since_start = np.arange(signals.samples) - segment_starts
    shortened = signals.only(since_start >= dead_time)
    if dead_time > 0 and shortened.n_known > _LEAST_KEPT * signals.n_known:
        return evaluate(shortened, fit.structure)
    return fit
