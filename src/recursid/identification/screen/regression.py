"""Least squares for the tests of the inputs, whose regressors may be collinear."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array

_RANK_TOLERANCE = 1e-12
_TINY = 1e-300


class Regression(NamedTuple):
    coefficients: Array
    residual: Array


def least_squares(target: Array, regressors: Array) -> Regression:
    """Of the target, or of each of its columns, on a constant and the columns of `regressors`."""
    centred = regressors - regressors.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0) + _TINY
    columns = centred / norms
    target = target - target.mean(axis=0)
    coefficients, *_ = np.linalg.lstsq(columns, target, rcond=_RANK_TOLERANCE)
    return Regression((coefficients.T / norms).T, target - columns @ coefficients)
