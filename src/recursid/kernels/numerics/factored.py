"""The one factored least-squares update (Bierman 1977), which every estimator shares.

A covariance is P = U diag(d) Uᵀ with U unit upper triangular. `columns[j, :j]` holds column j of U
above its diagonal, so that the inner loops read contiguous memory. The size is that of `diagonal`.
`project` and `absorb` work in the precision of their arguments.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import helper, inline

TINY = 1e-290  # A variance below this counts as zero; its reciprocal could overflow.

# The wind-up guard lets a pivot grow to the larger of these two limits, and no further.
_GROWTH_OVER_PRIOR = 1e4
_GROWTH_OVER_DATA = 1e6  # times 1 / (largest square of the regressor so far)


def factorise(covariance: Array) -> tuple[Array, Array]:
    """`columns` and `diagonal` of a positive semidefinite matrix."""
    rest = covariance.copy()
    columns, diagonal = np.zeros_like(rest), np.zeros(len(rest))
    for j in reversed(range(len(rest))):
        if rest[j, j] > 1e-15 * covariance[j, j]:
            diagonal[j] = rest[j, j]
            columns[j, :j] = rest[:j, j] / rest[j, j]
            if columns[j].any():
                rest[:j, :j] -= np.outer(columns[j, :j], rest[:j, j])
    return columns, diagonal


def expand(columns: Array, diagonal: Array) -> Array:
    """The covariance matrix itself."""
    unit = np.tril(columns, -1) + np.eye(len(diagonal))
    return unit.T * diagonal @ unit


def root(columns: Array, diagonal: Array) -> Array:
    """The upper triangular R with R Rᵀ = P."""
    return (np.tril(columns, -1) + np.eye(len(diagonal))).T * np.sqrt(np.maximum(diagonal, 0))


def ceiling(prior: Array, forgetting: float) -> Array:
    """The guard's limit on each pivot. It leaves room for the growth before the first samples are in."""
    return prior * _GROWTH_OVER_PRIOR / max(forgetting ** prior.shape[-1], 1e-8)


@inline
def project(columns: Array, diagonal: Array, regressor: Array, projected: Array, variance: float) -> float:
    """Fill `projected` with Uᵀ h and return `variance` + hᵀ P h."""
    return project_from(0, columns, diagonal, regressor, projected, variance)


@inline
def project_from(
    done: int, columns: Array, diagonal: Array, regressor: Array, projected: Array, variance: float
) -> float:
    for j in range(done, len(diagonal)):
        total = regressor[j]
        if diagonal[j] != 0:
            for i in range(j):
                total += columns[j, i] * regressor[i]
            variance += diagonal[j] * total * total
        projected[j] = total
    return variance


@inline
def absorb(
    columns: Array, diagonal: Array, projected: Array, variance: float, error: float, mean: Array, gain: Array
) -> None:
    """Condition `mean` and the factors on one measurement with the given prediction error.

    `projected` comes from `project`; `gain` is scratch and may be the same array. A `variance` of zero is an exact
    measurement, and a negative one takes an earlier measurement out again.
    """
    inverse = np.reciprocal(variance) if abs(variance) > TINY else variance - variance
    absorb_from(0, columns, diagonal, projected, variance, inverse, error, mean, gain)


@inline
def absorb_from(
    done: int,
    columns: Array,
    diagonal: Array,
    projected: Array,
    total: float,
    inverse: float,
    error: float,
    mean: Array,
    gain: Array,
) -> None:
    for j in range(done, len(diagonal)):
        component = projected[j]
        weighted = diagonal[j] * component
        gain[j] = weighted
        if diagonal[j] == 0:
            continue
        step = component * inverse
        before = total
        total += weighted * component
        if abs(total) > TINY:
            inverse = np.reciprocal(total)
            diagonal[j] *= before * inverse
        for i in range(j):
            entry = columns[j, i]
            columns[j, i] = entry - gain[i] * step
            gain[i] += entry * weighted
    scaled = error * inverse
    for j in range(len(diagonal)):
        mean[j] += gain[j] * scaled


@inline
def forget(diagonal: Array, forgetting: float, limit: Array, peak: Array, regressor: Array) -> None:
    """P ← P / λ, except in directions where the data have long brought nothing."""
    if forgetting == 1:
        return
    growth = 1 / forgetting
    for j in range(len(diagonal)):
        peak[j] = max(peak[j], regressor[j] * regressor[j])
        grown = diagonal[j] * growth
        if grown <= limit[j] or TINY < grown * peak[j] <= _GROWTH_OVER_DATA:
            diagonal[j] = grown


@helper
def add_dyad(columns: Array, diagonal: Array, weight: float, direction: Array) -> None:
    """P ← P + weight · direction directionᵀ, by dyadic reduction. `direction` is used up."""
    for j in range(len(diagonal) - 1, -1, -1):
        entry = direction[j]
        total = diagonal[j] + weight * entry * entry
        if entry == 0 or total <= TINY:
            continue
        kept, added = diagonal[j] / total, weight * entry / total
        for i in range(j):
            old = columns[j, i]
            columns[j, i] = kept * old + added * direction[i]
            direction[i] -= entry * old
        diagonal[j] = total
        weight *= kept


@helper
def projected_covariance(diagonal: Array, projected: Array, covariance: Array) -> None:
    """H P Hᵀ, from one row of `projected` for each row of H."""
    for a in range(len(covariance)):
        for b in range(a + 1):
            total = 0.0
            for j in range(len(diagonal)):
                total += diagonal[j] * projected[a, j] * projected[b, j]
            covariance[a, b] = covariance[b, a] = total


@inline
def steer(columns: Array, mean: Array, j: int, value: float) -> None:
    """Set entry j of `mean`, and move the earlier entries as their correlation with it asks."""
    change = value - mean[j]
    mean[j] = value
    for i in range(j):
        mean[i] += columns[j, i] * change


@helper
def distance(columns: Array, diagonal: Array, step: Array) -> float:
    """stepᵀ P⁻¹ step, over the directions that have a variance. `step` is used up."""
    total = 0.0
    for j in range(len(diagonal) - 1, -1, -1):
        for i in range(j):
            step[i] -= columns[j, i] * step[j]
        if diagonal[j] > TINY:
            total += step[j] ** 2 / diagonal[j]
    return total
