"""The final model, with all that is known for and against it."""

from dataclasses import dataclass, replace

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.answer.notes import notes_on
from recursid.identification.check.finding import Finding
from recursid.identification.check.held_back import HeldBack
from recursid.identification.check.second_log import SecondLog
from recursid.identification.check.simulation import seen_samples
from recursid.identification.check.verdict import Verdict
from recursid.identification.choose.choice import Choice
from recursid.identification.export.plant import Plant
from recursid.models.forms import ARMAX, StateSpace
from recursid.models.paths.response import Response


@dataclass(frozen=True)
class Answer:
    record: Record
    model: ARMAX | StateSpace
    source: str  # "batch" or "estimator"
    degree: int | None
    responses: list[Response]
    poles: np.ndarray
    simulation: Array  # NaN where there is none
    rejected: np.ndarray  # The values of [u, y] that were taken for bad
    changes: list[int]  # The samples at which a change of the plant was reported
    findings: list[Finding]
    notes: list[str]
    seen: slice  # The samples that the model was fitted to
    second_log: SecondLog | None
    seen_fits: list[float | None] | None = None  # This and those below are of the batch fit alone.
    held_back: HeldBack | None = None
    plant: Plant | None = None


def answer_of(choice: Choice, verdict: Verdict) -> Answer:
    plant = choice.plant
    return Answer(
        record=choice.record,
        model=plant.model,
        source="batch",
        degree=plant.degree,
        responses=[_with_doubts(response, verdict.findings) for response in plant.responses],
        poles=plant.poles,
        simulation=plant.simulation,
        rejected=np.hstack([plant.inputs.bad, plant.bad]),
        changes=choice.changes,
        findings=verdict.findings,
        notes=notes_on(choice, verdict),
        seen=seen_samples(plant),
        second_log=verdict.second_log,
        seen_fits=verdict.seen_fits,
        held_back=verdict.held_back,
        plant=plant,
    )


def _with_doubts(response: Response, findings: list[Finding]) -> Response:
    """With open intervals if a warning says that the log cannot tell even the model's form."""
    if not any((response.input, response.output) in finding.unknown for finding in findings):
        return response
    intervals = dict.fromkeys(response.intervals, (0.0, np.inf))
    signed = ["gain", *(("time_constant", k) for k in response.modes)]  # That of an unstable plant is negative.
    intervals |= dict.fromkeys(signed, (-np.inf, np.inf))
    return replace(response, intervals=intervals)


def without_rejected(u: Array, y: Array, rejected: np.ndarray) -> tuple[Array, Array]:
    """With NaN for the rejected values of [u, y]."""
    n_inputs = u.shape[1]
    return np.where(rejected[:, :n_inputs], np.nan, u), np.where(rejected[:, n_inputs:], np.nan, y)
