"""The portmanteau test of Box and Pierce (1970): whether errors hold nothing more that a model could use."""

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit

_LAGS = 10
_LIMIT = 36  # χ² with ten degrees of freedom passes this with a chance of 1e-4.
_TINY = 1e-300


def has_white_errors(fit: Fit) -> bool:
    """Of prediction, which is after the noise model."""
    return _is_white(fit.errors)


def has_white_residual(fit: Fit) -> bool:
    """Before the noise model. If so, the fit needs none."""
    return _is_white(fit.residual * fit.signals.known)


def _is_white(errors: Array) -> bool:
    """A sample that is not known is 0."""
    squares = errors @ errors + _TINY
    correlations = np.array([errors[lag:] @ errors[:-lag] / squares for lag in range(1, _LAGS + 1)])
    statistic = np.count_nonzero(errors) * (correlations @ correlations)
    return bool(statistic < _LIMIT)
