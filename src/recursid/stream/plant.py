"""One tracked plant: its estimator takes the samples that its timeline makes, and what happens becomes events."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recursid.core.results import Prediction
from recursid.data.time.units import SECONDS, SampleTime
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.stream.gaps import Gaps
from recursid.stream.output import events
from recursid.stream.output.events import Output
from recursid.stream.request import Columns, Reporting, Timing
from recursid.stream.timing.row import Row
from recursid.stream.timing.timeline import Timeline


@dataclass(frozen=True)
class Context:
    """What all plants of a stream share."""

    columns: Columns
    timing: Timing
    holds_inputs: bool
    reporting: Reporting
    output: Output
    time_heading: Callable[[], tuple[str, str | None]]
    assessment_is_due: Callable[["Plant"], None]
    notes: set[str] = field(default_factory=set)  # Those on the whole stream that have been told


@dataclass
class Progress:
    """What the state file keeps of a plant, beside its estimator."""

    timeline: Timeline = field(default_factory=Timeline)
    time_unit: str | None = None  # Of the estimator's sample time
    stamp: float | None = None  # Of the last sample
    starts_experiment: bool = False  # Whether the next sample does


class Plant:
    def __init__(self, name: str | None, estimator: AdaptiveARMAX, progress: Progress, context: Context) -> None:
        self.name = name
        self.estimator = estimator
        self.progress = progress
        self.n_inputs = estimator.n_inputs
        self.holds_inputs = context.holds_inputs
        self.time_heading = context.time_heading
        self.assessed_after: int | None = None  # Samples
        self._context = context
        self._is_single_loop = estimator.n_inputs == estimator.n_outputs == 1
        self._change_count = estimator._state.model.watch.reported.data  # A view, far quicker than `changes`
        self._changes_told = self._change_count[0]
        self._predicts = context.reporting.predict or context.reporting.forecast is not None
        self._interval = context.reporting.assessment_interval
        self._gaps = Gaps(context.columns.signals)
        if context.holds_inputs and progress.timeline.grid is not None:
            progress.timeline.grid.hold_all_inputs()

    @property
    def timing(self) -> Timing:
        """Once the model has a sample time, another timeline must keep that."""
        timing = self._context.timing
        if self.progress.stamp is None:
            return timing
        unit = self.progress.time_unit
        return Timing(SampleTime(self.estimator.sample_time * SECONDS[unit or "s"], unit is not None), timing.unit)

    def take_sample(self, stamp: float | None, values: list[float]) -> None:
        progress = self.progress
        estimator = self.estimator
        if progress.starts_experiment:
            progress.starts_experiment = False
            estimator._come_to_rest(np.array(values[: self.n_inputs]))
        progress.stamp = stamp
        if self._is_single_loop:  # Floats are quicker than arrays.
            prediction = estimator.step(*values)
        else:
            sample = np.array(values)
            prediction = estimator.step(sample[: self.n_inputs], sample[self.n_inputs :])

        for name, samples in self._gaps.take(values):
            self._tell_of_gap(name, samples)
        if self._predicts:
            self._tell_predictions(prediction, values)
        if prediction.rejected:
            self._tell_rejected(values)
        if self._change_count[0] != self._changes_told:
            self._changes_told = self._change_count[0]
            self._tell_at_sample("change", {})
        if self._interval and estimator.samples_seen % self._interval == 0:
            self._context.assessment_is_due(self)

    def assess(self) -> None:
        self.assessed_after = self.estimator.samples_seen
        fields = events.of_assessment(self.estimator.assess(), self._context.columns, self.progress.time_unit)
        self._tell_at_sample("assessment", fields)

    @property
    def is_assessed(self) -> bool:
        """Whether an assessment now would say nothing new."""
        return self.estimator.samples_seen in (0, self.assessed_after)

    def start_experiment(self) -> None:
        self.progress.starts_experiment = self.estimator.samples_seen > 0

    def start_new_timeline(self) -> None:
        """The next row has nothing to do with those before."""
        self.progress.timeline = Timeline()
        self.start_experiment()

    def set_sample_time(self, sample_time: float, unit: str | None) -> None:
        self.estimator.sample_time = sample_time
        self.progress.time_unit = unit

    def note(self, text: str) -> None:
        self._tell("note", {"text": text})

    def note_on_stream(self, text: str) -> None:
        """Once, however many plants find it."""
        if text not in self._context.notes:
            self._context.notes.add(text)
            self._context.output.emit({"event": "note", "text": text})

    def drop(self, row: Row, reason: str) -> None:
        self._tell("dropped", {"line": row.line, "reason": reason})

    def _tell_of_gap(self, name: str, samples: int) -> None:
        text = f"Column {name!r} has had no value for {samples:,} samples."
        if name in self._context.columns.inputs and self._context.columns.time and not self.holds_inputs:
            text += " If it is sent only when it changes, give --hold."
        self.note(text)

    def _tell_predictions(self, prediction: Prediction, values: list[float]) -> None:
        reporting = self._context.reporting
        outputs = self._context.columns.outputs
        if reporting.predict:
            self._tell_at_sample("prediction", events.of_prediction(prediction, values[self.n_inputs :], outputs))
        inputs = values[: self.n_inputs]
        if reporting.forecast and not prediction.rejected and not any(map(math.isnan, inputs)):
            trace = self.estimator.forecast(np.tile(inputs, (reporting.forecast, 1)))
            self._tell_at_sample("forecast", events.of_forecast(trace, outputs))

    def _tell_rejected(self, values: list[float]) -> None:
        signals = zip(self._context.columns.signals, values, self.estimator._last_rejected(), strict=True)
        rejected = {name: None if math.isnan(value) else value for name, value, is_bad in signals if is_bad}
        self._tell_at_sample("rejected", {"values": rejected})

    def _tell_at_sample(self, kind: str, fields: dict[str, Any]) -> None:
        moment: dict[str, Any] = {"sample": self.estimator.samples_seen - 1}
        clock = self.progress.timeline.clock
        if clock is not None and self.progress.stamp is not None:
            moment["time"] = clock.text(self.progress.stamp)
        self._tell(kind, moment | fields)

    def _tell(self, kind: str, fields: dict[str, Any]) -> None:
        label = {} if self.name is None else {"plant": self.name}
        self._context.output.emit({"event": kind} | label | fields)
