"""recursid identify: from a log to a model, its predictions and a report."""

import math
import os
import sys
from pathlib import Path
from typing import Any

from recursid.commands.progress import ProgressLine
from recursid.data.reader import read_record
from recursid.data.record import Record
from recursid.identification.answer.answer import Answer
from recursid.identification.answer.entries import answer_entries
from recursid.identification.procedure import identify_record
from recursid.identification.report.files import FILES, write_files
from recursid.identification.report.terminal import terminal_lines
from recursid.identification.request import checked_request, with_setpoint
from recursid.identification.screen.limits import check_size
from recursid.presentation.wording import answer_lines, printable

_SAME_GRID = 0.005  # A second log whose sample time differs by a larger share is resampled.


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
    setpoint: list[str] | None = None,
    direct: bool | None = None,
    **reading: Any,
) -> int:
    check_size(degree or 1, len(inputs), len(outputs))
    _check_folder(out, [*files, validate] if validate else files)

    with ProgressLine() as progress:
        progress.show("Reading the log")
        record = with_setpoint(read_record(files, inputs, outputs, setpoint=setpoint or (), **reading), None)
        request = checked_request(
            ", ".join(file.name for file in files),
            record.u.shape[1],
            degree=degree,
            delay=delay[0] if delay and len(delay) == 1 else delay,
            method=method,
            forgetting=forgetting,
            resume=resume,
            compare=compare,
            direct=direct,
            dashes="--",
        )
        if validate:
            second = _second_log(validate, record, inputs, outputs, reading)
            request = request.with_second_log(validate.name, second, record)

        printed: list[str] = []

        def announce(answer: Answer) -> None:
            printed.extend(printable(answer_lines(answer_entries(answer))))
            _print(printed, progress)
            progress.show("Predicting each sample")

        progress.show("Finding the model")
        report = identify_record(record, request, announce)
        whole_text = terminal_lines(report.summary)  # It begins with the lines that `announce` has printed.
        _print(whole_text[len(printed) :], progress)

        progress.show("Drawing the report")
        write_files(out, report)
        _print([f"The report is {out / 'report.html'}."], progress)
    return 0


def _print(lines: list[str], progress: ProgressLine) -> None:
    """A reader that has stopped, as `head` does, must not keep the files from being written."""
    progress.clear()
    try:
        for line in lines:
            print(line, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _check_folder(out: Path, logs: list[Path]) -> None:
    written = [(out / name).resolve() for name in FILES]
    for log in logs:
        if (out.exists() and not out.is_dir()) or log.resolve() in written:
            raise ValueError(f"--out {out} must be a folder, and its files must not replace {log}")


def _second_log(file: Path, first: Record, inputs: list[str], outputs: list[str], reading: dict[str, Any]) -> Record:
    """The whole of it, on the grid of the first."""
    reading = reading | {"start": None, "end": None, "exclude": ()}
    other = read_record(file, inputs, outputs, **reading)
    if other.time is None or math.isclose(other.sample_time, first.sample_time, rel_tol=_SAME_GRID):
        return other
    reading["time"] = reading.get("time") or other.time_name
    reading["sample_time"] = f"{first.sample_time}{first.time_unit or ''}"
    return read_record(file, inputs, outputs, **reading)
