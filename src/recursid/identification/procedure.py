"""From a record to a model, an estimator that has been through it, and their assessment."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid._registry import methods
from recursid.core.batch import DataWarning
from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification import validation
from recursid.identification.assessment import Assessment, assess, mean_fit
from recursid.identification.batch import Batch, find_plant
from recursid.identification.degree import check_size, choose_degree, samples_needed
from recursid.identification.diagnosis.finding import Finding
from recursid.identification.diagnosis.of_fit import of_stability, of_validation
from recursid.identification.diagnosis.of_inputs import of_inputs
from recursid.identification.held_back import first_to_score
from recursid.identification.inputs import moves, readings
from recursid.identification.methods import BATCH, make_estimator
from recursid.identification.plant import Plant, fit_plant
from recursid.identification.responses import Response, responses_of
from recursid.identification.resuming import out_of_sequence, resumed

# Without a noise model the first two are ARX again, and the last has its own fit.
_NOT_COMPARED = ("characteristic", "peterka", "persistence")
_COVERED = 2  # Samples of dead time that a recursive estimator's degree makes up for
_USUAL_DEGREE = 2


@dataclass(frozen=True)
class Request:
    file: str
    method: str | None = None
    degree: int | None = None
    delays: list[int] | None = None
    forgetting: float = 1.0
    resume: Path | None = None
    compare: bool = False
    other: Record | None = None  # The log to validate on
    other_file: str = ""


@dataclass
class Outcome:
    record: Record
    estimator: Estimator
    assessment: Assessment
    setup: dict[str, Any]  # How they came about, as the summary has it
    plant: Plant | None  # The batch fit, if that is the final model
    responses: list[Response]
    findings: list[Finding]
    validation: dict[str, Any]
    validated: tuple[Record, Array] | None = None  # The second log, and its simulation


def identified(record: Record, request: Request) -> Outcome:
    channels, batch = (record.u.shape[1], record.y.shape[1]), None
    check_size(request.degree or 1, *channels)
    _check_content(request.file, record, 4 if request.resume else samples_needed(request.degree or 1, *channels))
    if request.other:
        validation.check_other(record, request.other)
    if request.method is None and request.resume is None and moves(record):
        batch = find_plant(record, request.degree, request.delays)
    plant = batch.plant if batch else None
    first_scored = first_to_score(replace(record, u=plant.inputs.u) if plant else record, request.method not in BATCH)
    setup: dict[str, Any] = {"file": request.file, "degree_errors": {}, "resumed_after": None}
    findings = list(batch.findings) if batch else _of_signals(record)
    if request.resume:
        estimator, earlier, notes = resumed(request.resume, record, request.method, request.degree)
        record, setup = replace(record, notes=record.notes + notes), setup | earlier
        findings += out_of_sequence(request.resume, record)
    else:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            estimator, chosen = _new_estimator(record, request, batch, first_scored)
        findings += [Finding("unsuited", str(each.message)) for each in caught if each.category is DataWarning]
        setup |= chosen
    assessment = assess(estimator, record.u, record.seen, first_scored, record.run_starts, batch)
    setup |= {"estimator_degree": setup["degree"], "final_model": "batch" if plant else "estimator"}
    if batch:
        findings += of_stability(findings, estimator.model.poles)
        setup["degree"], estimator = batch.plant.degree, _for_tracking(estimator, record, batch)
    others = [name for name in methods() if name not in (setup["method"], *_NOT_COMPARED)] if request.compare else []
    degree = setup["estimator_degree"] or _USUAL_DEGREE
    setup["comparison"] = {name: _compared(name, degree, record, first_scored) for name in others}
    last = _lead(record) - 1 if request.method in BATCH else len(record.y) - 1
    checks = validation.within_record(record, batch) if batch else {"seen_samples": [0, last], "unseen": None}
    responses = plant.responses if plant else responses_of(assessment.model)
    outcome = Outcome(record, estimator, assessment, setup, plant, responses, findings, checks | {"other": None})
    return _validated(outcome, request.other, request.other_file) if request.other else outcome


def _check_content(file: str, record: Record, needed: int) -> None:
    signals = np.hstack([record.u, record.y])
    for name, values in zip(record.input_names + record.output_names, signals.T, strict=True):
        if np.isnan(values).all():
            raise ValueError(f"{file}: column {name!r} holds no numbers")
    if (complete := int(np.isfinite(signals).all(axis=1).sum())) < needed:
        raise ValueError(f"{file}: too few rows: {complete} are complete, and a model of this size needs {needed}")
    for name, values in zip(record.output_names, record.y.T, strict=True):
        if np.nanmin(values) == np.nanmax(values):
            raise ValueError(f"{file}: the output {name!r} is constant, so there is nothing to identify")


def _of_signals(record: Record) -> list[Finding]:
    return of_inputs(replace(record, u=readings(record)[0].u)) if moves(record) else []


def _lead(record: Record) -> int:
    return first_to_score(record, False)


def _new_estimator(
    record: Record, request: Request, batch: Batch | None, first_scored: int
) -> tuple[Estimator, dict[str, Any]]:
    """Its degree and its dead time come from the samples before the scored ones, so that it never sees ahead."""
    name, degree, delays = request.method or "adaptive", request.degree, request.delays
    errors: dict[int, Any] = {}
    early = record.rows(slice(first_scored))
    enough = np.isfinite(early.seen).all(axis=1).sum() >= samples_needed(1, record.u.shape[1], record.y.shape[1]) / 2
    informative = enough and (moves(early) or not moves(record))
    if delays is None and batch and informative and _varies(early.y):
        found = _earlier_plant(early, batch, request.degree).model.delay
        delays = found.tolist() if found.max() > _COVERED else None
    lead = record.u[: _lead(record)], record.seen[: _lead(record)]

    def make(method: str, degree: int, sample_time: float) -> Estimator:
        made = make_estimator(method, degree, *lead, sample_time, request.forgetting)
        return made.clone(delay=delays) if delays and any(delays) else made

    if degree is None and informative:
        guide = "adaptive" if name in BATCH else name  # A batch method would be scored on its training data.
        degree, errors = choose_degree(lambda degree: make(guide, degree, 1.0), early.u, early.seen)
    degree = degree or _USUAL_DEGREE
    return make(name, degree, record.sample_time), {"method": name, "degree": degree, "degree_errors": errors}


def _earlier_plant(early: Record, batch: Batch, degree: int | None) -> Plant:
    """The test on unseen rows has mostly fitted it already."""
    if batch.held_back and (batch.plant.first_fitted, batch.held_back.first) == (0, len(early.y)):
        return batch.held_back.earlier
    return fit_plant(early, degree, None)


def _varies(y: Array) -> bool:
    return bool((np.nanmax(y, axis=0) > np.nanmin(y, axis=0)).all())


def _for_tracking(estimator: Estimator, record: Record, batch: Batch) -> Estimator:
    """The estimator to go on with must have the dead time of the whole record."""
    assert isinstance(estimator, AdaptiveARMAX)
    delays = batch.plant.model.delay
    if np.abs(estimator.model.delay - delays).max() <= _COVERED:
        return estimator
    tracker = estimator.clone(delay=delays.tolist())
    assess(tracker, record.u, record.seen, 0, record.run_starts, batch)
    return tracker


def _validated(outcome: Outcome, other: Record, file: str) -> Outcome:
    other = replace(other, output_names=outcome.record.output_names)
    scores, y, simulation = validation.on_other(other, outcome.plant, outcome.assessment.model)
    own = outcome.validation["seen"]["fit"] if outcome.plant else mean_fit(outcome.assessment.fits["free_run"])
    findings = outcome.findings + of_validation(file, scores["fit"], own)
    checks = outcome.validation | {"other": {"file": file, **scores}}
    return replace(outcome, findings=findings, validation=checks, validated=(replace(other, y=y), simulation))


def _compared(method: str, degree: int, record: Record, first_scored: int) -> dict[str, Any]:
    # Centred on the leading part, since RPBSID has no bias term.
    lead = _lead(record)
    u, y = (each - np.ma.masked_invalid(each[:lead]).mean(axis=0).filled(0) for each in (record.u, record.seen))
    if method in BATCH and first_scored < lead:
        return {"error": "not scored: it would be trained on the transient that is scored"}
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # Its fits say how it did.
            estimator = make_estimator(method, degree, u[:lead], y[:lead], record.sample_time)
        fits = assess(estimator, u, y, first_scored, record.run_starts).fits
    except ValueError as error:
        return {"error": f"failed: {error}"}
    return {kind: mean_fit(fits[kind]) for kind in ("one_step", "free_run")}
