"""identify --resume: a saved estimator, checked against the new record."""

import json
import math
from pathlib import Path
from typing import Any

from recursid.core.estimator import Estimator
from recursid.data.record import Record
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
            f"{path} has sample time {estimator.sample_time:g}, and the new file has {record.sample_time:g}"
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
