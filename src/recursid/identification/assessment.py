"""Runs an estimator through a record, and says how good the result is."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.estimators.persistence import Persistence
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import forecast_after
from recursid.scores.predictions import fit
from recursid.scores.residuals import Correlations, correlations

_CHECKPOINTS = 200
_CLEARLY = 5.0  # points of fit


@dataclass
class Assessment:
    """The fits are by kind, with a value for each output. They and the tests use the samples from `first_scored` on."""

    first_scored: int
    prediction: Array
    lower: Array  # The ends of the 95 % interval
    upper: Array
    free_run: Array  # From `first_scored` on
    fits: dict[str, list[float]]
    correlations: Correlations
    model: ARMAX | StateSpace
    steady: bool  # Whether `model` is the adaptive method's `steady_model`, because that simulates better
    history: dict[int, ARMAX]  # The model after some of the samples
    poorly_excited: float  # The share of the scored samples
    changes: list[int]  # The samples of this record at which the estimator reported a change of the plant
    rejected: list[int]  # The samples with a value that it took for bad. They are not scored.


def fits(y: Array, prediction: Array) -> list[float]:
    return [fit(measured, predicted) for measured, predicted in zip(y.T, prediction.T, strict=True)]


def mean_fit(values: list[float]) -> float | None:
    """The mean over the outputs, or None if one of them has no fit."""
    mean = float(np.mean(values))
    return mean if np.isfinite(mean) else None


@np.errstate(over="ignore", invalid="ignore")  # An unstable model overflows, which its fit of 0 says.
def assess(estimator: Estimator, u: Array, y: Array, first_scored: int) -> Assessment:
    prediction, lower, upper = np.empty((3, *y.shape))
    ends, history, poor = np.unique(np.linspace(0, len(y), _CHECKPOINTS + 1).astype(int)).tolist(), {}, []
    earlier, logged, u, y = estimator.samples_seen, np.hstack([u, y]), u.copy(), y.copy()
    for start, end in pairwise(ends):
        trace = estimator.run(u[start:end], y[start:end])
        u[start:end][trace.rejected_inputs], y[start:end][trace.rejected] = np.nan, np.nan
        prediction[start:end], (lower[start:end], upper[start:end]) = trace.prediction, trace.interval()
        history[end - 1] = estimator.model.to_armax()
        if end > first_scored:
            poor.append(estimator.poorly_excited)
    scored, model = slice(first_scored, None), estimator.model
    free_run, steady = _free_run(model, u, y, first_scored), False
    if isinstance(estimator, AdaptiveARMAX):
        other = _free_run(estimator.steady_model, u, y, first_scored)
        if steady := fit(y[scored], other) > fit(y[scored], free_run) + _CLEARLY:
            model, free_run = estimator.steady_model, other
    last_value = Persistence(n_inputs=0, n_outputs=y.shape[1]).run(None, y).prediction
    compared = {"one_step": prediction[scored], "free_run": free_run, "last_value": last_value[scored]}
    # Scaled by the interval, so that a few samples after a gap or a change do not decide the tests.
    errors = (y - prediction)[scored] / np.maximum(upper - lower, 1e-300)[scored]
    return Assessment(
        first_scored=first_scored,
        prediction=prediction,
        lower=lower,
        upper=upper,
        free_run=free_run,
        fits={kind: fits(y[scored], each) for kind, each in compared.items()},
        correlations=correlations(errors, u[scored]),
        model=model,
        steady=steady,
        history=history,
        poorly_excited=float(np.mean(poor)),
        changes=[sample - earlier for sample in getattr(estimator, "changes", []) if sample >= earlier],
        rejected=np.flatnonzero((np.isnan(np.hstack([u, y])) & ~np.isnan(logged)).any(axis=1)).tolist(),
    )


def _free_run(model: ARMAX | StateSpace, u: Array, y: Array, first: int) -> Array:
    return forecast_after(model, u[:first], y[:first], u[first:]).prediction
