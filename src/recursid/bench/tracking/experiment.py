"""A study's experiment in MLflow. A run is known by a fingerprint of its work, so logging it again adds nothing."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from recursid.bench.provenance import computing_digest, git_commit, package_versions
from recursid.bench.tracking import local
from recursid.bench.tracking.connection import connect, is_active, runs_of
from recursid.bench.tracking.server import configured_uri

FINGERPRINT = "recursid.fingerprint"  # The tag that holds it
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}  # Opens the UI on the runs.


class StudyExperiment:
    def __init__(self, study: str) -> None:
        self.client = connect()
        self.id = _open(self.client, study)
        self._tags = _provenance_tags()
        self._by_fingerprint = defaultdict(list)
        for run in runs_of(self.client, self.id):
            self._by_fingerprint[run.data.tags.get(FINGERPRINT)].append(run.info)

    def keep_one(self, fingerprint: str) -> bool:
        """Keep one finished run of this work, restored if need be, and delete any other. False if there is none.

        There can be several, since restoring an experiment also brings back runs that were cut off and replaced.
        """
        runs = sorted(self._by_fingerprint[fingerprint], key=lambda run: (not is_active(run), run.start_time))
        kept = next((run.run_id for run in runs if run.status == "FINISHED"), None)
        for run in runs:
            if run.run_id == kept and not is_active(run):
                self.client.restore_run(run.run_id)
            elif run.run_id != kept and is_active(run):
                self.client.delete_run(run.run_id)
        return kept is not None

    @contextmanager
    def new_run(self, name: str, fingerprint: str) -> Iterator[str]:
        """Gives the run's id. The run counts as finished only if the block ends without an error."""
        tags = self._tags | {FINGERPRINT: fingerprint}
        run_id = self.client.create_run(self.id, tags=tags, run_name=name).info.run_id
        yield run_id
        self.client.set_terminated(run_id)


def _open(client: Any, study: str) -> str:
    """The id of the study's experiment, which is restored or made if need be."""
    found = client.get_experiment_by_name(study)
    if found is not None and not is_active(found):
        client.restore_experiment(found.experiment_id)
    location = None  # A server chooses its own.
    if configured_uri() is None:
        location = local.artifact_location(study)
        local.follow_move(client)
        found = client.get_experiment_by_name(study)
    if found is None:
        return client.create_experiment(study, location, _EXPERIMENT_TAGS)
    return found.experiment_id


def _provenance_tags() -> dict[str, str]:
    tags = {f"version.{package}": version for package, version in package_versions().items()}
    tags["recursid.source"] = computing_digest()
    commit = git_commit()
    if commit:
        tags["mlflow.source.git.commit"] = commit
    return tags
