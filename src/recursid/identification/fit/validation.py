"""Judges a structure on samples that its fit has not seen."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.problem import Fit, Problem, optimised

_SEEN = 0.7  # The share of the inputs' activity that a fit may see
_LEAST_MOVES = 4
_LEAST_SAMPLES = 150
_AS_GOOD = 1.02  # In RMS error
_CHANCE = 6.0  # In twice the log-likelihood
_ALIKE = 0.02  # of the output's deviation
_HOPELESS = 1.25  # A simpler fit whose errors are larger by this is not tried.


class Unseen(NamedTuple):
    samples: np.ndarray
    residual: Array  # Of the simulation, over all samples
    error: float  # Its RMS on the unseen samples,
    whitened: float  # and that after a given noise filter.


def split(problem: Problem) -> int | None:
    """The first sample to hold back. None if the inputs move too seldom for both parts to have some of it."""
    moves = (np.diff(problem.u, axis=1, prepend=problem.u[:, :1]) ** 2).sum(axis=0)
    moves[problem.edges[:-1]] = 0
    large = np.flatnonzero((moves > 0.01 * moves.max()) & problem.known)
    if len(large) < _LEAST_MOVES or problem.count < _LEAST_SAMPLES:
        return None
    first = int(large[min(int(_SEEN * len(large)), len(large) - 2)])
    return first if min(problem.known[:first].sum(), 4 * problem.known[first:].sum()) > 0.2 * problem.count else None


def on_unseen(fit: Fit, first: int, noise: tuple[float, ...], only: int | None = None) -> Unseen:
    """The same structure, fitted to the samples before `first` alone."""
    problem, earlier = fit.problem, np.arange(len(fit.problem.y)) < first
    residual = (
        optimised(problem.only(earlier), fit.structure, only).residual
        if len(problem.edges) == 2
        else _restarted(fit, earlier, only)
    )
    whitened, samples = residual[None].copy(), problem.known & ~earlier
    problem.whiten(whitened, noise)
    return Unseen(samples, residual, _rms(residual[samples]), _rms(whitened[0, samples]))


def _restarted(fit: Fit, earlier: np.ndarray, only: int | None) -> Array:
    """Of several stretches, a later one has a state of its own, which the earlier samples cannot tell."""
    problem, early = fit.problem, optimised(fit.problem.only(earlier), fit.structure, only)
    return problem.y - problem.simulation(early.structure, early.coefficients)


def simplest(rungs: list[Fit], index: int) -> Fit:
    """The first that simulates unseen samples as well as the one of least cost does."""
    best = min(rungs, key=lambda fit: fit.cost)
    first, count = split(best.problem), best.problem.count
    simpler = [fit for fit in rungs[: rungs.index(best)] if fit.loss - best.loss < 2 * count * np.log(_HOPELESS)]
    if first is None:  # Then a mode of a high order must at least show in the simulation.
        alike = (fit for fit in simpler if fit.structure.groups[index].order > 1 and _apart(fit, best) < _ALIKE)
        return next(alike, best)
    if not simpler:
        return best
    standard = on_unseen(best, first, best.structure.noise, index)
    for fit in simpler:
        own = on_unseen(fit, first, best.structure.noise, index)
        behind = 2 * own.samples.sum() * np.log(own.whitened / standard.whitened)
        if own.error < _AS_GOOD * standard.error and behind < _CHANCE:
            return fit
    return best


def _apart(one: Fit, other: Fit) -> float:
    return float(np.std((one.residual - other.residual)[one.problem.known]))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) + 1e-12
