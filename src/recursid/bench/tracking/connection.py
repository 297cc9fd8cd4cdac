"""MLflow's client, and the calls on it that several files need."""

import logging
import os
import posixpath
import re
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from recursid._files import replacing
from recursid.bench.locations import DATABASE
from recursid.bench.provenance import digest
from recursid.bench.tracking.server import configured_uri, tracking_uri

# Defaults for MLflow's documented settings. The user's own values win.
_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}

# MLflow's limits on a key
_LONGEST_KEY = 250
_KEY = re.compile(r"[\w./ -]+" if os.name == "nt" else r"[\w./ :-]+")


def connect() -> Any:
    """A client for the configured server, or else for the default database, which is made if there is none."""
    for variable, value in _ENVIRONMENT.items():
        os.environ.setdefault(variable, value)
    from mlflow import MlflowClient

    logging.getLogger("mlflow").setLevel(logging.WARNING)
    if configured_uri() is None and not DATABASE.exists():
        _create_database()
    return MlflowClient(tracking_uri())


def _create_database() -> None:
    """MLflow builds its schema in many steps. That is done elsewhere, so that a kill leaves no half-built database."""
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        empty = Path(folder, DATABASE.name)
        MlflowClient(f"sqlite:///{empty.as_posix()}")
        with replacing(DATABASE) as scratch:
            shutil.copyfile(empty, scratch)


def runs_of(client: Any, experiment_id: str) -> Iterator[Any]:
    """All runs of an experiment, the deleted ones too."""
    from mlflow.entities import ViewType

    token = None
    while True:
        page = client.search_runs([experiment_id], run_view_type=ViewType.ALL, page_token=token)
        yield from page
        token = page.token
        if not token:
            return


def is_active(run_or_experiment: Any) -> bool:
    """Whether a run's `info`, or an experiment, has not been deleted."""
    return run_or_experiment.lifecycle_stage == "active"


@cache
def accepted_key(key: str) -> str:
    """The key, or a stand-in if MLflow would refuse it, as it does `gain (1/s)`. A digest keeps stand-ins apart."""
    plain_path = posixpath.normpath(key) == key and not key.startswith(("/", ".."))
    if plain_path and _KEY.fullmatch(key) and len(key) <= _LONGEST_KEY:
        return key
    suffix = " " + digest(key)[:6]
    stand_in = re.sub(r"[^\w -]", "_", key)
    return stand_in[: _LONGEST_KEY - len(suffix)] + suffix
