"""A method on a simulated or a measured log: its predictions, and the model that it ends with."""

import time
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np

from recursid._arrays import Array
from recursid.bench.experiments import judging, preparation, verdicts
from recursid.bench.experiments.claims import Claims, claims_of
from recursid.bench.experiments.course import Course, take_through
from recursid.bench.experiments.drawn import DrawnSimulation, cut_to, drawn_simulation
from recursid.bench.experiments.logs import Log, built_faults, interpolated
from recursid.bench.experiments.reuse import Reuse, armax_of
from recursid.bench.experiments.simulations import Simulation, built_plant, shelved
from recursid.bench.experiments.trial import Outcome, Trial, stream
from recursid.bench.metrics import VERDICTS
from recursid.bench.plants.measured import Measured
from recursid.bench.plants.plant import Plant
from recursid.bench.settings.building import Settings
from recursid.bench.settings.validation import is_drawn, names
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import forecast_after
from recursid.scores.predictions import fit, fit_from_norms, nees

_ONE_STEP = ("fit", "rmse", "relative_error", "nees", "nees_reference", "coverage")
_AHEAD = ("ahead_fit", "ahead_coverage")
_OF_STRUCTURE = ("parameter_error", "pole_error")
_OF_CHANGES = ("detection_delay", "false_alarms")
_OF_INTERVALS = ("gain_covered", "time_constant_covered")
_OF_VERDICT = (*VERDICTS, "right_call", "right_doubted", "model_error")
_OF_RESPONSE = ("step_error", "frequency_error", "free_run_fit", "free_run_rmse")
NEED_THE_TRUTH = (
    "relative_error",
    "nees_reference",
    *_OF_STRUCTURE,
    *_OF_CHANGES,
    *_OF_INTERVALS,
    *_OF_VERDICT,
    "step_error",
    "frequency_error",
)
_WIDTH = NormalDist().inv_cdf(0.975)
_estimators = Reuse()


