"""recursid identify: from a log to a model, its predictions and a report."""

from pathlib import Path
from typing import Any

from recursid._arrays import fraction
from recursid.data.reader import read_record
from recursid.identification.degree import check_size
from recursid.identification.methods import FORGETFUL
from recursid.identification.procedure import identified
from recursid.identification.report.files import FILES, write_files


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
    if (out.exists() and not out.is_dir()) or file.resolve() in [(out / name).resolve() for name in FILES]:
        raise ValueError(f"--out {out} must be a folder, and its files must not replace {file}")
    record = read_record(file, inputs, outputs, **reading)
    estimator, assessment, record, setup = identified(file, record, method, degree, rate, resume, compare)
    print(write_files(out, record, estimator, assessment, setup))
    print(f"The report is {out / 'report.html'}.")
    return 0
