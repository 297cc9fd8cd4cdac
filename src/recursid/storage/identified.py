"""Finds what `recursid identify` has left in its folder, for a command that goes on from there."""

import csv
import json
import os
from pathlib import Path
from typing import Any

_TAIL = 100_000  # Bytes at the end of predictions.csv, which hold its last row


def estimator_file(path: Path) -> Path:
    """`path` may also be the folder, or the model in it."""
    if path.is_dir():
        return path / "estimator.json"
    beside = path.with_name("estimator.json")
    if path.name == "model.json" and beside.exists():
        return beside
    return path


def earlier_summary(path: Path) -> dict[str, Any]:
    """The summary that `identify` wrote beside the estimator, if there is one."""
    if path.name != "estimator.json":
        return {}
    try:
        summary = json.loads(path.with_name("summary.json").read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) else {}


def first_and_last_rows(path: Path) -> tuple[list[str], list[str], list[str]]:
    """The header of predictions.csv, and those two rows. The file may be too long to read whole."""
    with path.open("rb") as file:
        lines = [file.readline(), file.readline()]
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _TAIL, 0))
        lines.append(file.read().splitlines()[-1])
    try:
        header, first, last = csv.reader(line.decode() for line in lines)
    except csv.Error as error:
        raise ValueError(f"{path} is not CSV: {error}") from None
    return header, first, last
