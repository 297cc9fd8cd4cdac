"""Batch least squares by QR (Hesketh 2011)."""

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import complete_record, signal


def least_squares(regressors: ArrayLike, y: ArrayLike) -> np.ndarray:
    """The θ that minimises ‖y - X θ‖, from R θ = Qᵀ y. Two float32 arguments are solved in float32.

    Parameters
    ----------
    regressors : array_like, (samples, parameters)
        X, with independent columns.
    y : array_like, (samples, outputs) or (samples,)
        The targets. Neither argument may have gaps.

    Returns
    -------
    ndarray, (parameters, outputs)
        Or (parameters,) for a flat y.

    Examples
    --------
    >>> least_squares([[1, 0], [1, 1], [1, 2]], [3, 5, 7]).round(6)
    array([3., 2.])
    """
    from scipy.linalg import qr, solve_triangular

    single = all(getattr(array, "dtype", None) == np.float32 for array in (regressors, y))
    matrix, targets = complete_record(signal("regressors", regressors), y)
    if single:
        matrix, targets = matrix.astype(np.float32), targets.astype(np.float32)
    if len(matrix) < matrix.shape[1]:
        raise ValueError(f"regressors has {len(matrix)} samples for {matrix.shape[1]} parameters")
    Q, R = qr(matrix, mode="economic")
    dependent = np.abs(np.diag(R)) <= 4 * np.finfo(float).eps * np.linalg.norm(matrix, axis=0)
    if dependent.any():
        raise ValueError(f"regressors' column {np.argmax(dependent)} depends on the columns before it")
    theta = solve_triangular(R, Q.T @ targets)
    return theta[:, 0] if np.ndim(y) == 1 else theta
