"""The prediction errors of one output, and their minimum. Linear coefficients are solved for at each step."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.optimize import leastsq

from recursid._arrays import Array, Integers
from recursid.identification.fit.structure import APART, REST, Group, Structure, polynomial, sections
from recursid.kernels.numerics import transfer

_EXACT = 1e-6  # Errors under this share of the output's deviation count as none.
_RIDGE = 1e-13
_MOST_STEPS = 25


@dataclass(frozen=True, eq=False)
class Problem:
    """Signals are scaled to a deviation of about 1, and the inputs have no gaps."""

    u: Array  # (inputs, samples)
    y: Array
    known: np.ndarray
    edges: Integers  # The first sample of each stretch that has a state of its own, and the length

    @cached_property
    def count(self) -> int:
        return int(self.known.sum())

    @property
    def broken(self) -> bool:
        """Whether it is so full of gaps or restarts that each evaluation costs several times the usual."""
        return self.count < len(self.y) / 2 or len(self.edges) > 9

    def only(self, samples: np.ndarray) -> "Problem":
        return replace(self, known=self.known & samples)

    def driven(self, group: Group) -> Array:
        """A row for each coefficient of the group's numerators."""
        rows, factors, first = np.empty((sum(leg.taps for leg in group.legs), len(self.y))), sections(group.angles), 0
        for leg in group.legs:
            own, first = rows[first : first + leg.taps], first + leg.taps
            smoothing = group.smoothing(leg)
            transfer.respond(self.u[leg.input], float(leg.lag), smoothing, factors, group.integrates, self.edges, own)
        return rows

    def rows(self, structure: Structure, kept: dict[int, Array] | None = None) -> Array:
        """All regressors, and last y. `kept` has those of the groups that do not move."""
        driven = [kept[i] if kept and i in kept else self.driven(group) for i, group in enumerate(structure.groups)]
        return np.concatenate([*driven, undriven(structure, self.edges), self.y[None]])

    def simulation(self, structure: Structure, coefficients: Array) -> Array:
        """The inputs' effect is the fit's. The offset and the initial state are those that simulate best."""
        effect, rows, start = self._completed(structure, coefficients)
        return effect + start @ rows

    def last_level(self, structure: Structure, coefficients: Array) -> tuple[float, float]:
        """The offset of that simulation's last stretch that has a known sample, and its slope if it integrates."""
        _, rows, start = self._completed(structure, coefficients)
        last = np.flatnonzero(self.known)[-1]
        stretch = slice(self.edges[self.edges <= last][-1], self.edges[self.edges > last][0])
        constant = (rows[:, stretch] == 1).all(axis=1)
        integrates = any(group.integrates for group in structure.groups)
        return float(start[constant].sum()), float(start[1]) if integrates else 0.0

    def _completed(self, structure: Structure, coefficients: Array) -> tuple[Array, Array, Array]:
        """The inputs' effect, the undriven rows, and their coefficients."""
        effect = np.zeros(len(self.y))
        first = 0
        for group in structure.groups:
            rows = self.driven(group)
            effect += coefficients[first : first + len(rows)] @ rows
            first += len(rows)
        rows = undriven(structure, self.edges)
        return effect, rows, regress(np.vstack([rows, self.y - effect]) * self.known)[0]

    def whiten(self, rows: Array, noise: tuple[float, ...]) -> float:
        """In place. Returns the factor on the errors that makes their squares the likelihood."""
        if not noise:
            rows *= self.known
            return 1.0
        c, d = polynomial(noise[: len(noise) // 2])[1:], polynomial(noise[len(noise) // 2 :])[1:]
        return float(np.exp(min(transfer.whiten(rows, self.known, self.edges, c, d) / (2 * self.count), 100)))


@dataclass(frozen=True, eq=False)
class Fit:
    problem: Problem
    structure: Structure
    coefficients: Array
    errors: Array  # Of prediction
    loss: float  # -2 log-likelihood, but for a constant

    @cached_property
    def cost(self) -> float:
        """Schwarz's criterion. A dead time counts as a parameter, and for a little more the longer it is."""
        structure = self.structure
        late = [group.dead_time(leg) for group, leg in structure.legs if group.dead_time(leg) > 0]
        size = len(self.coefficients) + len(structure.numbers(range(len(structure.groups)), False)) + len(late)
        return self.loss + size * np.log(self.problem.count) + float(np.log1p(late).sum())

    @cached_property
    def residual(self) -> Array:
        """y less the simulation, also where y is not known."""
        rows = self.problem.rows(self.structure)
        return rows[-1] - self.coefficients @ rows[:-1]


def undriven(structure: Structure, edges: Integers) -> Array:
    """A row for the offset, one for the slope of an integrator, and those that each stretch starts with."""
    integrates, stretches = any(group.integrates for group in structure.groups), len(edges) - 1
    orders = [len(group.angles) * (structure.start != REST) for group in structure.groups]
    apart = integrates or structure.start == APART
    rows = np.zeros((1 + integrates + stretches * sum(orders) + apart * (stretches - 1), edges[-1]))
    rows[0], row = 1, 1 + integrates
    for first, end in pairwise(edges.tolist()):
        if integrates:
            rows[1, first:end] = np.arange(end - first)
        if apart and first:
            rows[row, first:end], row = 1, row + 1
        for group, order in zip(structure.groups, orders, strict=True):
            if order:
                transfer.decay(sections(group.angles), first, end, rows[row : row + order])
                row += order
    return rows


def regress(rows: Array) -> tuple[Array, Array]:
    """The coefficients of the last row on the others, and what they leave."""
    gram = rows @ rows.T
    scale = np.sqrt(gram.diagonal()[:-1]) + 1e-140
    normal = gram[:-1, :-1] / scale / scale[:, None]
    normal.flat[:: len(scale) + 1] += _RIDGE
    _, solution, failed = dposv(normal, gram[-1, :-1] / scale)
    coefficients = np.zeros(len(scale)) if failed or not np.isfinite(solution).all() else solution / scale
    return coefficients, rows[-1] - coefficients @ rows[:-1]


def solved(problem: Problem, structure: Structure, kept: dict[int, Array] | None = None) -> Fit:
    """With the structure's numbers as they are."""
    rows = problem.rows(structure, kept)
    factor = problem.whiten(rows, structure.noise)
    coefficients, errors = regress(rows)
    errors *= factor
    variance = errors @ errors / problem.count
    loss = problem.count * np.log(variance + _EXACT**2) if np.isfinite(variance) else np.inf
    return Fit(problem, structure, coefficients, errors, float(loss))


def optimised(
    problem: Problem, structure: Structure, only: int | None = None, sliding: bool = False, tolerance: float = 0.05
) -> Fit:
    """By Levenberg and Marquardt, over the noise and all groups or `only` one, and over their lags if `sliding`.

    It stops at a step that gains less than `tolerance` in the loss.
    """
    free = range(len(structure.groups)) if only is None else range(only, only + 1)
    kept = {i: problem.driven(group) for i, group in enumerate(structure.groups) if i not in free}
    first = structure.numbers(free, sliding)
    if not 0 < len(first) < problem.count:
        return solved(problem, structure, kept)

    def errors(step: Array) -> Array:  # From 1, since MINPACK's differences and first step are relative.
        return solved(problem, structure.with_numbers(first + step - 1, free, sliding), kept).errors

    limits = {"ftol": tolerance / problem.count, "xtol": 1e-7, "maxfev": _MOST_STEPS * (len(first) + 1)}
    ones = np.ones(len(first))
    with np.errstate(over="ignore", invalid="ignore"):  # In SciPy's covariance, which is not used
        step = leastsq(errors, ones, full_output=True, epsfcn=1e-11, factor=0.7, diag=ones, **limits)[0]
    return solved(problem, structure.with_numbers(first + np.nan_to_num(step) - 1, free, sliding), kept)


def best_of(fits: Iterable[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.cost)
