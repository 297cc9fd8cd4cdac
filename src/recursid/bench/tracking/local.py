"""The default database in the output folder, read and mended without importing MLflow, which is slow.

`python -m recursid.bench.tracking.local` mends it alone, as `make ui` does.
"""

import sqlite3
from contextlib import closing, suppress

from recursid.bench.locations import ARTIFACTS, DATABASE

FINGERPRINT = "recursid.fingerprint"

_LOGGED = """
    select tags.value from tags join runs using (run_uuid) join experiments using (experiment_id)
    where tags.key = ? and experiments.name = ? and runs.status = 'FINISHED'
    and runs.lifecycle_stage = 'active' and experiments.lifecycle_stage = 'active'
"""


def artifact_location(experiment: str) -> str:
    return (ARTIFACTS / experiment).resolve().as_uri()


def holds(fingerprints: dict[str, list[str]]) -> bool:
    """Whether each experiment has a finished run for each of its fingerprints, and only one."""
    if not DATABASE.exists():
        return False
    with suppress(sqlite3.Error), closing(sqlite3.connect(DATABASE)) as database:
        for experiment, wanted in fingerprints.items():
            logged = [value for (value,) in database.execute(_LOGGED, (FINGERPRINT, experiment))]
            if not set(wanted) <= set(logged) or len(set(logged)) < len(logged):
                return False
        return True
    return False


def follow_move() -> None:
    """MLflow keeps absolute paths. Point those of our experiments at this folder, wherever it was before."""
    if not DATABASE.exists():
        return
    with suppress(sqlite3.Error), closing(sqlite3.connect(DATABASE)) as database, database:
        for key, name, old in database.execute(
            "select experiment_id, name, artifact_location from experiments"
        ).fetchall():
            new = artifact_location(name)
            if old != new and old.startswith("file:") and old.split("/")[-2:] == new.split("/")[-2:]:
                database.execute("update experiments set artifact_location = ? where experiment_id = ?", (new, key))
                database.execute(
                    "update runs set artifact_uri = ? || '/' || run_uuid || '/artifacts' where experiment_id = ?",
                    (new, key),
                )


if __name__ == "__main__":
    follow_move()
