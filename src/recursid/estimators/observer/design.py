"""The offline steps of Ding, He, Chen and Guan: estimate A, bound its error, design a gain."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, flag, fraction, matrix, positive


def svr_state_matrix(
    states: ArrayLike,
    slopes: ArrayLike,
    *,
    diagonal: bool = False,
    penalties: Sequence[float] = (0.1, 1.0, 10.0, 100.0),
    margin: float = 0.1,
    folds: int = 5,
) -> Array:
    """Estimate A from measured states, by a linear ε-SVR for each row (9).

    Parameters
    ----------
    states : array_like, (samples, order)
        x.
    slopes : array_like, (samples, order)
        dx/dt - B u at the same samples.
    diagonal : bool
        Regress row i on state i alone, which is the setting of Corollary 1.
    penalties : sequence of float
        The values of c from which cross-validation chooses, for each row.
    margin : float
        ε.
    folds : int
        Of the cross-validation.

    Returns
    -------
    ndarray, (order, order)

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(50, 2))
    >>> np.diag(svr_state_matrix(x, x * [-5, -10], diagonal=True)).round()
    array([ -5., -10.])
    """
    from sklearn.model_selection import GridSearchCV
    from sklearn.svm import SVR

    x = matrix("states", states)
    targets, order = matrix("slopes", slopes, *x.shape), x.shape[1]
    if len(x) < 2 * count("folds", folds, 2):
        raise ValueError(f"states has {len(x)} samples, too few for {folds} folds")
    search = GridSearchCV(
        SVR(kernel="linear", epsilon=positive("margin", margin, or_zero=True)),
        {"C": [positive("penalties", penalty) for penalty in penalties]},
        scoring="neg_mean_squared_error",
        cv=folds,
    )
    A = np.zeros((order, order))
    for i in range(order):
        used = [i] if flag("diagonal", diagonal) else list(range(order))
        A[i, used] = search.fit(x[:, used], targets[:, i]).best_estimator_.coef_[0]
    return A


def error_intervals(estimate: ArrayLike, samples: int, *, jordan: bool = False) -> tuple[Array, Array]:
    """The lowest and highest A that (12) allows, given its estimate.

    The paper gives no proof, and an entry estimated as zero gets an interval of no width: this is no guarantee.

    Parameters
    ----------
    estimate : array_like, (order, order)
        Â.
    samples : int
        The number of samples that it was estimated from.
    jordan : bool
        Take l = n, as Corollary 1 and (18) do, in place of Theorem 1's l = n².

    Returns
    -------
    lowest, highest : ndarray, (order, order)

    Examples
    --------
    >>> lowest, highest = error_intervals(np.diag([-4.78, -10.03, -16.95]), 150, jordan=True)
    >>> np.diag(highest).round(1)
    array([-2.6, -5.4, -9.1])
    """
    order = len(matrix("estimate", estimate))
    A, least = matrix("estimate", estimate, order, order), order if flag("jordan", jordan) else order**2
    if count("samples", samples, 1) <= 36 * least:
        raise ValueError(f"samples is {samples}, too few: the bound needs 3 √(l/m) < 1/2, so more than {36 * least}")
    slack = 3 * np.sqrt(least / samples)
    curvature = (1 - 2 * slack) / slack
    ends = [A - A * (sign * np.sqrt(1 + curvature) - 1) / curvature for sign in (1, -1)]  # A = Â - Δ
    return np.minimum(*ends), np.maximum(*ends)


def gershgorin_gain(
    lowest: ArrayLike, highest: ArrayLike, C: ArrayLike, *, margin: float = 0.5, largest: float = 10.0
) -> Array:
    """A gain L that makes A - L C stable for every A in an interval (Theorem 2).

    Each row is a linear programme for the strongest feedback L_i C_i.

    Parameters
    ----------
    lowest, highest : array_like, (order, order)
        The bounds on A.
    C : array_like, (order,)
        The output row.
    margin : float
        Each Gershgorin disc keeps this share of its best attainable distance from the imaginary axis.
    largest : float
        The limit on the size of each L_i.

    Returns
    -------
    ndarray, (order,)

    Examples
    --------
    >>> gershgorin_gain([[-6]], [[-4]], C=[1])
    array([10.])
    """
    from scipy.optimize import linprog

    order = len(matrix("lowest", lowest))
    low, high = bounds(lowest, highest, order)
    output = matrix("C", C, 1, order)[0]
    margin, gain = fraction("margin", margin), np.zeros(order)
    limits = [(-positive("largest", largest), largest)] + [(0, None)] * (order - 1)
    for i in range(order):  # The unknowns are L_i and a bound on each off-diagonal entry of the row.
        others = np.arange(order) != i
        sides = np.vstack([np.column_stack([sign * output[others], -np.eye(order - 1)]) for sign in (-1, 1)])
        reach = np.concatenate([-high[i, others], low[i, others]])
        edge = np.concatenate([[-output[i]], np.ones(order - 1)])  # The disc ends at high[i, i] + edge · unknowns.
        best = high[i, i] + linprog(edge, sides, reach, bounds=limits).fun
        if best >= 0:
            raise ValueError(
                f"no gain satisfies Theorem 2: at best, the disc of row {i} reaches {best:.3g}; "
                "more samples give narrower intervals"
            )
        feedback = edge * np.eye(order)[0]
        allowed = np.append(reach, margin * best - high[i, i])
        gain[i] = linprog(feedback, np.vstack([sides, edge]), allowed, bounds=limits).x[0]
    return gain


def bounds(lowest: ArrayLike, highest: ArrayLike, order: int) -> tuple[Array, Array]:
    low, high = matrix("lowest", lowest, order, order), matrix("highest", highest, order, order)
    if (low > high).any():
        raise ValueError("lowest must not exceed highest")
    return low, high
