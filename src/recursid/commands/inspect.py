"""recursid inspect: what a log holds, and an identify command to start from."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np

from recursid.data.formats.table import Query
from recursid.data.reader import read_record
from recursid.data.record import Record
from recursid.data.survey import Entry, Survey, survey

_HEADINGS = ("", "Column", "Unit", "Rows", "Gaps", "Range")
_LONGEST_NAME = 60  # Characters that are shown


def inspect(file: Path, missing: list[str], **reading: Any) -> int:
    """`reading` has the options decimal, encoding and sheet."""
    try:
        found = survey(file, Query(**reading), missing)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    lines = _aligned([_HEADINGS, *map(_cells, found.entries)])
    lines.append("")
    if found.output is None:
        lines.append("No column holds numbers.")
    else:
        lines += _time_and_notes(file, found, missing, reading)
        lines.append("")
        lines.append("The input and the output here are a guess:")
        lines.append(_identify_command(file, found, missing, reading))
    print("\n".join(map(_printable, lines)))
    return 0


def _cells(entry: Entry) -> tuple[str, ...]:
    gaps = ""
    extent = entry.remark
    if entry.values is not None:
        known = entry.values[np.isfinite(entry.values)]
        gaps = str(entry.rows - len(known))
        extent = f"{known.min():.6g} to {known.max():.6g}" if len(known) else "empty"
    return str(entry.number or ""), entry.name[:_LONGEST_NAME], entry.unit or "", str(entry.rows), gaps, extent


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)) for row in rows]


def _printable(line: str) -> str:
    """A control character from the file must not reach the terminal."""
    characters = [each if each.isprintable() else " " for each in line]
    return "".join(characters).rstrip()


def _time_and_notes(file: Path, found: Survey, missing: list[str], reading: dict[str, Any]) -> list[str]:
    """What comes of reading the log with the guessed columns."""
    inputs: str | list[str] = found.input or []
    outputs: str | list[str] = found.output or []
    try:
        record = read_record(file, inputs, outputs, found.time, run=found.run, missing=missing, **reading)
    except ValueError as error:
        return [f"It cannot be read as it is: {error}"]
    notes = [f"Note: {note}" for note in record.notes]
    return [f"Time: {_time_base(record)}.", *notes]


def _time_base(record: Record) -> str:
    grid = f"{len(record.y)} samples, sample time {record.sample_time:g}"
    if record.time_unit:
        grid += f" {record.time_unit}"
    if record.time is not None:
        first = str(record.time[0]).replace(".000000", "")
        last = str(record.time[-1]).replace(".000000", "")
        return f"{record.time_name}, from {first} to {last}; {grid}"
    if record.sample_time == 1:
        return f"no column was found, so give --time or --sample-time; {grid}"
    return grid


def _identify_command(file: Path, found: Survey, missing: list[str], reading: dict[str, Any]) -> str:
    """A word that starts with a dash is written so that it cannot be taken for an option."""
    options: list[tuple[str, str | None]] = [("time", name) for name in found.time]
    options += [("run", found.run), ("input", found.input), ("output", found.output)]
    options += [("missing", word) for word in missing]
    options += reading.items()

    path = f"./{file}" if str(file).startswith("-") else str(file)
    words = ["recursid", "identify", path]
    for name, value in options:
        if not value:
            continue
        if value.startswith("-"):
            words.append(f"--{name}={value}")
        else:
            words += [f"--{name}", value]
    return shlex.join([*words, "--out", "identified"])
