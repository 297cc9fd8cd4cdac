"""identify --resume: a saved estimator, checked against the new record."""

import csv
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.diagnosis.finding import Finding, in_log
from recursid.storage.documents import load


def resumed(
    path: Path, record: Record, method: str | None, degree: int | None
) -> tuple[Estimator, dict[str, Any], tuple[str, ...]]:
    """The estimator, its part of the summary, and notes. `path` may also be an earlier run's folder or its model."""
    if path.is_dir():
        path = path / "estimator.json"
    elif path.name == "model.json" and path.with_name("estimator.json").exists():
        path = path.with_name("estimator.json")
    estimator = load(path)
    if not isinstance(estimator, Estimator) or not hasattr(estimator, "model"):
        raise ValueError(f"{path} does not hold an estimator of a dynamic model")
    if (estimator.n_inputs, estimator.n_outputs) != (record.u.shape[1], record.y.shape[1]):
        raise ValueError(f"{path} is for {estimator.n_inputs} inputs and {estimator.n_outputs} outputs")
    if record.time is not None and not math.isclose(estimator.sample_time, record.sample_time, rel_tol=0.02):
        raise ValueError(
            f"{path} has sample time {estimator.sample_time:g}, and the new file has {record.sample_time:g}; "
            "--sample-time resamples it"
        )
    earlier = _earlier_summary(path)
    setup = {
        "method": earlier.get("method", type(estimator).__name__),
        "degree": earlier.get("estimator_degree", earlier.get("degree", getattr(estimator, "degree", None))),
        "resumed_after": estimator.samples_seen,
    }
    for key, given in (("method", method), ("degree", degree)):
        if given not in (None, setup[key]):
            raise ValueError(f"--{key} {given} cannot change the {key} of {path}, which is {setup[key]}")
    names = [*record.input_names, *record.output_names]
    before = [*earlier.get("inputs", record.input_names), *earlier.get("outputs", record.output_names)]
    if before != names and sorted(before) == sorted(names):
        raise ValueError(f"{path} takes the columns in the order {', '.join(before)}")
    return (
        estimator,
        setup,
        () if before == names else (f"The earlier run's columns were called {', '.join(before)}.",),
    )


def _earlier_summary(path: Path) -> dict[str, Any]:
    """The summary that `identify` wrote beside the estimator, if there is one."""
    try:
        summary = json.loads(path.with_name("summary.json").read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return summary if path.name == "estimator.json" and isinstance(summary, dict) else {}


def out_of_sequence(path: Path, record: Record) -> list[Finding]:
    """Whether the new file begins one sample after the old one, if its predictions.csv lies beside the estimator."""
    if record.time is None or len(record.time) < 2:
        return []
    try:
        with ((path if path.is_dir() else path.parent) / "predictions.csv").open("rb") as file:
            header = next(csv.reader([file.readline().decode()]))
            file.seek(max(file.seek(0, 2) - 10_000, 0))
            text = file.read().splitlines()[-1].partition(b",")[0].decode()
        last = pd.Timestamp(text).to_datetime64() if record.time.dtype.kind == "M" else float(text)
    except (OSError, ValueError, IndexError, StopIteration):
        return []
    steps = float((record.time[0] - last) / np.median(np.diff(record.time)))
    if (header[:1] == ["sample"] and record.time_name != "sample") or 0.4 < steps < 1.6:
        return []
    relation = f"{steps - 1:.0f} samples lie between them" if steps > 1 else "it begins before the old one ends"
    text = (
        f"Not in sequence: the new file does not follow the old one, which ended at {text}: {relation}. "
        "The estimator took them as one log, so its first predictions may be off. Check the order of the files."
    )
    return [Finding("out_of_sequence", text, False, in_log(record, [(0, 0)]))]
