"""One fit of an output, without given samples: the search at a rate that suits it, and the final estimate."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array, Integers
from recursid.identification.fit import rate
from recursid.identification.fit.problem import Fit, Problem
from recursid.identification.fit.search import Search
from recursid.identification.screen.suspects import Bad

_SEARCHED, _FITTED = 5000, 50_000  # The most samples, at the slower rate and at least at the record's
_LEAST = 200  # Known samples in the search


@dataclass(frozen=True, eq=False)
class Trial:
    """`fit` is of the samples in `window`. It and `problem` are of (y - level) / scale."""

    problem: Problem
    search: Search
    fit: Fit
    window: slice
    factor: int  # By which the search was slower than the record
    bad: Bad
    level: float
    scale: float
    simulation: Array  # In the record's units


@dataclass(frozen=True, eq=False)
class Task:
    """`u` has no gaps, and y is NaN where it must not be fitted. `order` and `delays` are the user's."""

    u: Array
    y: Array
    edges: Integers
    order: int | None
    delays: list[int] | None

    @property
    def input_scale(self) -> Array:
        return np.where(np.ptp(self.u, axis=0) > 0, self.u.std(axis=0), 1)

    def without(self, bad: Bad, earlier: Fit | None = None) -> Trial:
        """With an `earlier` fit of nearly the same samples, its structure stays."""
        known = np.isfinite(self.y) & ~bad.any
        level = float(self.y[known].mean())
        scale = float(self.y[known].std()) or 1.0
        u = np.ascontiguousarray(((self.u - self.u[0]) / self.input_scale).T)
        problem = Problem(u, np.where(known, self.y - level, 0) / scale, known, self.edges)
        search, fit, window, factor = _fitted(problem, self.order, self.delays, earlier)
        simulation = level + scale * problem.simulation(fit.structure, fit.coefficients)
        return Trial(problem, search, fit, window, factor, bad, level, scale, simulation)


def _fitted(
    problem: Problem, order: int | None, delays: list[int] | None, earlier: Fit | None
) -> tuple[Search, Fit, slice, int]:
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
