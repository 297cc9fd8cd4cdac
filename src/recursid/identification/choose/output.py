"""Fits one output without given samples. A long log is searched in part, and an oversampled one at a slower rate."""

from dataclasses import replace

from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.choose import long_logs
from recursid.identification.choose.structure.refit import refit
from recursid.identification.choose.structure.search import find_structure
from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.output_fit import OutputFit, scaled
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.simulation import simulate
from recursid.identification.fit.structure import Start, Structure
from recursid.identification.screen.outputs import Bad
from recursid.identification.screen.screening import OutputLog

# These keep a log of a million rows to half a minute.
_MOST_SEARCHED = 5000  # Samples, at the slower rate
_MOST_FITTED = 50_000  # Samples of the final estimate, unless the search spans more
_KNOWN_TO_SEARCH = 200  # Known samples that the search wants


def fit_output(candidates: ModelSet, log: OutputLog, bad: Bad, structure: Structure | None = None) -> OutputFit:
    """A `structure` that was found on nearly the same samples spares the search."""
    signals, scaling = scaled(log, bad)
    decimation = long_logs.decimation_for(signals)
    length = max(_MOST_FITTED, _MOST_SEARCHED * decimation)
    window = long_logs.best_window(signals, length, _MOST_SEARCHED)

    search = Search(candidates)
    if structure is None:
        fit = _search(search, signals.within(window), decimation)
    else:
        fit = refit(search, signals.within(window), structure)

    simulation = scaling.level + scaling.scale * simulate(fit, signals)
    return OutputFit(log, bad, scaling, signals, window, decimation, fit, simulation, search.tried, search.doubts)


def _search(search: Search, signals: Signals, decimation: int) -> Fit:
    if decimation == 1 and signals.samples <= _MOST_SEARCHED:
        return find_structure(search, signals)

    candidates = search.candidates
    if decimation > 1:  # The user's dead times are in samples of the log. `refit` puts them back.
        candidates = replace(candidates, dead_times=None)
    slower = long_logs.decimated(signals, decimation)
    part = long_logs.best_window(slower, _MOST_SEARCHED, _KNOWN_TO_SEARCH)
    found = find_structure(Search(candidates), slower.within(part))

    structure = long_logs.at_full_rate(found.structure, decimation)
    if part.start > 0:  # The search has not seen how the signals start.
        structure = replace(structure, start=max(structure.start, Start.FREE))
    return refit(search, signals, structure, was_decimated=decimation > 1)
