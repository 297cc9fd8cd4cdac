"""Least squares for the checks of the inputs, whose regressors may be collinear."""

import numpy as np

from recursid._arrays import Array

_RANK_TOLERANCE = 1e-12
_TINY = 1e-300


def residual_of(target: Array, regressors: Array) -> Array:
    """What a constant and the columns of `regressors` leave of the target."""
    centred = regressors - regressors.mean(axis=0)
    columns = np.column_stack([centred, np.ones(len(target))])
    columns /= np.linalg.norm(columns, axis=0) + _TINY
    coefficients, *_ = np.linalg.lstsq(columns, target, rcond=_RANK_TOLERANCE)
    return target - columns @ coefficients
