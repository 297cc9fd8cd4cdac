"""recursid identify: from a log to a model, its predictions and a report."""

import json
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from recursid._arrays import fraction
from recursid._files import replacing, write_text
from recursid.analysis.assessment import Assessment, assess
from recursid.analysis.degree import check_size, choose_degree, samples_needed
from recursid.analysis.methods import BATCH, FORGETFUL, make_estimator
from recursid.commands.resuming import resumed
from recursid.data.reader import read_record
from recursid.data.record import Record
from recursid.estimators.base import Estimator
from recursid.estimators.storage import save

_COMPARED = ("adaptive", "arx", "armax", "oe", "box_jenkins", "rpbsid", *BATCH)
_FILES = ("predictions.csv", "summary.json", "model.json", "estimator.json", "report.html")


def identify(
    file: Path,
    inputs: list[str],
    outputs: list[str],
    out: Path,
    degree: int | None,
    method: str | None,
    forgetting: float | None,
    resume: Path | None,
    compare: bool,
    **reading: Any,
) -> int:
    check_size(degree or 1, len(inputs), len(outputs))
    if forgetting is not None and (resume or method not in FORGETFUL):
        raise ValueError(f"--forgetting is for a new estimator with one of the methods {', '.join(FORGETFUL)}")
    rate = fraction("--forgetting", 1.0 if forgetting is None else forgetting)
    if (out.exists() and not out.is_dir()) or file.resolve() in [(out / name).resolve() for name in _FILES]:
        raise ValueError(f"--out {out} must be a folder, and its files must not replace {file}")
    record = read_record(file, inputs, outputs, **reading)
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
        estimator = make_estimator(name, degree, *lead, record.sample_time, rate)
        setup |= {"method": name, "degree": degree}
    assessment = assess(estimator, record.u, record.y, first_scored)
    others = [name for name in _COMPARED if name != setup["method"]] if compare else []
    setup["comparison"] = {name: _compared(name, setup["degree"] or 2, record, first_scored) for name in others}
    print(_write(out, record, estimator, assessment, setup))
    print(f"The report is {out / 'report.html'}.")
    return 0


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
    from recursid.report.identification.summary import mean_fit

    # Centred on the leading part, since RPBSID has no bias term.
    u, y = (each - np.ma.masked_invalid(each[:first_scored]).mean(axis=0).filled(0) for each in (record.u, record.y))
    try:
        estimator = make_estimator(method, degree, u[:first_scored], y[:first_scored], record.sample_time)
        fits = assess(estimator, u, y, first_scored).fits
    except ValueError as error:
        return {"error": f"failed: {error}"}
    return {kind: mean_fit(fits[kind]) for kind in ("one_step", "free_run")}


def _write(out: Path, record: Record, estimator: Estimator, assessment: Assessment, setup: dict[str, Any]) -> str:
    """No file is replaced until all are written. Returns the text for the terminal."""
    from recursid.report.identification.page import page
    from recursid.report.identification.predictions import write_predictions
    from recursid.report.identification.summary import summarise, terminal_text

    summary = summarise(record, assessment, setup)
    html = page(record, assessment, summary)
    with ExitStack() as stack:
        scratch = {name: stack.enter_context(replacing(out / name)) for name in _FILES}
        write_predictions(scratch["predictions.csv"], record, assessment)
        write_text(scratch["summary.json"], json.dumps(summary, indent=2, allow_nan=False) + "\n")
        write_text(scratch["report.html"], html)
        save(assessment.model, scratch["model.json"])
        save(estimator, scratch["estimator.json"])
    return terminal_text(summary)
