"""Whether an input is rich enough to tell a model's parameters apart."""

import numpy as np

from recursid._arrays import Array

POOR = 1e-6  # A ratio of powers: the weakest direction is a thousandth of the strongest in amplitude.


def excitation(inputs: Array, lags: int, *, centre: bool = True) -> float:
    """The smallest over the largest eigenvalue of the correlation of u[k-lags … k], from 0 to 1.

    It is 0 for a zero or constant input, for inputs that copy each other, and for fewer sines than
    the lags need. Rows with gaps are left out.
    """
    if inputs.shape[1] == 0:
        return 1.0
    rows = max(len(inputs) - lags, 0)
    stacked = np.hstack([inputs[lag : lag + rows] for lag in range(lags + 1)])
    stacked = stacked[np.isfinite(stacked).all(axis=1)]
    if len(stacked) <= stacked.shape[1]:
        return 0.0
    if centre:
        stacked -= stacked[0].copy()  # Exact for a constant, which subtracting the mean is not.
        stacked -= stacked.mean(axis=0)
    norms = np.linalg.norm(stacked, axis=0)
    if not norms.all():
        return 0.0
    stacked /= norms
    values = np.linalg.eigvalsh(stacked.T @ stacked)
    return max(float(values[0] / values[-1]), 0.0)
