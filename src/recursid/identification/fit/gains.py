"""Whether one gain holds throughout: each step, or each part of the record, gets a gain of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.output import Output
from recursid.identification.fit.problem import regress

_PARTS = 8
_DEVIATIONS = 3.0
_NOTABLE, _SUSPECT = 0.2, 0.05  # Shares of the gain, beyond chance


class Gains(NamedTuple):
    """Of the input with the largest effect: where its parts start, and the lowest and highest relative gain."""

    input: int = 0
    samples: tuple[int, int] = (0, 0)
    shares: tuple[float, float] = (1.0, 1.0)
    excess: float = 0.0  # Their difference, less what chance explains
    uneven: bool = False  # Whether the errors are much larger in some parts

    @property
    def notable(self) -> bool:
        return self.excess > _NOTABLE

    @property
    def suspect(self) -> bool:
        return self.excess > _SUSPECT or self.uneven


def gains_by_part(output: Output) -> Gains:
    fit, problem = output.fit, output.fit.problem
    sizes = [np.mean(part[part != 0] ** 2) for part in np.array_split(fit.errors, _PARTS) if part.any()] or [0.0]
    found = Gains(uneven=bool(max(sizes) > 1.5 * min(sizes)))
    rows, effects, first = problem.rows(fit.structure), [], 0
    for group, leg in fit.structure.legs:
        own, first = slice(first, first + leg.taps), first + leg.taps
        effects.append((np.std(fit.coefficients[own] @ rows[own]), own, replace(group, legs=(leg,))))
    if not effects:
        return found
    _, own, group = max(effects, key=lambda effect: effect[0])
    source = group.legs[0].input
    steps = np.diff(problem.u[source], prepend=problem.u[source, 0])
    steps[problem.edges[:-1]] = 0
    firsts = _parts(steps)
    if len(firsts) < 2:
        return found
    part, alone, parts = np.searchsorted(firsts[1:], np.arange(len(steps)), "right"), problem.u.copy(), []
    for index in range(len(firsts)):
        alone[source] = np.cumsum(steps * (part == index))
        parts.append(fit.coefficients[own] @ replace(problem, u=alone).driven(group))
    rows = np.vstack([parts, np.delete(rows[:-1], own, axis=0), fit.residual])
    problem.whiten(rows, fit.structure.noise)
    changes, errors = regress(rows)
    gram = rows[:-1] @ rows[:-1].T
    norms = np.sqrt(gram.diagonal()) + 1e-140
    inverse = np.linalg.inv(gram / norms / norms[:, None] + 1e-12 * np.eye(len(gram))).diagonal() / norms**2
    margin, shares = (
        _DEVIATIONS * np.sqrt(inverse * (errors @ errors) / problem.count)[: len(parts)],
        1 + changes[: len(parts)],
    )
    low, high = int(np.argmin(shares + margin)), int(np.argmax(shares - margin))
    return found._replace(
        input=source,
        samples=(output.window.start + int(firsts[low]), output.window.start + int(firsts[high])),
        shares=(float(shares[low]), float(shares[high])),
        excess=float(shares[high] - shares[low] - np.hypot(margin[low], margin[high])),
    )


def _parts(steps: Array) -> np.ndarray:
    """The first sample of each: of every large move if there are few, or else of equal shares of them."""
    large = np.flatnonzero(np.abs(steps) > 0.1 * np.abs(steps).max())
    return large if len(large) <= _PARTS else large[np.arange(_PARTS) * len(large) // _PARTS]
