"""The batch model of a record."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.fit.evidence import as_good, screened
from recursid.identification.fit.export import joined
from recursid.identification.fit.output import Output, output_of
from recursid.identification.fit.trial import Task, Trial
from recursid.identification.inputs import Inputs, readings, usable
from recursid.identification.responses import Response
from recursid.identification.screen import suspects as screening
from recursid.identification.simulation import driven, with_start
from recursid.identification.system import NO_EFFECT
from recursid.models.forms import ARMAX, StateSpace

_CHANCE = 25.0  # In twice the log-likelihood: five standard errors of one parameter
_MISFIT = 0.1  # Of y's deviation. A fit without the pulses gives each tail a state of its own, and so misses less.


@dataclass(eq=False)
class Plant:
    model: ARMAX | StateSpace
    outputs: list[Output]
    inputs: Inputs
    y: Array  # NaN where it was not fitted
    first_fitted: int

    @property
    def responses(self) -> list[Response]:
        """One for each output and input, in that order."""
        found = {(each.output, each.input): each for output in self.outputs for each in output.responses}
        pairs = np.ndindex(len(self.outputs), self.model.n_inputs)
        return [found.get((c, i)) or Response(i, c, NO_EFFECT, np.zeros(0, complex)) for c, i in pairs]

    @property
    def poles(self) -> np.ndarray:
        return np.concatenate([output.poles for output in self.outputs])

    @property
    def degree(self) -> int:
        """Of the ARMAX model, or for a state-space model the most poles of an output."""
        if isinstance(self.model, ARMAX):
            return self.model.degree
        return max(len(output.poles) for output in self.outputs)

    @property
    def bad(self) -> np.ndarray:
        return np.column_stack([output.bad.any for output in self.outputs])

    @cached_property
    def simulation(self) -> Array:
        """By the model that is handed over, so that every reported fit is its own."""
        effects = driven(self.model, self.responses, self.inputs)
        columns = zip(effects.T, self.y.T, self.outputs, strict=True)
        return np.column_stack(
            [with_start(effect, y, output.fit.structure, self.inputs.edges) for effect, y, output in columns]
        )


def fit_plant(record: Record, order: int | None, delays: list[int] | None, first: int = 0) -> Plant:
    """Of the samples from `first` on."""
    # A value between two others says nothing new.
    measured = np.where(np.isnan(record.seen), np.nan, record.y)
    measured[:first] = np.nan
    candidates = []
    for inputs in readings(record):
        inputs = inputs._replace(edges=np.unique([*inputs.edges, first]))
        y = np.where(usable(record, inputs)[:, None], measured, np.nan)
        tasks = [Task(inputs.u, each, inputs.edges, order, delays) for each in y.T]
        candidates.append((inputs, tasks, [screened(task) for task in tasks]))
    inputs, tasks, trials = candidates[_best([trials for _, _, trials in candidates], measured)]

    outputs = [output_of(task, trial, c) for c, (task, trial) in enumerate(zip(tasks, trials, strict=True))]
    fitted = np.where(np.column_stack([output.used for output in outputs]), measured, np.nan)
    return Plant(joined(outputs, inputs.u, record.sample_time), outputs, inputs, fitted, first)


def _best(candidates: list[list[Trial]], y: Array) -> int:
    """The first reading of the inputs under which the outputs are simulated as well as under any.

    An odd value thus stays only if the plant has answered it. All are scored on the samples that any of them kept.
    A fill value in both u and y would outweigh all others there, so a reading must also hold up without those.
    """
    kept = np.any([[trial.problem.known for trial in trials] for trials in candidates], axis=0)
    losses = np.zeros(len(candidates))
    for place, trials in enumerate(candidates):
        for measured, trial, rows in zip(y.T, trials, kept, strict=True):
            errors = (measured - trial.simulation)[rows]
            losses[place] += len(errors) * np.log(errors @ errors + np.finfo(float).tiny)
        if not all(map(_holds_up, trials, candidates[0], y.T)):
            losses[place] = np.inf
    return int(np.argmax(losses < losses.min() + _CHANCE))


def _holds_up(other: Trial, trial: Trial, y: Array) -> bool:
    """If the other has far values of y that this trial has not, whether it still explains this trial's samples."""
    added = other.problem.known & ~trial.problem.known
    return not screening.far_values(y)[added].any() or as_good(other, trial, y, _MISFIT)
