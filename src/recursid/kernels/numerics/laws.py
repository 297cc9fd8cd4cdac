"""Adaptation laws: how the parameters of a regression follow its prediction errors.

A `Regression` holds one parameter vector and one factored P for each output.
"""

from typing import NamedTuple

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.factored import add_dyad, forget
from recursid.kernels.numerics.vectors import add, copy, dot
from recursid.kernels.numerics.wide import absorb, project

FORGETTING, RANDOM_WALK, WINDOW, GRADIENT = range(4)
_SAFE_DOWNDATE = 1e-4  # The least share of its direction's information that the other samples must hold.


class Regression(NamedTuple):
    law: int
    rate: float  # λ, or the gradient's step.
    offset: float  # Added to the gradient's normaliser.
    theta: Array
    columns: Array
    diagonal: Array
    limit: Array  # The wind-up guard's limit on each pivot,
    peak: Array  # and the largest square of each regressor.
    factors: Array  # Random walk: rows [weight, direction] of R1. Window: the prior, rows [d, θ, U].
    window: Array  # For each output, rows [regressor, target, variance].
    taken: Integers  # For each output, the samples that have entered the window.


@inline
def spread(regression: Regression, c: int, regressor: Array, work: Array) -> float:
    """φᵀ P φ for output c. Leaves the projection that `learn` needs in `work[0]`."""
    return project(regression.columns[c], regression.diagonal[c], regressor, work[0], 0.0)


@inline
def learn(regression: Regression, c: int, regressor: Array, error: float, variance: float, work: Array) -> None:
    """Adapt output c to one error of the given relative variance. Follows `spread`."""
    if regression.law == FORGETTING:
        learn_forgetting(regression, c, regressor, error, variance, work)
    else:
        _learn_otherwise(regression, c, regressor, error, variance, work)


@inline
def learn_forgetting(
    regression: Regression, c: int, regressor: Array, error: float, variance: float, work: Array
) -> None:
    """Carlsson's (8)."""
    diagonal, forgetting = regression.diagonal[c], regression.rate
    absorb(regression.columns[c], diagonal, work[0], forgetting * variance, error, regression.theta[c], work[1])
    forget(diagonal, forgetting, regression.limit[c], regression.peak[c], regressor)


@helper
def _learn_otherwise(
    regression: Regression, c: int, regressor: Array, error: float, variance: float, work: Array
) -> None:
    theta = regression.theta[c]
    if regression.law == GRADIENT:
        add(theta, regression.rate * error / variance / (regression.offset + dot(regressor, regressor)), regressor)
        return
    target = error + dot(regressor, theta)
    absorb(regression.columns[c], regression.diagonal[c], work[0], variance, error, theta, work[1])
    if regression.law == WINDOW:
        _slide(regression, c, regressor, target, variance, work)


@inline
def drift(regression: Regression, c: int, work: Array) -> None:
    """The + R1 of Carlsson's (10). It applies to every sample, measured or not."""
    if regression.law == RANDOM_WALK:
        for dyad in regression.factors:
            copy(work[1], dyad[1:])
            add_dyad(regression.columns[c], regression.diagonal[c], dyad[0], work[1])


@helper
def _slide(regression: Regression, c: int, regressor: Array, target: float, variance: float, work: Array) -> None:
    """Swap the oldest sample of the window for this one.

    Taking a sample out loses digits, so the estimate is rebuilt from the window once in each
    pass through it, and whenever the sample that leaves holds nearly all of some direction.
    """
    n, window = len(regressor), regression.window[c]
    theta, columns, diagonal = regression.theta[c], regression.columns[c], regression.diagonal[c]
    position = regression.taken[c] % len(window)
    slot, rebuild = window[position], False
    if regression.taken[c] >= len(window):
        leverage = spread(regression, c, slot, work) / slot[n + 1]
        rebuild = position == 0 or leverage > 1 - _SAFE_DOWNDATE
        if not rebuild:
            absorb(columns, diagonal, work[0], -slot[n + 1], slot[n] - dot(theta, slot), theta, work[1])
    copy(slot, regressor)
    slot[n], slot[n + 1] = target, variance
    regression.taken[c] += 1
    if rebuild:
        for j in range(n):
            prior = regression.factors[c * n + j]
            diagonal[j], theta[j] = prior[0], prior[1]
            copy(columns[j], prior[2:])
        for k in range(len(window)):
            row = window[k]
            spread(regression, c, row, work)
            absorb(columns, diagonal, work[0], row[n + 1], row[n] - dot(theta, row), theta, work[1])


@inline
def noise_memory(regression: Regression) -> float:
    """The forgetting of the noise estimate, which needs some fifty samples however fast θ moves."""
    return max(regression.rate, 0.98) if regression.law == FORGETTING else 0.995
