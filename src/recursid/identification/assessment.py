"""Runs an estimator through a record, and says how good the result is."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.estimators.persistence import Persistence
from recursid.identification.batch import Batch
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import forecast_after
from recursid.scores.predictions import fit
from recursid.scores.residuals import Correlations, correlations

_CHECKPOINTS = 200
_CLEARLY = 0.05  # of the output's deviation, in RMS error
_BETWEEN_RUNS = 200  # Samples of gap, in which an estimator comes to rest under the next run's first input
_LEAD = 20  # The samples of a run from which its state is estimated


@dataclass
class Assessment:
    """The fits are by kind, with a value for each output. They and the tests use the samples from `first_scored` on."""

    first_scored: int
    prediction: Array
    lower: Array  # The ends of the 95 % interval
    upper: Array
    free_run: Array  # NaN where there is none
    fits: dict[str, list[float]]
    correlations: Correlations
    model: ARMAX | StateSpace
    steady: bool  # Whether `model` is the adaptive method's `steady_model`, because that simulates better
    history: dict[int, ARMAX | StateSpace]  # The model after some of the samples
    poorly_excited: float  # The share of the scored samples
    changes: list[int]  # The samples of this record at which a change of the plant was reported
    rejected: np.ndarray  # The values of [u, y] that were taken for bad. They are not scored.
    poles: np.ndarray


def fits(y: Array, prediction: Array) -> list[float]:
    return [fit(measured, predicted) for measured, predicted in zip(y.T, prediction.T, strict=True)]


def mean_fit(values: list[float]) -> float | None:
    """The mean over the outputs, or None if one of them has no fit."""
    mean = float(np.mean(values))
    return mean if np.isfinite(mean) else None


@np.errstate(over="ignore", invalid="ignore")  # An unstable model overflows, which its fit of 0 says.
def assess(
    estimator: Estimator,
    u: Array,
    y: Array,
    first_scored: int,
    run_starts: tuple[int, ...] = (),
    batch: Batch | None = None,
) -> Assessment:
    """With a `batch` fit, that is the final model, and its verdict on the samples holds."""
    prediction, lower, upper = np.empty((3, *y.shape))
    ends = np.unique([*np.linspace(0, len(y), _CHECKPOINTS + 1).astype(int), *run_starts]).tolist()
    rejected, history, poor, changes = np.zeros((len(y), u.shape[1] + y.shape[1]), bool), {}, [], []
    for start, end in pairwise(ends):
        if start in run_starts:
            estimator.run(np.tile(u[start], (_BETWEEN_RUNS, 1)), np.full((_BETWEEN_RUNS, y.shape[1]), np.nan))
        earlier, trace = estimator.samples_seen, estimator.run(u[start:end], y[start:end])
        changes += [start + sample - earlier for sample in getattr(estimator, "changes", []) if sample >= earlier]
        assert trace.rejected is not None and trace.rejected_inputs is not None
        rejected[start:end] = np.column_stack([trace.rejected_inputs, trace.rejected])
        prediction[start:end], (lower[start:end], upper[start:end]) = trace.prediction, trace.interval()
        history[end - 1] = estimator.model
        if end > first_scored:
            poor.append(estimator.poorly_excited)
    if batch:
        rejected, changes = np.hstack([batch.plant.inputs.bad, batch.plant.bad]), batch.changes
    u, y = np.hsplit(np.where(rejected, np.nan, np.hstack([u, y])), [u.shape[1]])
    model: ARMAX | StateSpace
    scored, steady = slice(first_scored, None), False
    if batch:
        model, simulation, poles = batch.plant.model, batch.plant.simulation, batch.plant.poles
    else:
        model, simulation, steady = _better_model(estimator, u, y, first_scored, run_starts)
        poles = model.poles
    last_value = Persistence(n_inputs=0, n_outputs=y.shape[1]).run(None, y).prediction
    compared = {"one_step": prediction, "free_run": simulation, "last_value": last_value}
    # Scaled by the interval, so that a few samples after a gap or a change do not decide the tests.
    errors = (y - prediction)[scored] / np.maximum(upper - lower, 1e-300)[scored]
    return Assessment(
        first_scored=first_scored,
        prediction=prediction,
        lower=lower,
        upper=upper,
        free_run=simulation,
        fits={kind: fits(y[scored], each[scored]) for kind, each in compared.items()},
        correlations=correlations(errors, u[scored]),
        model=model,
        steady=steady,
        history=history,
        poorly_excited=float(np.mean(poor)),
        changes=changes,
        rejected=rejected,
        poles=poles,
    )


def _better_model(
    estimator: Estimator, u: Array, y: Array, first: int, run_starts: tuple[int, ...]
) -> tuple[ARMAX | StateSpace, Array, bool]:
    """With its free run, and whether it is `steady_model`. Errors are compared, since fits are clipped at 0."""
    model = estimator.model
    simulation = free_run(model, u, y, first, run_starts)
    if not isinstance(estimator, AdaptiveARMAX) or np.isnan(y - simulation).all(axis=0).any():
        return model, simulation, False
    other = free_run(estimator.steady_model, u, y, first, run_starts)
    own, steady = (
        np.mean(np.sqrt(np.nanmean((y - each) ** 2, axis=0)) / np.nanstd(y, axis=0)) for each in (simulation, other)
    )
    return (estimator.steady_model, other, True) if steady < own - _CLEARLY else (model, simulation, False)


def free_run(model: ARMAX | StateSpace, u: Array, y: Array, first: int, run_starts: tuple[int, ...]) -> Array:
    """From sample `first` on, and in each later run after the few samples that give its state."""
    simulation = np.full(y.shape, np.nan)
    for start, end in pairwise([0, *run_starts, len(y)]):
        begin = first if first > start else start + min(_LEAD, (end - start) // 4 + 1)
        if begin < end and np.isfinite(y[start:begin]).any():
            simulation[begin:end] = forecast_after(model, u[start:begin], y[start:begin], u[begin:end]).prediction
    return simulation
