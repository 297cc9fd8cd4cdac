"""All that `identify` has found, and its summary. docs/formats.md describes that as `summary.json`."""

from dataclasses import dataclass, replace

import numpy as np

from recursid.identification.answer.answer import Answer
from recursid.identification.answer.entries import answer_entries, validation_entry
from recursid.identification.track.tracking import Tracking
from recursid.models.paths.entry import Entry, finite

FORMAT = "recursid-summary"
VERSION = 1


@dataclass(frozen=True)
class Report:
    answer: Answer
    tracking: Tracking
    summary: Entry


def report_of(answer: Answer, tracking: Tracking, file: str) -> Report:
    answer = replace(answer, findings=answer.findings + tracking.findings)
    return Report(answer, tracking, _summary(answer, tracking, file))


def _summary(answer: Answer, tracking: Tracking, file: str) -> Entry:
    record = answer.record
    set_up = tracking.set_up
    scores = tracking.scores
    has_gap = np.isnan(np.hstack([record.u, record.y])).any(axis=1)
    fit_by_output = {}
    for index, name in enumerate(record.output_names):
        fit_by_output[name] = {kind: finite(fits[index]) for kind, fits in scores.fits.items()}
    return {
        "format": FORMAT,
        "version": VERSION,
        **answer_entries(answer),
        "notes": [*record.notes, *answer.notes],
        "validation": validation_entry(answer),
        "file": file,
        "degree_errors": set_up.degree_errors,
        "resumed_after": set_up.resumed_after,
        "method": set_up.method,
        "degree": answer.degree,
        "estimator_degree": set_up.degree,
        "final_model": answer.source,
        "comparison": tracking.comparison,
        "inputs": list(record.input_names),
        "outputs": list(record.output_names),
        "first_row": record.first_row,
        "samples": len(record.y),
        "samples_with_gaps": int(has_gap.sum()),
        "samples_rejected": int(answer.rejected.any(axis=1).sum()),
        "sample_time": answer.model.sample_time,
        "first_scored_sample": scores.first,
        "fit": {kind: scores.mean_fit(kind) for kind in scores.fits},
        "fit_by_output": fit_by_output,
        "changes": answer.changes,
        "poles": [[float(pole.real), float(pole.imag)] for pole in answer.poles],
    }
