"""Adaptation laws. Any of them combines with `RLS` and with any polynomial structure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, covariance, fraction, positive, vector
from recursid._limits import check_memory
from recursid.kernels.numerics import laws
from recursid.kernels.numerics.factored import ceiling, factorise, root
from recursid.storage.declaration import Declared


@dataclass(frozen=True)
class Forgetting(Declared):
    """Least squares with weights ``factor ** age``: Carlsson's (8), or his (5) for a factor of 1.

    Parameters
    ----------
    factor : float
        λ, in (0, 1]. The memory is about 1 / (1 - λ) samples.

    Examples
    --------
    >>> import recursid
    >>> estimator = recursid.RLS(1, adaptation=Forgetting(0.5))
    >>> trace = estimator.run(np.ones(40), [0] * 20 + [1] * 20)
    >>> estimator.parameters.round(3)
    array([1.])
    """

    factor: float = 1.0

    def __post_init__(self) -> None:
        fraction("factor", self.factor)


@dataclass(frozen=True)
class RandomWalk(Declared):
    """The Kalman filter of parameters that drift: Carlsson's (10).

    Parameters
    ----------
    drift_covariance : float or array_like, (parameters,) or (parameters, parameters)
        R1 over the noise variance: a number, a diagonal or a matrix, for the parameters of one output.

    Examples
    --------
    >>> import recursid
    >>> estimator = recursid.RLS(2, adaptation=RandomWalk([0, 0.01]))  # Only the second one drifts.
    """

    drift_covariance: ArrayLike


@dataclass(frozen=True)
class Window(Declared):
    """Least squares on the prior and the last measured samples.

    Parameters
    ----------
    length : int
        How many samples count.

    Examples
    --------
    >>> import recursid
    >>> estimator = recursid.RLS(1, initial_covariance=1e9, adaptation=Window(2))
    >>> trace = estimator.run(np.ones(4), [100, 100, 1, 3])
    >>> estimator.parameters.round(3)
    array([2.])
    """

    length: int

    def __post_init__(self) -> None:
        count("length", self.length, 1)


@dataclass(frozen=True)
class Gradient(Declared):
    """The normalised gradient, θ += step · φ ε / (offset + φᵀφ). It keeps no covariance.

    Parameters
    ----------
    step : float
        The share of each error that is corrected, under 2.
    offset : float
        Keeps a small regressor from causing a large step.

    Examples
    --------
    >>> import recursid
    >>> estimator = recursid.RLS(1, adaptation=Gradient(0.5))
    >>> estimator.run(np.ones(3), [8, 8, 8]).prediction.round(3)
    array([0., 4., 6.])
    """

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
            check_memory(n_outputs * int(length) * (n + 2), length=length)
            law, factors = (laws.WINDOW, np.column_stack([diagonal.ravel(), theta.ravel(), columns.reshape(-1, n)]))
        case Gradient(step, normaliser):
            law, rate, offset = laws.GRADIENT, float(step), float(normaliser)
            columns[:], diagonal[:] = 0, 0
        case _:
            raise ValueError(f"adaptation must be Forgetting, RandomWalk, Window or Gradient, got {adaptation!r}")
    return laws.Regression(
        law=law,
        rate=rate,
        offset=offset,
        theta=theta,
        columns=columns,
        diagonal=diagonal,
        limit=np.tile(ceiling(np.diag(prior), min(rate, 1)), (n_outputs, 1)),
        peak=np.zeros_like(theta),
        factors=factors,
        window=np.zeros((n_outputs, length, n + 2)),
        taken=np.zeros(n_outputs, np.int64),
    )


def regression_numbers(n_parameters: int, n_outputs: int) -> int:
    """The floats that `start_regression` needs, with those that it only passes through."""
    return (2 * n_outputs + 3) * n_parameters**2


def regression_covariance(regression: laws.Regression, noise: Array) -> Array:
    """The covariance of vec(θ), from each output's P and the covariance of the noise."""
    if regression.law == laws.GRADIENT:
        raise AttributeError("the gradient law keeps no covariance of its parameters")
    return covariance_of_all_outputs(list(map(root, regression.columns, regression.diagonal)), noise)


def covariance_of_all_outputs(roots: list[Array], noise: Array) -> Array:
    """The covariance of vec(θ), whose block for outputs a and b is noise[a, b] R_a R_bᵀ.

    That is exact for outputs with the same regressors and gaps. Otherwise it holds as far as their P are alike.
    """
    stacked = np.stack(roots, axis=1).reshape(-1, roots[0].shape[1])
    return stacked @ stacked.T * np.tile(noise, (len(roots[0]),) * 2)
