"""The files of `recursid identify`."""

import json
from contextlib import ExitStack
from pathlib import Path

from recursid._files import replacing, write_text
from recursid.identification.report.report import Report
from recursid.storage.documents import save

FILES = ("predictions.csv", "summary.json", "model.json", "estimator.json", "report.html")


def write_files(folder: Path, report: Report) -> None:
    """No file is replaced until all are written."""
    # Matplotlib and Arrow load only now, so that the answer need not wait for them.
    from recursid.identification.report.page import page
    from recursid.identification.report.predictions import write_predictions

    html = page(report)
    summary = json.dumps(report.summary, indent=2, allow_nan=False) + "\n"
    with ExitStack() as stack:
        scratch = {name: stack.enter_context(replacing(folder / name)) for name in FILES}
        write_predictions(scratch["predictions.csv"], report.answer.record, report.tracking.online.predictions)
        write_text(scratch["summary.json"], summary)
        write_text(scratch["report.html"], html)
        save(report.answer.model, scratch["model.json"])
        save(report.tracking.estimator, scratch["estimator.json"])
