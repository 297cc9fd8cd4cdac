"""Writes whole runs into the default database, where MLflow's client would take 200 µs for each value."""

import sqlite3
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

import yaml

from recursid.bench.locations import DATABASE
from recursid.bench.tracking.local import FINGERPRINT

_RUN = """
    insert into runs (run_uuid, name, source_type, source_name, entry_point_name, user_id, status, start_time, end_time,
    source_version, lifecycle_stage, artifact_uri, experiment_id)
    values (?, ?, 'UNKNOWN', '', '', 'unknown', 'FINISHED', ?, ?, '', 'active', ?, ?)
"""
_METRIC = "insert into {} (key, value, step, timestamp, run_uuid, is_nan) values (?, ?, ?, {}, '{}', 0)"
_PAIR = "insert into {} (key, value, run_uuid) values (?, ?, '{}')"
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class Run(NamedTuple):
    name: str
    fingerprint: str
    metrics: list[tuple[str, float, int]]  # Key, value and step. A key's steps rise.
    parameters: list[tuple[str, str]]
    config: dict[str, Any]


def insert_runs(experiment: str, tags: dict[str, str], runs: Iterable[Run]) -> Iterator[Run]:
    """Gives back the runs that it could not write, as when a later MLflow has changed its tables."""
    left = []
    with closing(sqlite3.connect(DATABASE, timeout=60)) as database, database:
        database.execute("begin immediate")
        for run in runs:
            database.execute("savepoint run")
            try:
                _insert(database, int(experiment), tags, run)
            except sqlite3.Error:
                database.execute("rollback to run")
                left.append(run)
            database.execute("release run")
    return iter(left)


def _insert(database: sqlite3.Connection, experiment: int, tags: dict[str, str], run: Run) -> None:
    (root,) = database.execute(
        "select artifact_location from experiments where experiment_id = ?", [experiment]
    ).fetchone()
    if not root.startswith("file:"):
        raise sqlite3.NotSupportedError("its artifacts are not in a folder")
    key, now = uuid.uuid4().hex, int(1000 * time.time())
    artifacts = f"{root}/{key}/artifacts"
    database.execute(_RUN, (key, run.name, now, now, artifacts, experiment))
    database.executemany(_METRIC.format("metrics", now, key), run.metrics)
    database.executemany(_METRIC.format("latest_metrics", now, key), {each[0]: each for each in run.metrics}.values())
    database.executemany(_PAIR.format("params", key), run.parameters)
    own = {FINGERPRINT: run.fingerprint, "mlflow.runName": run.name}
    database.executemany(_PAIR.format("tags", key), (tags | own).items())
    folder = Path(url2pathname(urlsplit(artifacts).path))
    folder.mkdir(parents=True)  # Nothing points here until the commit, so the file needs no care of its own.
    (folder / "config.yaml").write_text(yaml.dump(run.config, Dumper=_DUMPER), "utf-8")
