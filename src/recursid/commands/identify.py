"""recursid identify: from a log to a model, its predictions and a report."""

import math
from pathlib import Path
from typing import Any

from recursid.data.reader import read_record
from recursid.data.record import Record
from recursid.identification.degree import check_size
from recursid.identification.procedure import Request
from recursid.identification.report.files import FILES
from recursid.identification.result import checked, found_in


def identify(
    files: list[Path],
    inputs: list[str],
    outputs: list[str],
    out: Path,
    degree: int | None,
    method: str | None,
    forgetting: float | None,
    resume: Path | None,
    compare: bool,
    delay: list[int] | None = None,
    validate: Path | None = None,
    **reading: Any,
) -> int:
    check_size(degree or 1, len(inputs), len(outputs))
    logs = [each for each in (*files, validate) if each]
    for log in logs:
        if (out.exists() and not out.is_dir()) or log.resolve() in [(out / name).resolve() for name in FILES]:
            raise ValueError(f"--out {out} must be a folder, and its files must not replace {log}")
    record = read_record(files, inputs, outputs, **reading)
    late = delay[0] if delay and len(delay) == 1 else delay
    options = checked(record.u.shape[1], degree, late, method, forgetting, resume, compare, "--")
    if validate:
        options |= {"other": _second_log(validate, record, inputs, outputs, reading), "other_file": validate.name}
    found = found_in(record, Request(", ".join(file.name for file in files), **options))
    found.save(out)
    print(found)
    print(f"The report is {out / 'report.html'}.")
    return 0


def _second_log(file: Path, first: Record, inputs: list[str], outputs: list[str], reading: dict[str, Any]) -> Record:
    """The whole of it, on the grid of the first."""
    reading = reading | {"start": None, "end": None, "exclude": ()}
    other = read_record(file, inputs, outputs, **reading)
    if other.time is None or math.isclose(other.sample_time, first.sample_time, rel_tol=0.005):
        return other
    grid: dict[str, Any] = {
        "time": reading.get("time") or other.time_name,
        "sample_time": f"{first.sample_time}{first.time_unit or ''}",
    }
    return read_record(file, inputs, outputs, **reading | grid)
