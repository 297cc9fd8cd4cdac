"""Scores a recursive estimator's one-step predictions, beside the final model's free run and the last value."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import forecast_after
from recursid.scores.predictions import fit_by_output
from recursid.scores.residuals import Correlations, correlations

# The initial state of a free run is estimated from the first samples of an experiment.
_STATE_SAMPLES = 20
_STATE_PARTS = 4  # They take no more than about a quarter of it.

_TINY = 1e-300


class Predictions(NamedTuple):
    """One step ahead, for each sample and output."""

    mean: Array
    lower: Array  # The ends of the 95 % interval
    upper: Array


class Scores(NamedTuple):
    first: int  # The first sample that is scored
    fits: dict[str, list[float]]  # "one_step", "free_run" and "last_value", for each output. They are clipped at 0.
    correlations: Correlations

    def mean_fit(self, kind: str) -> float | None:
        """Over the outputs. None if one of them has no fit."""
        mean = float(np.mean(self.fits[kind]))
        return mean if np.isfinite(mean) else None


@np.errstate(over="ignore", invalid="ignore")  # An unstable model overflows, which its fit of 0 says.
def score_predictions(u: Array, y: Array, predictions: Predictions, simulation: Array, first: int) -> Scores:
    """`u` and `y` are NaN where they were taken for bad."""
    last_value = pd.DataFrame(y).ffill().shift().to_numpy()
    fits = {
        "one_step": fit_by_output(y[first:], predictions.mean[first:]),
        "free_run": fit_by_output(y[first:], simulation[first:]),
        "last_value": fit_by_output(y[first:], last_value[first:]),
    }
    # The errors are scaled by their intervals, so that a few samples after a gap or a change do not decide the tests.
    widths = np.maximum(predictions.upper - predictions.lower, _TINY)
    errors = (y - predictions.mean) / widths
    return Scores(first, fits, correlations(errors[first:], u[first:]))


def free_run(model: ARMAX | StateSpace, u: Array, y: Array, first: int, run_starts: tuple[int, ...]) -> Array:
    """A simulation from sample `first` on, and in each later experiment from after the samples that give its state."""
    simulation = np.full(y.shape, np.nan)
    for start, end in pairwise([0, *run_starts, len(y)]):
        begin = first
        if start >= first:
            begin = start + min(_STATE_SAMPLES, (end - start) // _STATE_PARTS + 1)
        if begin < end and np.isfinite(y[start:begin]).any():
            trace = forecast_after(model, u[start:begin], y[start:begin], u[begin:end])
            simulation[begin:end] = trace.prediction
    return simulation
