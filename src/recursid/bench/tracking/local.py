"""The default database in the output folder, and what to do when that folder has moved.

`python -m recursid.bench.tracking.local` follows a move without running a study, as `make ui` does.
"""

import os
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from recursid.bench.locations import ARTIFACTS, DATABASE
from recursid.bench.provenance import digest
from recursid.bench.tracking.connection import accepted_key, connect, is_active, runs_of
from recursid.bench.tracking.server import configured_uri

_MOVED = "recursid.moved"  # The tag of an old run that has been copied, and of an old experiment once all have
_PARENT = "mlflow.parentRunId"


def artifact_location(study: str) -> str:
    return (ARTIFACTS / study).resolve().as_uri()


def database_digest() -> str:
    """Changes when the database is written to, moved or removed. It does not open the file."""
    if not DATABASE.exists():
        return digest(None)
    status = DATABASE.stat()
    return digest(str(DATABASE.resolve()), status.st_size, status.st_mtime_ns)


def follow_move(client: Any) -> None:
    """Bring the studies' experiments to this folder, if it was moved or copied since they were logged.

    MLflow stores the absolute path of an experiment's artifacts, and has no call that changes it. So the runs are
    copied into a new experiment of the same name, where they have new ids.
    """
    for experiment in client.search_experiments():
        study = _study_of(experiment)
        if study is not None and experiment.artifact_location != artifact_location(study):
            _replace_experiment(client, experiment, study)


def _study_of(experiment: Any) -> str | None:
    """The study that this experiment was made for. None if it is one of the user's own, or the user has renamed it."""
    if _MOVED in experiment.tags or not experiment.artifact_location.startswith("file:"):
        return None
    folder = _artifact_folder(experiment)
    study = folder.name
    if folder.parent.name == ARTIFACTS.name and experiment.name in (study, _retired_name(experiment, study)):
        return study
    return None


def _artifact_folder(experiment: Any) -> Path:
    return Path(url2pathname(urlsplit(experiment.artifact_location).path))


def _retired_name(experiment: Any, study: str) -> str:
    """Even a deleted experiment keeps its name taken, so it must make way under another."""
    return f"{study} (experiment {experiment.experiment_id}, before its folder moved)"


def _replace_experiment(client: Any, old: Any, study: str) -> None:
    """If this is cut off, the next call goes on with the runs that are left."""
    client.rename_experiment(old.experiment_id, _retired_name(old, study))
    if client.get_experiment_by_name(study) is None:
        client.create_experiment(study, artifact_location(study), old.tags)
    new = client.get_experiment_by_name(study)
    for run in runs_of(client, old.experiment_id):
        if is_active(run.info) and _MOVED not in run.data.tags:
            _move_run(client, run, new)
    _relink_nested_runs(client, old)
    client.set_experiment_tag(old.experiment_id, _MOVED, "true")

    # In a copy, the old runs point at the original's artifacts. `mlflow gc` would remove those of a deleted run.
    if not os.path.exists(_artifact_folder(old)):  # noqa: PTH110  Path.exists raises in a folder that we may not read.
        client.delete_experiment(old.experiment_id)


def _move_run(client: Any, run: Any, experiment: Any) -> None:
    from mlflow.entities import Metric, Param

    old_id = run.info.run_id
    copy = client.create_run(experiment.experiment_id, run.info.start_time, run.data.tags)
    new_id = copy.info.run_id

    folder = ARTIFACTS / experiment.name / old_id
    if (folder / "artifacts").is_dir():
        client.log_artifacts(new_id, str(folder / "artifacts"))
    metrics = []
    for key in run.data.metrics:  # A database of release 0.1.0 can hold keys that the client refuses.
        for point in client.get_metric_history(old_id, key):
            metrics.append(Metric(accepted_key(key), point.value, point.timestamp, point.step))
    parameters = [Param(accepted_key(key), value) for key, value in run.data.params.items()]
    client.log_batch(new_id, metrics, parameters)
    if run.inputs.dataset_inputs:
        client.log_inputs(new_id, run.inputs.dataset_inputs)
    client.set_terminated(new_id, run.info.status, run.info.end_time)

    client.set_tag(old_id, _MOVED, new_id)
    shutil.rmtree(folder, ignore_errors=True)


def _relink_nested_runs(client: Any, old: Any) -> None:
    """Give the copy of each nested run the copy of its parent."""
    moved = [run for run in runs_of(client, old.experiment_id) if _MOVED in run.data.tags]
    new_ids = {run.info.run_id: run.data.tags[_MOVED] for run in moved}
    for run in moved:
        parent = run.data.tags.get(_PARENT)
        if parent in new_ids:
            client.set_tag(new_ids[run.info.run_id], _PARENT, new_ids[parent])


if __name__ == "__main__" and DATABASE.exists() and configured_uri() is None:
    follow_move(connect())
