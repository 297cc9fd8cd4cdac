"""Fits one output without given samples. A long log is searched in part, and an oversampled one at a slower rate."""

from dataclasses import replace

from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.candidates.noise import with_first_order_noise
from recursid.identification.choose import long_logs
from recursid.identification.choose.alternatives import alternatives, other_dead_times
from recursid.identification.choose.finalists import Finalists, find_finalists
from recursid.identification.choose.finishing import disturbance_noise, finished, residual_noise
from recursid.identification.choose.search import REFINEMENTS, Search
from recursid.identification.fit.estimation import Fit, best_of, evaluate
from recursid.identification.fit.optimiser import optimise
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
_MOST_CARRIED_OVER = 2  # Alternatives that are refitted on all samples


def fit_output(candidates: ModelSet, log: OutputLog, bad: Bad, start: Structure | None = None) -> OutputFit:
    """`start` is a structure that was found on other samples of this log, and that the search must not miss."""
    signals, scaling = scaled(log, bad)
    decimation = long_logs.decimation_for(signals)
    length = max(_MOST_FITTED, _MOST_SEARCHED * decimation)
    window = long_logs.fitted_window(signals, length, _MOST_SEARCHED)

    part = signals.within(window)
    if decimation == 1 and part.samples <= _MOST_SEARCHED:
        finalists = find_finalists(candidates, part, start)
    else:
        finalists = _by_way_of_fewer_samples(candidates, part, decimation)

    fit = finished(finalists.winner, may_integrate=candidates.order is None)
    return OutputFit(
        log=log,
        bad=bad,
        scaling=scaling,
        signals=signals,
        window=window,
        decimation=decimation,
        fit=fit,
        simulation=scaling.level + scaling.scale * simulate(fit, signals),
        noise=residual_noise(fit),
        disturbance=disturbance_noise(fit),
        alternatives=alternatives(finalists) + (other_dead_times(fit) if candidates.dead_times is None else []),
        is_simulator=finalists.is_simulator,
        plain_error=finalists.plain.error_deviation,
    )


def refitted(earlier: OutputFit, bad: Bad, candidates: ModelSet | None = None) -> OutputFit:
    """On other samples of the same log. With `candidates`, a brief search goes on from the earlier structure."""
    signals, scaling = scaled(earlier.log, bad)
    part = signals.within(earlier.window)
    fit = optimise(part, earlier.fit.structure)
    if candidates:
        search = Search(replace(candidates, has_actuators=False), part)
        fit = best_of([fit, search.first_fit()])
        if part.samples <= _MOST_SEARCHED:
            fit = search.descend(fit)
        fit = search.with_given_order(fit)
    fit = finished(fit, may_integrate=earlier.fit.structure.integrates)
    return replace(
        earlier,
        bad=bad,
        scaling=scaling,
        signals=signals,
        fit=fit,
        simulation=scaling.level + scaling.scale * simulate(fit, signals),
        noise=residual_noise(fit),
        disturbance=disturbance_noise(fit),
        alternatives=[each._replace(fit=optimise(part, each.fit.structure)) for each in earlier.alternatives],
    )


def _by_way_of_fewer_samples(candidates: ModelSet, signals: Signals, decimation: int) -> Finalists:
    """The choice is made on those, and its winner is then refined on all."""
    slower = long_logs.decimated(signals, decimation)
    part, has_start = long_logs.searched_part(slower, _MOST_SEARCHED, _KNOWN_TO_SEARCH)
    rough = candidates
    if decimation > 1:  # The user's dead times are in samples of the log.
        rough = replace(candidates, dead_times=None)
    found = find_finalists(rough, part)

    def carried_over(fit: Fit) -> Fit:
        structure = candidates.conformed(long_logs.at_full_rate(fit.structure, decimation))
        if not has_start:  # The search has not seen how the signals start.
            structure = replace(structure, start=max(structure.start, Start.FREE))
        if fit.structure.noise.order and not structure.noise.order:
            structure = with_first_order_noise(evaluate(signals, structure))
        return optimise(signals, structure)

    search = Search(replace(candidates, has_noise_model=not found.is_simulator), signals)
    winner = search.with_given_order(search.descend(carried_over(found.winner), REFINEMENTS))
    winner_as_plain = optimise(signals, winner.structure.as_output_error())
    rival = found.rival and carried_over(found.rival)
    plain = min(carried_over(found.plain), winner_as_plain, key=lambda fit: fit.variance)
    close = [carried_over(each.fit) for each in alternatives(found._replace(rival=None))[:_MOST_CARRIED_OVER]]
    return Finalists(winner, rival, search.tried + close, found.is_simulator, plain)
