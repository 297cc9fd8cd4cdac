"""Logs a study to MLflow: a run for each entry, and one for the figures and tables."""

import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from recursid.bench.provenance import digest, files_digest
from recursid.bench.results import Results, shown
from recursid.bench.running import OK
from recursid.bench.settings.study import Entry, Study
from recursid.bench.statistics import summary
from recursid.bench.tracking.connection import accepted_key
from recursid.bench.tracking.experiment import StudyExperiment

Value = tuple[str, float, int]  # A metric's key, its value and its step

_LONGEST_PARAMETER = 6000  # MLflow's limit. config.yaml holds the whole value.


def record_runs(results: Results) -> None:
    """Log each entry of the results that the study's experiment does not have yet."""
    study = results.study
    experiment = StudyExperiment(study["name"])
    lacking = []
    for entry in study["entries"]:
        scores = results.scored[entry["cell"]]["rows"]  # A forced run may give others for the same cell.
        fingerprint = digest(entry, _seeds(study), scores)
        if not experiment.keep_one(fingerprint):
            lacking.append((entry, fingerprint))
    if not lacking:
        return

    statistics = _statistics(results)
    for entry, fingerprint in lacking:
        point = (entry["scenario"], entry["method"], *results.point(entry).values())
        values = _per_seed(results, entry) + statistics[point]
        with experiment.new_run(_run_name(entry), fingerprint) as run_id:
            _log(experiment.client, run_id, _config(results, entry), values)


def record_files(study: Study, files: list[Path]) -> None:
    """Log the figures and tables as one run, unless the experiment has them."""
    experiment = StudyExperiment(study["name"])
    repeatable = [path for path in files if path.name == "metrics.csv" or path.suffix == ".png"]
    fingerprint = digest(study["entries"], files_digest(repeatable))
    if experiment.keep_one(fingerprint):
        return
    with experiment.new_run("figures and tables", fingerprint) as run_id:
        for path in files:
            experiment.client.log_artifact(run_id, str(path))


def _seeds(study: Study) -> dict[str, int]:
    return {key: study["settings"][key] for key in ("seeds", "first_seed")}


def _run_name(entry: Entry) -> str:
    swept = map(shown, entry["swept"].values())
    return " ".join([entry["scenario"], entry["method"], *swept])


def _config(results: Results, entry: Entry) -> dict[str, Any]:
    """The resolved settings of an entry."""
    study = results.study
    config = study["cells"][entry["cell"]] | {"scenario": entry["scenario"]} | _seeds(study)
    tuned = results.scored[entry["cell"]]["chosen"]
    if tuned:
        config["tuned"] = tuned
    return config


def _per_seed(results: Results, entry: Entry) -> list[Value]:
    """The scores of an entry, with the seed as the step."""
    values = []
    for seed, interval, metric, value, status in results.scored[entry["cell"]]["rows"]:
        if status == OK:
            values.append((f"per_seed/{interval}/{metric}", value, seed))
    return sorted(values, key=lambda each: each[0])


def _statistics(results: Results) -> dict[tuple[str, ...], list[Value]]:
    """The metrics that sum up the seeds, by scenario, method and point of the sweep."""
    found: dict[tuple[str, ...], list[Value]] = defaultdict(list)
    for row in summary(results.metrics, results.swept).to_dict("records"):
        point = tuple(row[name] for name in ("scenario", "method", *results.swept))
        for name in ("median", "low", "high", "failed"):
            if np.isfinite(row[name]):
                key = f"{row['interval']}/{row['metric']}/{name}"
                found[point].append((key, float(row[name]), 0))
    return found


def _log(client: Any, run_id: str, config: dict[str, Any], values: list[Value]) -> None:
    from mlflow.entities import Metric, Param

    now = int(1000 * time.time())
    metrics = [Metric(accepted_key(key), value, now, step) for key, value, step in values]
    parameters = [Param(accepted_key(key), shown(value)[:_LONGEST_PARAMETER]) for key, value in _flattened(config)]
    client.log_dict(run_id, config, "config.yaml")
    client.log_batch(run_id, metrics, parameters)


def _flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
