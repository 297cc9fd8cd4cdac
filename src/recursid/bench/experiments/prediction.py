"""A method on a simulated or a measured log: its predictions, and the model that it ends with."""

import json
import time
from dataclasses import replace
from functools import cached_property, partial
from statistics import NormalDist
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.bench.experiments import judging
from recursid.bench.experiments.course import Course, take_through
from recursid.bench.experiments.logs import Log, interpolated
from recursid.bench.experiments.reuse import Reuse, armax_of
from recursid.bench.experiments.simulations import Simulation, simulation
from recursid.bench.experiments.trial import Outcome, Trial, stream
from recursid.bench.plants.measured import Measured
from recursid.bench.plants.plant import Plant, as_plant
from recursid.bench.settings.building import Settings, SettingsError, build
from recursid.bench.settings.validation import names
from recursid.scores.models import delayed, forecast_after
from recursid.scores.predictions import fit, fit_from_norms, nees

_ONE_STEP = ("fit", "rmse", "relative_error", "nees", "nees_reference", "coverage")
_AHEAD = ("ahead_fit", "ahead_coverage")
_OF_STRUCTURE = ("parameter_error", "pole_error")
_OF_CHANGES = ("detection_delay", "false_alarms")
_OF_VERDICT = ("doubted", "gain_covered", "time_constant_covered")
_OF_RESPONSE = ("step_error", "frequency_error", "free_run_fit")
NEED_THE_TRUTH = (
    "relative_error",
    "nees_reference",
    *_OF_STRUCTURE,
    *_OF_CHANGES,
    *_OF_VERDICT,
    "step_error",
    "frequency_error",
)
_WIDTH = NormalDist().inv_cdf(0.975)
_fixed_plants: dict[str, Plant] = {}
_estimators = Reuse()


