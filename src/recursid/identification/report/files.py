"""The files of `recursid identify`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from recursid._files import replacing, write_text
from recursid.identification.procedure import Outcome
from recursid.storage.documents import save

FILES = ("predictions.csv", "summary.json", "model.json", "estimator.json", "report.html")


def write_files(out: Path, outcome: Outcome, summary: dict[str, Any]) -> None:
    """No file is replaced until all are written."""
    from recursid.identification.report.page import page
    from recursid.identification.report.predictions import write_predictions

    record, assessment, html = outcome.record, outcome.assessment, page(outcome, summary)
    with ExitStack() as stack:
        scratch = {name: stack.enter_context(replacing(out / name)) for name in FILES}
        write_predictions(scratch["predictions.csv"], record, assessment)
        write_text(scratch["summary.json"], json.dumps(summary, indent=2, allow_nan=False) + "\n")
        write_text(scratch["report.html"], html)
        save(assessment.model, scratch["model.json"])
        save(outcome.estimator, scratch["estimator.json"])
