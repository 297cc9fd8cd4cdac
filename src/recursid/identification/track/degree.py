"""The degree of a recursive estimator, by its one-step error: predictive least squares (Rissanen 1986)."""

from collections.abc import Callable

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.identification.screen.limits import MOST_LAGS, rows_needed

_HIGHEST = 10
_MOST_SAMPLES = 5000
_WORTH = 0.02  # A higher degree must lower the error by this share,
_PATIENCE = 3  # and the search ends after this many that do not.
_NO_PREDICTION = 1e200  # The mean squared error of an output that was never predicted
_TINY = 1e-300


def choose_degree(make: Callable[[int], Estimator], u: Array, y: Array) -> tuple[int, dict[int, float]]:
    """The degree, and for each that was tried its error relative to the least."""
    n_inputs = u.shape[1]
    n_outputs = y.shape[1]
    part = _part_to_use(u)
    u = u[part]
    y = y[part]

    highest = min(_HIGHEST, MOST_LAGS // (n_inputs + n_outputs))
    errors = {1: _error(make(1), u, y)}
    chosen = 1
    for degree in range(2, highest + 1):
        if degree > chosen + _PATIENCE or rows_needed(degree, n_inputs, n_outputs) > len(y):
            break
        errors[degree] = _error(make(degree), u, y)
        if errors[degree] < (1 - _WORTH) * errors[chosen]:
            chosen = degree
    least = min(errors.values())
    return chosen, {degree: error / least for degree, error in errors.items()}


def _part_to_use(u: Array) -> slice:
    """A long record may start idle, so the part begins just before the inputs first move."""
    if len(u) <= _MOST_SAMPLES:
        return slice(None)
    moves = (np.abs(np.diff(u, axis=0)) > 0).any(axis=1)
    first = int(np.clip(np.argmax(moves) - _HIGHEST, 0, len(u) - _MOST_SAMPLES))
    return slice(first, first + _MOST_SAMPLES)


def _error(estimator: Estimator, u: Array, y: Array) -> float:
    """The RMS over the later half of the samples, as a geometric mean over the outputs."""
    errors = y - estimator.run(u, y).prediction
    squares = np.ma.masked_invalid(errors[len(y) // 2 :] ** 2)
    mean_squares = squares.mean(axis=0).filled(_NO_PREDICTION)
    return float(np.exp(np.log(mean_squares + _TINY).mean() / 2))
