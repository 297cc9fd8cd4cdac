"""The whole fit of one output: screening, the search at a rate that suits it, and the final estimate."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data import screening
from recursid.identification.fit import rate, uncertainty
from recursid.identification.fit.problem import Fit, Problem, solved
from recursid.identification.fit.search import Search
from recursid.identification.fit.structure import FREE
from recursid.identification.responses import Response

_SEARCHED, _FITTED = 5000, 50_000  # The most samples, at the slower rate and at least at the record's
_LEAST = 200  # Known samples in the search
_RIVAL, _MOST_RIVALS = 4.0, 3  # In Schwarz's criterion


@dataclass(eq=False)
class Output:
    """`fit` is of the scaled signals in `window`. The rest is in the record's units, over all its samples."""

    fit: Fit
    window: slice
    factor: int  # By which the search was slower than the record
    responses: list[Response]
    simulation: Array
    bad: screening.Bad
    used: np.ndarray
    input_scale: Array
    level: float
    scale: float

    def on(self, u: Array, y: Array, edges: Integers) -> Array:
        """The simulation of another log, of which only the state and the offset are fitted."""
        structure = replace(self.fit.structure, start=max(self.fit.structure.start, FREE))
        problem = _scaled(u, y, np.isfinite(y), edges, self.input_scale, self.level, self.scale)
        return self.level + self.scale * problem.simulation(structure, self.fit.coefficients)


def fit_output(
    u: Array, y: Array, output: int, edges: Integers, usable: np.ndarray, order: int | None, delays: list[int] | None
) -> Output:
    """`u` has no gaps. Only `usable` samples are fitted."""
    bad, spread = screening.suspects(y), u.std(axis=0)
    input_scale, fit = np.where(np.ptp(u, axis=0) > 0, spread, 1), None
    for attempt in range(3):
        known = usable & np.isfinite(y) & ~bad.any
        if not known.any() or np.ptp(y[known]) == 0:
            known = usable & np.isfinite(y)
        if attempt == 0:
            level, scale = float(y[known].mean()), float(y[known].std()) or 1.0
        problem = _scaled(u, y, known, edges, input_scale, level, scale)
        search, fit, window, factor = _fitted(problem, order, delays, fit)
        simulation = level + scale * problem.simulation(fit.structure, fit.coefficients)
        verdict = screening.judged(np.where(usable, y, np.nan), simulation)
        changed = (verdict.any != bad.any) & usable
        if not changed.any() or attempt == 2:
            break
        if changed.sum() > 0.002 * len(y) or (verdict.any & changed).any():
            fit = None  # The structure itself may be wrong.
        bad = verdict
    assert fit is not None
    units = scale / input_scale
    responses = uncertainty.with_intervals(fit, output, units, len(y))
    for rival in _rivals(search, fit):
        uncertainty.widen(responses, uncertainty.with_intervals(rival, output, units, len(y)))
    uncertainty.allow_for_rounding(
        responses, u, screening.resolution(y[known]), scale * np.std(fit.errors[fit.problem.known])
    )
    bad = screening.Bad(bad.values & usable, bad.frozen & usable)
    return Output(fit, window, factor, responses, simulation, bad, known, input_scale, level, scale)


def _scaled(
    u: Array, y: Array, known: np.ndarray, edges: Integers, input_scale: Array, level: float, scale: float
) -> Problem:
    return Problem(
        np.ascontiguousarray(((u - u[0]) / input_scale).T), np.where(known, y - level, 0) / scale, known, edges
    )


def _fitted(
    problem: Problem, order: int | None, delays: list[int] | None, earlier: Fit | None
) -> tuple[Search, Fit, slice, int]:
    """With an `earlier` fit of nearly the same samples, its structure stays."""
    factor = rate.slower_by(problem)
    window = rate.busiest(problem, max(_FITTED, _SEARCHED * factor))
    if problem.known[window].sum() < min(problem.count, _SEARCHED) / 2:
        window = rate.fullest(problem, window.stop - window.start)
    final = Search(rate.within(problem, window), order, delays)
    if earlier is not None:
        return final, final.polish(earlier.structure), window, factor
    slower = rate.averaged(final.problem, factor) if factor > 1 else final.problem
    part = rate.busiest(slower, _SEARCHED)
    if slower.known[part].sum() < min(slower.count, _LEAST) / 2:
        part = rate.fullest(slower, part.stop - part.start)
    if factor == 1 and part.stop - part.start == len(slower.y):
        return final, final.run(), window, factor
    rough = Search(rate.within(slower, part), order, None if factor > 1 else delays).run()
    return final, final.polish(rate.at_full_rate(rough.structure, factor, part.start > 0), factor > 1), window, factor


def _rivals(search: Search, fit: Fit) -> list[Fit]:
    """Other structures with about the same support, each judged with the final noise and start."""

    def shape(each: Fit) -> tuple:
        return tuple((len(group.angles), leg.lag, leg.taps, leg.smooth) for group, leg in each.structure.legs)

    best = min((each.cost for each in search.tried), default=0)
    near = sorted((each for each in search.tried if each.cost < best + 10 * _RIVAL), key=lambda each: -each.cost)
    others = {shape(each): each for each in near if shape(each) != shape(fit)}.values()
    changes: dict[str, Any] = {"noise": fit.structure.noise, "start": fit.structure.start}
    again = sorted(
        (solved(fit.problem, replace(each.structure, **changes)) for each in others), key=lambda each: each.cost
    )
    return search.doubts + [each for each in again[:_MOST_RIVALS] if each.cost < fit.cost + _RIVAL]