class PredictionTrial(Trial):
    METRICS = (
        *_ONE_STEP,
        *_AHEAD,
        *_OF_STRUCTURE,
        *_OF_RESPONSE,
        *_OF_CHANGES,
        "doubted",
        *_OF_INTERVALS,
        *_OF_VERDICT,
    )

    def __init__(self, cell: Settings, seed: int) -> None:
        self.simulation: Simulation
        if is_drawn(cell):
            self.simulation = drawn_simulation(cell, seed)
            super().__init__(cut_to(cell, len(self.simulation.reference)), seed)
        else:
            super().__init__(cell, seed)
            self.simulation = shelved(cell, seed, self._simulation)
        plant = self.plant = self.simulation.plant
        self.wanted = set(cell["metrics"])
        steps = cell["estimator"].get("prepare", [])
        self.prepare = names(f"estimator.{cell['method']}.prepare", steps, preparation.STEPS)
        sizes = {"n_inputs": plant.n_inputs, "n_outputs": plant.n_outputs, "sample_time": plant.sample_time}
        told = preparation.as_told(self.prepare, plant)
        self.estimator = _estimators.fresh(
            cell["estimator"], plant, lambda: self.build_estimator(sizes, told, "update", "run", "fit")
        )
        self.varies = bool(cell["fault"]) or not isinstance(plant, Measured)
        self._doubts: list[str] = []

    def caution(self) -> str | None:
        may_be_late = self.plant.dead_time > 0 or bool(self.cell["plant"])
        if may_be_late and preparation.misses_dead_time(self.prepare, self.cell["estimator"]):
            return "is told the plant's structure, but not its dead time. Add shift to its prepare."
        return None

    def _simulation(self) -> Simulation:
        plant = built_plant(self.cell, self.seed)
        reference = np.zeros((self.samples, 0)) if isinstance(plant, Measured) else self.build_input(plant.n_inputs)
        return Simulation(plant, reference, built_faults(self.cell), partial(stream, self.seed))

    @property
    def log(self) -> Log:
        return self.simulation.log

    @cached_property
    def given(self) -> preparation.Prepared:
        first_scored = min(span.start for span in self.intervals.values())
        return preparation.prepared(self.prepare, self.simulation, max(first_scored, 1))

    def make_log(self) -> None:
        """The screening and the reference fit are no part of the method's time either."""
        _ = self.given
        if self.wanted.intersection(_OF_VERDICT):
            _ = self.simulation.settles

    def run(self) -> Outcome:
        with verdicts.listening(self._doubts) if self.wanted.intersection(_OF_VERDICT) else nullcontext():
            course = self._course()
        prediction = course.trace.prediction + self.given.output_level
        prediction = _started_up(prediction, self.log.true_y, self.cell["start_up"])
        outcome = Outcome({}, {"y": self.log.y, "prediction": prediction}, course.seconds)
        for name, span in self.intervals.items():
            scores = self._response_scores(course, span)
            if self._is_scored(span):
                scores |= self._prediction_scores(prediction[span], course, span)
            if self._claims.doubted is not None:
                scores["doubted"] = float(self._claims.doubted)
            if isinstance(self.plant, Plant):
                scores |= self._claim_scores(self.plant, span)
            if self.wanted.intersection(_OF_VERDICT):
                scores |= self._verdict_scores(course.models.get(span.stop), span)
            outcome.scores[name] = scores
        history, last = course.trace.parameters, course.models.get(self.samples)
        if history is not None and last is not None and isinstance(self.plant, Plant) and len(self.plant.cores) == 1:
            armax = armax_of(last)
            if armax.degree == self.plant.degree and np.array_equal(history[-1], armax.parameters):
                outcome.curves["parameter_error"] = np.linalg.norm(history - self.plant.armax.parameters, axis=1)
        return outcome

    @cached_property
    def _claims(self) -> Claims:
        """Of the method at the end of the log."""
        is_wanted = self.wanted.intersection(("doubted", *_OF_INTERVALS, *_OF_VERDICT))
        return claims_of(self.estimator) if is_wanted else Claims()

    def _is_scored(self, span: slice) -> bool:
        """Whether its predictions count there. A study may refuse those of a batch method on its training samples."""
        if isinstance(self.simulation, DrawnSimulation) and self.simulation.case.loop.operation.same_sample:
            return False  # u_k gives y_k away.
        return self.cell["score_training"] or not hasattr(self.estimator, "fit") or span.start >= self.cell["training"]

    def _origins(self, span: slice) -> list[int]:
        """The first samples of the forecasts, spread so that the last step of each lies in the interval."""
        steps, most = self.cell["ahead"]["steps"], self.cell["ahead"]["forecasts"]
        first, last = max(span.start - steps + 1, 1), span.stop - steps
        if not (self.wanted.intersection(_AHEAD) and self._is_scored(span) and first <= last):
            return []
        return np.unique(np.linspace(first, last, min(most, last - first + 1)).round().astype(int)).tolist()

    def _course(self) -> Course:
        u, y = self.given.u, self.given.y
        estimator, spans, training = self.estimator, self.intervals.values(), 0.0
        if hasattr(estimator, "fit"):
            lead, started = slice(self.cell["training"]), time.perf_counter()
            whole = np.copy if getattr(estimator, "takes_gaps", False) else interpolated
            estimator = estimator.fit(whole(u[lead]), whole(y[lead]))
            if estimator is None:
                raise TypeError("fit returned None, but it must return a predictor, which may be self")
            training = time.perf_counter() - started
        stops = set()
        if self.cell["curves"] or self.wanted.intersection(_OF_STRUCTURE + _OF_RESPONSE + _OF_VERDICT):
            stops = {span.start if isinstance(self.plant, Measured) else span.stop for span in spans} | {self.samples}
        origins = {origin for span in spans for origin in self._origins(span)}
        course = take_through(estimator, u, y, stops, origins, self.cell["ahead"]["steps"], self.cell["curves"])
        return replace(course, seconds=course.seconds + training)

    def _response_scores(self, course: Course, span: slice) -> dict[str, float]:
        """These stand even if the predictions diverge. For a record, the interval is the unseen log."""
        plant, given = self.plant, self.given
        model = course.models.get(span.start if isinstance(plant, Measured) else span.stop)
        if model is None or not self.wanted.intersection(_OF_RESPONSE) or plant.n_inputs == 0:
            return {}
        if isinstance(plant, Measured):
            if hasattr(self.estimator, "fit") and span.start < self.cell["training"]:
                return {}
            free_run = forecast_after(model, given.u[: span.start], given.y[: span.start], given.u[span]).prediction
            return judging.free_run_scores(self.log.true_y[span], free_run + given.output_level)
        scores = judging.response_errors(model, given.shifts, *self.simulation.truth_at(span.stop - 1), self.wanted)
        if self.wanted.intersection(("free_run_fit", "free_run_rmse")):
            scores |= judging.unseen_scores(model, given.shifts, *self._unseen_log(plant, span))
        return scores

    def _unseen_log(self, plant: Plant, span: slice) -> tuple[Array, Array]:
        """u is less its level."""
        if isinstance(self.simulation, DrawnSimulation):
            case = self.simulation.case
            return case.second_run.u, case.second_run.y - case.second_drive.load
        held = plant.held_at(span.stop - 1)
        errors = self.rng("unseen noise").normal(size=(self.samples, held.n_errors))
        u, y = held.simulate(self.build_input(held.n_inputs, "unseen input"), errors)
        return u - held.input_level, y

    def _claim_scores(self, plant: Plant, span: slice) -> dict[str, float]:
        """Of the changes and the intervals that the method reports, if it does."""
        method = self.estimator
        scores: dict[str, float] = {}
        if hasattr(method, "changes"):
            scores |= judging.alarm_scores(method.changes, plant, span.stop)
        if self._claims.intervals is not None and self.wanted.intersection(_OF_INTERVALS):
            scores |= self._interval_scores(self._claims.intervals, plant)
        return scores

    def _interval_scores(self, intervals: dict[str, tuple[float, float]], plant: Plant) -> dict[str, float]:
        """They are of the first path. A nonlinear actuator leaves that no one gain."""
        truth = plant.core_at(self.cell["training"] - 1)
        if isinstance(self.simulation, DrawnSimulation):
            case = self.simulation.case
            if not case.is_linear:
                return {}
            truth = case.plant.paths[0][0].sampled if case.plant.paths else truth
        return judging.interval_scores(intervals, truth)

    def _verdict_scores(self, model: ARMAX | StateSpace | None, span: slice) -> dict[str, float]:
        simulation = self.simulation
        if self.plant.n_inputs == 0:
            raise ValueError("a verdict needs a plant with an input")
        if model is None:
            raise ValueError("the method ended with no model, so it gets no verdict")
        if isinstance(simulation, DrawnSimulation) and not simulation.case.is_linear:
            error = verdicts.second_log_error(simulation.case, self.estimator, model, self.given)
        else:
            truth = simulation.truth_at(span.stop - 1)
            error = judging.response_errors(model, self.given.shifts, *truth, ["step_error"])["step_error"]
        doubted = bool(self._doubts or self._claims.doubted)
        return verdicts.verdict(error, doubted, simulation.settles)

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
        mean = np.nan_to_num(mean + self.given.output_level, nan=np.inf, posinf=np.inf, neginf=-np.inf)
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
