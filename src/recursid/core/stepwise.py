"""Running any object that has `predict` and `update`."""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.core.results import Trace


def run_stepwise(estimator: Any, u: Array, y: Array) -> Trace:
    """The loop that defines `run`. `predict` may return a bare mean, which leaves the covariance NaN."""
    samples, n = y.shape
    mean, covariance = np.empty((samples, n)), np.full((samples, n, n), np.nan)
    for k in range(samples):
        guess = estimator.predict(u[k])
        if hasattr(guess, "covariance"):
            mean[k], covariance[k] = guess.mean, guess.covariance
        else:
            mean[k] = guess
        estimator.update(u[k], y[k])
    return Trace(mean, covariance)


def run_any(estimator: Any, u: Array, y: Array) -> Trace:
    """The estimator's own `run` if it has one, else the loop."""
    if not hasattr(estimator, "run"):
        return run_stepwise(estimator, u, y)
    trace, (samples, n) = estimator.run(u, y), y.shape
    covariance = getattr(trace, "covariance", None)
    spread = np.full((samples, n, n), np.nan) if covariance is None else np.reshape(covariance, (samples, n, n))
    return Trace(np.reshape(trace.prediction, y.shape), spread)
