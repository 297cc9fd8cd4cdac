"""Fit (23) and NEES (24) of Grøtli, Haring and Fossøy (2025)."""

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, floats, signal


def _paired(y: ArrayLike, prediction: ArrayLike) -> tuple[Array, Array]:
    measured = signal("y", y)
    predicted = signal("prediction", prediction, measured.shape[1])
    if len(predicted) != len(measured):
        raise ValueError(f"prediction has {len(predicted)} samples but y has {len(measured)}")
    return measured, predicted


def fit(y: ArrayLike, prediction: ArrayLike) -> float:
    """The paper's (23) in percent, averaged over the outputs: 100 is perfect, and 0 is no better than the mean.

    Parameters
    ----------
    y, prediction : array_like, (samples, outputs) or (samples,)
        Samples where either is NaN are left out.

    Returns
    -------
    float
        NaN if an output never varies.

    Examples
    --------
    >>> fit([0, 2], [0.5, 1.5])
    50.0
    """
    fits = []
    for measured, predicted in zip(*(array.T for array in _paired(y, prediction)), strict=True):
        known = ~(np.isnan(measured) | np.isnan(predicted))
        values = measured[known]
        if len(values) == 0 or np.ptp(values) == 0:
            return float("nan")
        with np.errstate(over="ignore"):
            share = np.linalg.norm(values - predicted[known]) / np.linalg.norm(values - values.mean())
        fits.append(100 * max(1 - float(share), 0))
    return float(np.mean(fits))


def nees(y: ArrayLike, prediction: ArrayLike, covariance: ArrayLike) -> float:
    """The normalised squared error of the paper's (24), which is 1 for an honest covariance.

    Parameters
    ----------
    y, prediction : array_like, (samples, outputs) or (samples,)
        Samples with NaN in any channel are left out.
    covariance : array_like, (samples, outputs, outputs) or (outputs, outputs)
        One for each sample, or one for all. For one output it may be flat.

    Returns
    -------
    float

    Examples
    --------
    >>> nees([2, -2], [0, 0], covariance=4)
    1.0
    """
    measured, predicted = _paired(y, prediction)
    errors, spread = measured - predicted, floats("covariance", covariance)
    samples, n = errors.shape
    try:
        spread = np.broadcast_to(spread.reshape(-1, n, n), (samples, n, n))
    except ValueError:
        raise ValueError(
            f"covariance must have shape ({samples}, {n}, {n}) or ({n}, {n}), got {spread.shape}"
        ) from None
    known = ~np.isnan(errors).any(axis=1)
    if not known.any():
        return float("nan")
    if n == 1 and spread.all():
        return float(np.mean((errors[:, 0] ** 2 / spread[:, 0, 0])[known]))
    return float(np.mean(errors[known] * np.linalg.solve(spread[known], errors[known, :, None])[:, :, 0]))
