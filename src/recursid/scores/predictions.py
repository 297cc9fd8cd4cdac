"""Fit (23) and NEES (24) of Grøtli, Haring and Fossøy (2025)."""

from typing import Any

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
    return float(np.mean(fit_by_output(*_paired(y, prediction))))


def fit_by_output(y: Array, prediction: Array) -> list[float]:
    """Clipped at 0, as in the paper."""
    fits = [unclipped_fit(measured, predicted) for measured, predicted in zip(y.T, prediction.T, strict=True)]
    return np.maximum(fits, 0).tolist()


def unclipped_fit(y: Array, prediction: Array, baseline: Array | None = None) -> float:
    """Of one output. 0 % is as good as `baseline`, which is the mean by default. NaN if y never varies."""
    known = ~(np.isnan(y) | np.isnan(prediction))
    values = y[known]
    if len(values) == 0 or np.ptp(values) == 0:
        return float("nan")
    reference = values.mean() if baseline is None else baseline[known]
    with np.errstate(all="ignore"):
        return float(fit_from_norms(np.linalg.norm(values - prediction[known]), np.linalg.norm(values - reference)))


def fit_from_norms(error: Any, baseline_error: Any) -> Any:
    """The one formula of every fit in percent, for numbers or arrays."""
    return 100 * (1 - error / baseline_error)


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
