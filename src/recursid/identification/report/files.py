"""The files of `recursid identify`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from recursid._files import replacing, write_text
from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.assessment import Assessment
from recursid.storage.documents import save

FILES = ("predictions.csv", "summary.json", "model.json", "estimator.json", "report.html")


def write_files(out: Path, record: Record, estimator: Estimator, assessment: Assessment, setup: dict[str, Any]) -> str:
    """No file is replaced until all are written. Returns the text for the terminal."""
    from recursid.identification.report.page import page
    from recursid.identification.report.predictions import write_predictions
    from recursid.identification.report.summary import summarise, terminal_text

    summary = summarise(record, assessment, setup)
    html = page(record, assessment, summary)
    with ExitStack() as stack:
        scratch = {name: stack.enter_context(replacing(out / name)) for name in FILES}
        write_predictions(scratch["predictions.csv"], record, assessment)
        write_text(scratch["summary.json"], json.dumps(summary, indent=2, allow_nan=False) + "\n")
        write_text(scratch["report.html"], html)
        save(assessment.model, scratch["model.json"])
        save(estimator, scratch["estimator.json"])
    return terminal_text(summary)
