"""One-step prediction of a simulated plant, scored against the data and against the oracle."""

import json
import time
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.bench.experiments.trial import Outcome, Trial
from recursid.bench.plants.plant import Plant, as_plant
from recursid.bench.settings.building import Settings
from recursid.core.estimator import Estimator
from recursid.core.results import Trace
from recursid.core.stepwise import run_any
from recursid.models.forms import ARMAX
from recursid.scores.predictions import fit, nees

_MODEL_METRICS = {"parameter_error", "pole_error"}
_fixed_plants: dict[str, Plant] = {}


class PredictionTrial(Trial):
    METRICS = ("fit", "rmse", "relative_error", "nees", "nees_reference", "parameter_error", "pole_error")

    def __init__(self, cell: Settings, seed: int) -> None:
        super().__init__(cell, seed)
        plant = self.plant = self._plant()
        self.reference = self.build_input(plant.n_inputs)
        sizes = {"n_inputs": plant.n_inputs, "n_outputs": plant.n_outputs, "sample_time": plant.sample_time}
        self.estimator = self.build_estimator(sizes, plant, "update", "run", "fit")

    def _plant(self) -> Plant:
        """Built once for all seeds, unless it draws random numbers."""
        key, rng = (json.dumps([self.cell[name] for name in ("system", "noise", "samples")]), self.rng("system"))
        if key in _fixed_plants:
            return _fixed_plants[key]
        unused = rng.bit_generator.state
        plant = as_plant(self.build_system(rng)).with_noise(self.process_noise, self.measurement_noise)
        if rng.bit_generator.state == unused:
            _fixed_plants[key] = plant
        return plant

    def run(self) -> Outcome:
        plant = self.plant
        u, y = plant.simulate(self.reference, self.rng("noise").normal(size=(self.samples, plant.n_errors)))
        started = time.perf_counter()
        trace, models = self._predict(u.copy(), y.copy())
        seconds = time.perf_counter() - started
        oracle = plant.oracle().run(u, y)
        prediction = _started_up(trace.prediction, y, self.cell["start_up"])
        outcome = Outcome({}, {"y": y, "prediction": prediction}, seconds)
        for name, span in self.intervals.items():
            rmse = _rms(y[span] - prediction[span])
            if not (rmse <= self.cell["divergence"] * _rms(y)).all():
                outcome.scores[name] = None
                continue
            outcome.scores[name] = {
                "fit": fit(y[span], prediction[span]),
                "rmse": float(np.sqrt(np.mean(rmse**2))),
                "relative_error": float(np.mean(rmse / _rms(y[span] - oracle.prediction[span]))),
                **self._consistency(y[span], prediction[span], trace.covariance[span], oracle.covariance[span]),
                **self._model_errors(models.get(span.stop), span.stop),
            }
        if trace.parameters is not None and len(plant.models) == 1:
            last = models.get(self.samples)
            if last and last.degree == plant.degree and np.array_equal(trace.parameters[-1], last.parameters):
                outcome.curves["parameter_error"] = np.linalg.norm(trace.parameters - plant.armax.parameters, axis=1)
        return outcome

    def _predict(self, u: Array, y: Array) -> tuple[Trace, dict[int, ARMAX]]:
        """The trace and, if they are needed, the models after the last sample of each interval."""
        estimator: Any = self.estimator
        if hasattr(estimator, "fit"):
            estimator = estimator.fit(u[: self.cell["training"]], y[: self.cell["training"]])
        keep = self.cell["curves"]
        if not isinstance(estimator, Estimator) or not (keep or _MODEL_METRICS & set(self.cell["metrics"])):
            return run_any(estimator, u, y), {}
        ends = sorted({span.stop for span in self.intervals.values()} | {self.samples})
        pieces, models = [], {}
        for start, end in zip([0, *ends], ends, strict=False):
            piece = estimator.run(u[start:end], y[start:end], keep_parameters=keep)
            pieces.append((piece.prediction, piece.covariance, piece.parameters)[: 2 + keep])
            if model := getattr(estimator, "model", None):
                models[end] = model.to_armax()
        return Trace(*map(np.concatenate, zip(*pieces, strict=True))), models

    def _consistency(self, y: Array, prediction: Array, own: Array, true: Array) -> dict[str, float]:
        """NEES in both readings. A method that gives no covariance has only the second."""
        readings = {"nees": own, "nees_reference": true}
        wanted = (name for name in self.cell["metrics"] if name in readings and np.isfinite(readings[name]).all())
        return {name: nees(y, prediction, readings[name]) for name in wanted}

    def _model_errors(self, model: ARMAX | None, end: int) -> dict[str, float]:
        """‖ξ̂ - ξ‖, which needs the true degree, and the error in the magnitude of the slowest pole."""
        if model is None:
            return {}
        truth, errors = self.plant.armax_at(end - 1), {}
        if model.degree == truth.degree:
            errors["parameter_error"] = float(np.linalg.norm(model.parameters - truth.parameters))
        if "pole_error" in self.cell["metrics"]:
            errors["pole_error"] = float(np.abs(model.poles).max(initial=0) - np.abs(truth.poles).max(initial=0))
        return errors


def _rms(values: Array) -> Array:
    return np.sqrt(np.mean(values**2, axis=0))


def _started_up(prediction: Array, y: Array, start_up: int) -> Array:
    """Where a method is still filling its lags, it is scored as if it had repeated the last value."""
    waiting = np.logical_and.accumulate(np.isnan(prediction), axis=0)
    waiting[start_up:] = False
    return np.where(waiting, np.vstack([np.zeros_like(y[0]), y[:-1]]), prediction)
