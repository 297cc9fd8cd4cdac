"""From a record to an estimator that has been through it, and its assessment."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from recursid._registry import methods
from recursid.core.batch import DataWarning
from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.assessment import Assessment, assess, mean_fit
from recursid.identification.degree import check_size, choose_degree, samples_needed
from recursid.identification.methods import BATCH, make_estimator
from recursid.identification.resuming import resumed

# Without a noise model the first two are ARX again, and the last has its own fit.
_NOT_COMPARED = ("characteristic", "peterka", "persistence")


def identified(
    file: Path, record: Record, method: str | None, degree: int | None, rate: float, resume: Path | None, compare: bool
) -> tuple[Estimator, Assessment, Record, dict[str, Any]]:
    """The estimator, its assessment, the record with any further notes, and how they came about."""
    channels = record.u.shape[1], record.y.shape[1]
    check_size(degree or 1, *channels)
    _check_content(file, record, 4 if resume else samples_needed(degree or 1, *channels))

    measured = np.flatnonzero(np.isfinite(record.y).any(axis=1))
    first_scored = int(measured[len(measured) // 2])
    lead = record.u[:first_scored], record.y[:first_scored]
    setup: dict[str, Any] = {"file": file.name, "degree_errors": {}, "resumed_after": None}
    if resume:
        estimator, earlier, notes = resumed(resume, record, method, degree)
        record, setup = replace(record, notes=record.notes + notes), setup | earlier
    else:
        name = method or "adaptive"
        if degree is None:
            guide = "adaptive" if name in BATCH else name  # A batch method would be scored on its training data.
            degree, setup["degree_errors"] = choose_degree(lambda d: make_estimator(guide, d, *lead, 1.0, rate), *lead)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            estimator = make_estimator(name, degree, *lead, record.sample_time, rate)
        setup["warnings"] = [str(each.message) for each in caught if each.category is DataWarning]
        setup |= {"method": name, "degree": degree}
    assessment = assess(estimator, record.u, record.y, first_scored)
    others = [name for name in methods() if name not in (setup["method"], *_NOT_COMPARED)] if compare else []
    setup["comparison"] = {name: _compared(name, setup["degree"] or 2, record, first_scored) for name in others}
    return estimator, assessment, record, setup


def _check_content(file: Path, record: Record, needed: int) -> None:
    signals = np.hstack([record.u, record.y])
    for name, values in zip(record.input_names + record.output_names, signals.T, strict=True):
        if np.isnan(values).all():
            raise ValueError(f"{file}: column {name!r} holds no numbers")
    if (complete := int(np.isfinite(signals).all(axis=1).sum())) < needed:
        raise ValueError(f"{file}: too few rows: {complete} are complete, and a model of this size needs {needed}")
    for name, values in zip(record.output_names, record.y.T, strict=True):
        if np.nanmin(values) == np.nanmax(values):
            raise ValueError(f"{file}: the output {name!r} is constant, so there is nothing to identify")


def _compared(method: str, degree: int, record: Record, first_scored: int) -> dict[str, Any]:
    # Centred on the leading part, since RPBSID has no bias term.
    u, y = (each - np.ma.masked_invalid(each[:first_scored]).mean(axis=0).filled(0) for each in (record.u, record.y))
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # Its fits say how it did.
            estimator = make_estimator(method, degree, u[:first_scored], y[:first_scored], record.sample_time)
        fits = assess(estimator, u, y, first_scored).fits
    except ValueError as error:
        return {"error": f"failed: {error}"}
    return {kind: mean_fit(fits[kind]) for kind in ("one_step", "free_run")}
