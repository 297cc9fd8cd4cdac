"""Adaptation laws. Any of them combines with `RLS` and with any polynomial structure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, covariance, fraction, positive, vector
from recursid.kernels import laws
from recursid.kernels.factored import ceiling, expand, factorise


@dataclass(frozen=True)
class Forgetting:
    """Least squares with weights `factor` ** age: Carlsson's (8), or his (5) for a factor of 1."""

    factor: float = 1.0

    def __post_init__(self) -> None:
        fraction("factor", self.factor)


@dataclass(frozen=True)
class RandomWalk:
    """The Kalman filter of parameters that drift: Carlsson's (10).

    `drift_covariance` is R1 over the noise variance: a number, a diagonal or a matrix, for the
    parameters of one output.
    """

    drift_covariance: ArrayLike


@dataclass(frozen=True)
class Window:
    """Least squares on the prior and the last `length` measured samples."""

    length: int

    def __post_init__(self) -> None:
        count("length", self.length, 1)


@dataclass(frozen=True)
class Gradient:
    """The normalised gradient, θ += step · φ ε / (offset + φᵀφ). It keeps no covariance."""

    step: float = 0.1
    offset: float = 1e-8

    def __post_init__(self) -> None:
        if positive("step", self.step) >= 2:
            raise ValueError(f"step must be under 2, got {self.step!r}")
        positive("offset", self.offset)


Adaptation = Forgetting | RandomWalk | Window | Gradient


def start_regression(
    order: np.ndarray,
    n_outputs: int,
    forgetting: float,
    adaptation: Adaptation | None,
    initial_covariance: ArrayLike,
    initial_parameters: ArrayLike | None,
) -> laws.Regression:
    """The kernel's state. Its regressor j belongs to the caller's parameter `order[j]`."""
    forgetting, n, reorder = fraction("forgetting", forgetting), len(order), np.ix_(order, order)
    if adaptation is not None and forgetting != 1:
        raise ValueError("forgetting and adaptation are both given; use one of them")
    prior = covariance("initial_covariance", initial_covariance, n)[reorder]
    theta = vector("initial_parameters", initial_parameters, n * n_outputs).reshape(n, n_outputs)[order].T.copy()
    columns, diagonal = (np.stack([factor] * n_outputs) for factor in factorise(prior))
    rate, offset, factors, length = 1.0, 0.0, np.zeros((0, 0)), 0
    match Forgetting(forgetting) if adaptation is None else adaptation:
        case Forgetting(factor):
            law, rate = laws.FORGETTING, float(factor)
        case RandomWalk(drift):
            directions, weights = factorise(covariance("drift_covariance", drift, n, definite=False)[reorder])
            law, factors = laws.RANDOM_WALK, np.column_stack([weights, directions + np.eye(n)])[weights > 0]
        case Window(length):
            law, factors = (laws.WINDOW, np.column_stack([diagonal.ravel(), theta.ravel(), columns.reshape(-1, n)]))
        case Gradient(step, normaliser):
            law, rate, offset = laws.GRADIENT, float(step), float(normaliser)
            columns[:], diagonal[:] = 0, 0
        case _:
            raise ValueError(f"adaptation must be Forgetting, RandomWalk, Window or Gradient, got {adaptation!r}")
    guard = np.tile([ceiling(np.diag(prior), min(rate, 1)), np.zeros(n)], (n_outputs, 1, 1))
    window, taken = np.zeros((n_outputs, length, n + 2)), np.zeros(n_outputs, np.int64)
    return laws.Regression(law, rate, offset, theta, columns, diagonal, guard, factors, window, taken)


def regression_covariance(regression: laws.Regression, variances: Array) -> Array:
    """P of each output times its noise variance, in the order of vec(θ)."""
    if regression.law == laws.GRADIENT:
        raise AttributeError("the gradient law keeps no covariance of its parameters")
    return interleave([v * expand(regression.columns[c], regression.diagonal[c]) for c, v in enumerate(variances)])


def interleave(blocks: list[Array]) -> Array:
    """The covariance of vec(θ) from one block for each output, with none between outputs."""
    n_outputs = len(blocks)
    joint = np.zeros((n_outputs * len(blocks[0]),) * 2)
    for c, block in enumerate(blocks):
        joint[c::n_outputs, c::n_outputs] = block
    return joint
