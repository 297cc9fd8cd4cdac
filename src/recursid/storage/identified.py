"""Finds what `recursid identify` has left in its folder, for a command that goes on from there."""

import json
from pathlib import Path
from typing import Any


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
