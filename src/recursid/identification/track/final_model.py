"""The model that an estimator ends with, and its free run."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification.check.predictions import free_run
from recursid.models.forms import ARMAX, StateSpace

_CLEARLY_BETTER = 0.05  # In RMS error over y's deviation, which is five points of fit


class FinalModel(NamedTuple):
    model: ARMAX | StateSpace
    simulation: Array
    is_steady: bool = False  # Whether it is the `steady_model` of `AdaptiveARMAX`


@np.errstate(over="ignore", invalid="ignore")  # An unstable model overflows, which its fit of 0 says.
def final_model(estimator: Estimator, u: Array, y: Array, first: int, run_starts: tuple[int, ...]) -> FinalModel:
    """`estimator.model`, unless it has a `steady_model` that simulates the samples from `first` on clearly better."""
    model = estimator.model
    own = FinalModel(model, free_run(model, u, y, first, run_starts))
    has_unscored_output = np.isnan(y - own.simulation).all(axis=0).any()
    if not isinstance(estimator, AdaptiveARMAX) or has_unscored_output:
        return own

    model = estimator.steady_model
    steady = FinalModel(model, free_run(model, u, y, first, run_starts), is_steady=True)
    if _relative_error(y, steady.simulation) < _relative_error(y, own.simulation) - _CLEARLY_BETTER:
        return steady
    return own


def _relative_error(y: Array, simulation: Array) -> float:
    """The mean over the outputs. Unlike a fit, it is not clipped."""
    errors = np.sqrt(np.nanmean((y - simulation) ** 2, axis=0))
    return float(np.mean(errors / np.nanstd(y, axis=0)))
