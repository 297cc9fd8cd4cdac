"""recursid inspect: what a log holds, and an identify command to start from."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np

from recursid.data.columns import Query
from recursid.data.reader import read_record
from recursid.data.survey import Entry, Survey, survey


def inspect(file: Path, missing: list[str], **reading: Any) -> int:
    try:
        found = survey(file, Query((), **reading), missing)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    rows = [("", "Column", "Unit", "Rows", "Gaps", "Range"), *map(_cells, found.entries)]
    widths = [max(len(row[k]) for row in rows) for k in range(5)]
    lines = ["  ".join([*map(str.ljust, row, widths), row[5]]) for row in rows]
    if found.output is None:
        lines += ["", "No column holds numbers."]
    else:
        lines += ["", *_time_base(file, found, missing, reading), ""]
        lines += ["The input and the output here are a guess:", _command(file, found, missing, reading)]
    print("\n".join("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines))
    return 0


def _cells(entry: Entry) -> tuple[str, ...]:
    gaps, extent = "", entry.remark
    if entry.values is not None:
        known = entry.values[np.isfinite(entry.values)]
        gaps, extent = (
            str(entry.rows - len(known)),
            f"{known.min():.6g} to {known.max():.6g}" if len(known) else "empty",
        )
    return str(entry.number or ""), entry.name[:60], entry.unit or "", str(entry.rows), gaps, extent


def _time_base(file: Path, found: Survey, missing: list[str], reading: dict[str, Any]) -> list[str]:
    try:
        record = read_record(
            file, found.input or [], found.output or [], found.time, run=found.run, missing=missing, **reading
        )
    except ValueError as error:
        return [f"It cannot be read as it is: {error}"]
    period = f"{len(record.y)} samples, sample time {record.sample_time:g} {record.time_unit or ''}".rstrip()
    if record.time is not None:
        ends = [str(each).replace(".000000", "") for each in record.time[[0, -1]]]
        period = f"{record.time_name}, from {ends[0]} to {ends[1]}; {period}"
    elif record.sample_time == 1:
        period = f"no column was found, so give --time or --sample-time; {period}"
    return [f"Time: {period}.", *(f"Note: {note}" for note in record.notes)]


def _command(file: Path, found: Survey, missing: list[str], reading: dict[str, Any]) -> str:
    options: dict[str, list[Any]] = {
        "time": found.time,
        "run": [found.run],
        "input": [found.input],
        "output": [found.output],
    }
    options |= {"missing": missing} | {name: [value] for name, value in reading.items()}
    words = ["recursid", "identify", f"./{file}" if str(file).startswith("-") else str(file)]
    for name, values in options.items():
        for value in filter(None, values):
            words += [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]
    return shlex.join([*words, "--out", "identified"])