class PredictionTrial(Trial):
    METRICS = (*_ONE_STEP, *_AHEAD, *_OF_STRUCTURE, *_OF_RESPONSE, *_OF_CHANGES, *_OF_VERDICT)

    def __init__(self, cell: Settings, seed: int) -> None:
        super().__init__(cell, seed)
        self.simulation = simulation(cell, seed, self._simulation)
        plant = self.plant = self.simulation.plant
        self.wanted = set(cell["metrics"])
        self.prepare = names(
            f"estimator.{cell['method']}.prepare", cell["estimator"].get("prepare", []), ("shift", "centre")
        )
        self.shift = plant.dead_time if "shift" in self.prepare else 0
        sizes = {"n_inputs": plant.n_inputs, "n_outputs": plant.n_outputs, "sample_time": plant.sample_time}
        self.estimator = _estimators.fresh(
            cell["estimator"], plant, lambda: self.build_estimator(sizes, plant, "update", "run", "fit")
        )
        self.varies = bool(cell["fault"]) or not isinstance(plant, Measured)

    def _simulation(self) -> Simulation:
        plant = self._plant()
        reference = np.zeros((self.samples, 0)) if isinstance(plant, Measured) else self.build_input(plant.n_inputs)
        faults = {name: self._fault(name) for name in self.cell["fault"]}
        return Simulation(plant, reference, faults, partial(stream, self.seed))

    def _plant(self) -> Plant | Measured:
        """Built once for all seeds, unless it draws random numbers."""
        key, rng = (json.dumps([self.cell[name] for name in ("system", "noise", "samples")]), self.rng("system"))
        if key in _fixed_plants:
            return _fixed_plants[key]
        unused, system = rng.bit_generator.state, self.build_system(rng)
        if isinstance(system, Measured):
            return system
        plant = as_plant(system).with_noise(self.process_noise, self.measurement_noise)
        if rng.bit_generator.state == unused:
            _fixed_plants[key] = plant
        return plant

    def _fault(self, name: str) -> Any:
        fault = build(f"fault.{name}", self.cell["fault"][name], {})
        if not (hasattr(fault, "spoil") or hasattr(fault, "load")):
            raise SettingsError(f"fault.{name} has no spoil or load")
        return fault

    @property
    def log(self) -> Log:
        return self.simulation.log

    @cached_property
    def given(self) -> tuple[Array, Array, Array]:
        """u and y as the method gets them, and the level that was taken from y. No scored sample enters a level."""
        u, y, level = self.log.u, self.log.y, np.zeros(self.plant.n_outputs)
        if self.shift:
            u = delayed(u, self.shift, u[0])
        if "centre" in self.prepare:
            lead = slice(max(min(span.start for span in self.intervals.values()), 1))
            level = np.nanmean(y[lead], axis=0)
            u, y = u - np.nanmean(u[lead], axis=0), y - level
        return u, y, level

    def run(self) -> Outcome:
        course, y, level = self._course(), self.log.true_y, self.given[2]
        prediction = _started_up(course.trace.prediction + level, y, self.cell["start_up"])
        outcome = Outcome({}, {"y": self.log.y, "prediction": prediction}, course.seconds)
        for name, span in self.intervals.items():
            scores = self._response_scores(course, span)
            if self._is_scored(span):
                scores |= self._prediction_scores(prediction[span], course, span)
            if hasattr(self.estimator, "changes") and isinstance(self.plant, Plant):
                scores |= judging.alarm_scores(self.estimator.changes, self.plant, span.stop)
            if hasattr(self.estimator, "doubted") and isinstance(self.plant, Plant):
                scores |= judging.verdict_scores(self.estimator, self.plant.core_at(self.cell["training"] - 1))
            outcome.scores[name] = scores
        history, last = course.trace.parameters, course.models.get(self.samples)
        if history is not None and last is not None and isinstance(self.plant, Plant) and len(self.plant.cores) == 1:
            armax = armax_of(last)
            if armax.degree == self.plant.degree and np.array_equal(history[-1], armax.parameters):
                outcome.curves["parameter_error"] = np.linalg.norm(history - self.plant.armax.parameters, axis=1)
        return outcome

    def _is_scored(self, span: slice) -> bool:
        """Whether its predictions count there. A study may refuse those of a batch method on its training samples."""
        return self.cell["score_training"] or not hasattr(self.estimator, "fit") or span.start >= self.cell["training"]

    def _origins(self, span: slice) -> list[int]:
        """The first samples of the forecasts, spread so that the last step of each lies in the interval."""
        steps, most = self.cell["ahead"]["steps"], self.cell["ahead"]["forecasts"]
        first, last = max(span.start - steps + 1, 1), span.stop - steps
        if not (self.wanted.intersection(_AHEAD) and self._is_scored(span) and first <= last):
            return []
        return np.unique(np.linspace(first, last, min(most, last - first + 1)).round().astype(int)).tolist()

    def _course(self) -> Course:
        (u, y, _), estimator, spans, training = self.given, self.estimator, self.intervals.values(), 0.0
        if hasattr(estimator, "fit"):
            lead, started = slice(self.cell["training"]), time.perf_counter()
            whole = np.copy if getattr(estimator, "takes_gaps", False) else interpolated
            estimator = estimator.fit(whole(u[lead]), whole(y[lead]))
            training = time.perf_counter() - started
        stops = set()
        if self.cell["curves"] or self.wanted.intersection(_OF_STRUCTURE + _OF_RESPONSE):
            stops = {span.start if isinstance(self.plant, Measured) else span.stop for span in spans} | {self.samples}
        origins = {origin for span in spans for origin in self._origins(span)}
        course = take_through(estimator, u, y, stops, origins, self.cell["ahead"]["steps"], self.cell["curves"])
        return replace(course, seconds=course.seconds + training)

    def _response_scores(self, course: Course, span: slice) -> dict[str, float]:
        """These stand even if the predictions diverge. For a record, the interval is the unseen log."""
        plant, (u, y, level) = self.plant, self.given
        model = course.models.get(span.start if isinstance(plant, Measured) else span.stop)
        if model is None or not self.wanted.intersection(_OF_RESPONSE) or plant.n_inputs == 0:
            return {}
        if isinstance(plant, Measured):
            if hasattr(self.estimator, "fit") and span.start < self.cell["training"]:
                return {}
            free_run = forecast_after(model, u[: span.start], y[: span.start], u[span]).prediction
            return {"free_run_fit": fit(self.log.true_y[span], free_run + level)}
        held = plant.held_at(span.stop - 1)
        scores = judging.response_errors(model, self.shift, held, self.samples, self.wanted)
        if "free_run_fit" in self.wanted:
            errors = self.rng("unseen noise").normal(size=(self.samples, held.n_errors))
            unseen = held.simulate(self.build_input(held.n_inputs, "unseen input"), errors)
            scores["free_run_fit"] = judging.unseen_fit(model, self.shift, held, *unseen)
        return scores

    def _prediction_scores(self, prediction: Array, course: Course, span: slice) -> dict[str, float]:
        (y, known, counts, spread), covariance = self.simulation.yardstick(span), course.trace.covariance[span]
        squares = _squares(y, prediction, known)
        if not (np.sqrt(squares / counts) <= self.cell["divergence"] * self.simulation.level).all():
            return dict.fromkeys(self.wanted.difference(_OF_RESPONSE), np.nan)
        fits = np.maximum(fit_from_norms(np.sqrt(squares), spread), 0)
        scores = {"fit": _mean(fits), "rmse": _mean(squares / counts) ** 0.5}
        if "nees" in self.wanted and np.isfinite(covariance).all():
            scores["nees"] = nees(y, prediction, covariance)
        if "coverage" in self.wanted and np.isfinite(covariance).any():
            scores["coverage"] = _coverage(y, prediction, np.diagonal(covariance, 0, 1, 2))
        if "relative_error" in self.wanted:
            least = _squares(y, self.simulation.oracle[0][span], known)
            scores["relative_error"] = _mean(np.sqrt(squares / least))
        if "nees_reference" in self.wanted:
            scores["nees_reference"] = nees(y, prediction, self.simulation.oracle[1][span])
        if self.wanted.intersection(_OF_STRUCTURE) and span.stop in course.models and isinstance(self.plant, Plant):
            model, truth = armax_of(course.models[span.stop]), self.plant.armax_at(span.stop - 1)
            scores |= judging.structure_errors(model, truth, self.wanted)
        return scores | self._forecast_scores(course, span)

    def _forecast_scores(self, course: Course, span: slice) -> dict[str, float]:
        origins = [origin for origin in self._origins(span) if origin in course.forecasts] if course.forecasts else []
        if not origins:
            return {}
        y = self.log.true_y[np.add(origins, self.cell["ahead"]["steps"] - 1)]
        mean, variance = np.array([course.forecasts[origin] for origin in origins]).swapaxes(0, 1)
        mean = np.nan_to_num(mean + self.given[2], nan=np.inf, posinf=np.inf, neginf=-np.inf)
        scores = {"ahead_fit": fit(y, mean)}
        return scores | {"ahead_coverage": _coverage(y, mean, variance)} if np.isfinite(variance).any() else scores


def _squares(y: Array, prediction: Array, known: np.ndarray) -> Array:
    """For each output. A prediction of NaN is a failure, and a y of NaN is none."""
    errors = np.where(known, y - prediction, 0)
    return np.add.reduce(errors * errors)


def _mean(values: Array) -> float:
    return sum(values.tolist()) / len(values)


def _coverage(y: Array, mean: Array, variance: Array) -> float:
    return float(np.mean((np.abs(y - mean) <= _WIDTH * np.sqrt(variance))[np.isfinite(y)]))


def _started_up(prediction: Array, y: Array, start_up: int) -> Array:
    """Where a method is still filling its lags, it is scored as if it had repeated the last value."""
    waiting, started = np.logical_and.accumulate(np.isnan(prediction[:start_up]), axis=0), prediction.copy()
    started[: len(waiting)][waiting] = np.concatenate([np.zeros_like(y[:1]), y[: len(waiting)]])[:-1][waiting]
    return started
