"""Logs a study to MLflow: a run for each entry, and one for the figures and tables."""

import logging
import os
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from recursid.bench.provenance import computing_digest, digest, files_digest, git_commit, package_versions
from recursid.bench.results import Results, shown
from recursid.bench.running import OK
from recursid.bench.settings.study import Entry, Study
from recursid.bench.statistics import summary
from recursid.bench.tracking.bulk import Run, insert_runs
from recursid.bench.tracking.local import FINGERPRINT, artifact_location
from recursid.bench.tracking.server import configured_uri, tracking_uri

_LONGEST_PARAMETER = 6000  # MLflow's limit; config.yaml holds the whole value.
_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def client() -> Any:
    """Making one also makes the default database, if there is none."""
    for variable, value in _ENVIRONMENT.items():
        os.environ.setdefault(variable, value)
    from mlflow import MlflowClient

    logging.getLogger("mlflow").setLevel(logging.WARNING)
    return MlflowClient(tracking_uri())


class _Experiment:
    """A study's experiment. A run is known by its fingerprint, so logging it again adds nothing."""

    def __init__(self, name: str) -> None:
        self.client = client()
        found = self.client.get_experiment_by_name(name)
        if found is None:
            location = None if configured_uri() else artifact_location(name)
            kind = {"mlflow.experimentKind": "custom_model_development"}  # Opens the UI on the runs.
            self.id = self.client.create_experiment(name, location, kind)
        else:
            self.id = found.experiment_id
            if found.lifecycle_stage == "deleted":
                self.client.restore_experiment(self.id)
        self.known = defaultdict(list)
        for run in self._runs():
            self.known[run.data.tags.get(FINGERPRINT)].append(run.info)
        self.tags = {f"version.{package}": version for package, version in package_versions().items()}
        self.tags["recursid.source"] = computing_digest()
        if commit := git_commit():
            self.tags["mlflow.source.git.commit"] = commit

    def _runs(self) -> Iterator[Any]:
        from mlflow.entities import ViewType

        page = self.client.search_runs([self.id], run_view_type=ViewType.ALL)
        yield from page
        while page.token:
            page = self.client.search_runs([self.id], run_view_type=ViewType.ALL, page_token=page.token)
            yield from page

    def lacks(self, fingerprint: str) -> bool:
        """Keep one finished run of this work, restored if need be, and delete any other. True if there is none.

        Restoring an experiment also brings back the runs that were cut off, and had been replaced.
        """
        runs = sorted(self.known[fingerprint], key=lambda run: (run.lifecycle_stage != "active", run.start_time))
        kept = next((run for run in runs if run.status == "FINISHED"), None)
        for run in runs:
            active = run.lifecycle_stage == "active"
            if not active and run == kept:
                self.client.restore_run(run.run_id)
            elif active and run != kept:
                self.client.delete_run(run.run_id)
        return kept is None

    @contextmanager
    def run(self, name: str, fingerprint: str) -> Iterator[str]:
        run_id = self.client.create_run(self.id, tags=self.tags | {FINGERPRINT: fingerprint}, run_name=name).info.run_id
        yield run_id
        self.client.set_terminated(run_id)


def record_runs(results: Results) -> list[str]:
    """Returns the fingerprints of the study's runs."""
    study, experiment = results.study, _Experiment(results.study["name"])
    seeds = {key: study["settings"][key] for key in ("seeds", "first_seed")}
    fingerprints = [digest(entry, seeds) for entry in study["entries"]]
    lacking = [pair for pair in zip(study["entries"], fingerprints, strict=True) if experiment.lacks(pair[1])]
    statistics = _statistics(results) if lacking else {}
    runs = (_run_of(results, entry, seeds, statistics, fingerprint) for entry, fingerprint in lacking)
    for run in runs if configured_uri() else insert_runs(experiment.id, experiment.tags, runs):
        with experiment.run(run.name, run.fingerprint) as run_id:
            _log(experiment.client, run_id, run)
    return fingerprints


def record_files(study: Study, files: list[Path]) -> str:
    experiment = _Experiment(study["name"])
    repeatable = [path for path in files if path.name == "metrics.csv" or path.suffix == ".png"]
    if experiment.lacks(fingerprint := digest(study["entries"], files_digest(repeatable))):
        with experiment.run("figures and tables", fingerprint) as run_id:
            for path in files:
                experiment.client.log_artifact(run_id, str(path))
    return fingerprint


def _statistics(results: Results) -> dict[tuple[str, ...], list[tuple[str, float, int]]]:
    """The metrics that sum up the seeds, by scenario, method and point of the sweep."""
    found: dict[tuple[str, ...], list[tuple[str, float, int]]] = defaultdict(list)
    for row in summary(results.metrics, results.swept).to_dict("records"):
        finite = (name for name in ("median", "low", "high", "failed") if np.isfinite(row[name]))
        key = tuple(row[name] for name in ("scenario", "method", *results.swept))
        found[key] += [(f"{row['interval']}/{row['metric']}/{name}", float(row[name]), 0) for name in finite]
    return found


def _run_of(results: Results, entry: Entry, seeds: dict[str, int], statistics: dict, fingerprint: str) -> Run:
    scored = results.scored[entry["cell"]]
    config = results.study["cells"][entry["cell"]] | {"scenario": entry["scenario"]} | seeds
    if scored["chosen"]:
        config["tuned"] = scored["chosen"]
    metrics = [
        (f"per_seed/{interval}/{metric}", value, seed)
        for seed, interval, metric, value, status in scored["rows"]
        if status == OK
    ]
    metrics.sort(key=lambda each: (each[0], each[2]))
    metrics += statistics.get((entry["scenario"], entry["method"], *results.point(entry).values()), [])
    parameters = [(key, shown(value)[:_LONGEST_PARAMETER]) for key, value in _flattened(config)]
    name = " ".join([entry["scenario"], entry["method"], *map(shown, entry["swept"].values())])
    return Run(name, fingerprint, metrics, parameters, config)


def _log(client: Any, run_id: str, run: Run) -> None:
    from mlflow.entities import Metric, Param

    now = int(1000 * time.time())
    metrics = [Metric(key, value, now, step) for key, value, step in run.metrics]
    client.log_batch(run_id, metrics, [Param(*pair) for pair in run.parameters])
    client.log_dict(run_id, run.config, "config.yaml")


def _flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
