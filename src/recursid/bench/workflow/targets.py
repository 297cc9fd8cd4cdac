"""What the Snakefile needs to know: the studies that were asked for, and the files that stand for each step."""

import json
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from snakemake.exceptions import WorkflowError

from recursid._files import write_text
from recursid.bench.locations import job_file, work_folder
from recursid.bench.planning import plan
from recursid.bench.provenance import digest, files_digest, reporting_digest
from recursid.bench.report.catalogue import study_files
from recursid.bench.settings.study import Study
from recursid.bench.tracking import local
from recursid.bench.tracking.server import check_uri, configured_uri
from recursid.bench.workflow import handover

_locks: list[FileLock] = []


def requested_studies(config: dict[str, Any]) -> list[Study]:
    """Each key of Snakemake's config, other than these three, is a Hydra override. A mapping is one for each key."""
    if handover.given:
        return handover.given.studies
    rest = dict(config)
    name, overrides, folder = (rest.pop("study", "paper"), rest.pop("overrides", []), rest.pop("config_dir", None))
    try:
        check_uri()
        overrides = [*(shlex.split(overrides) if isinstance(overrides, str) else overrides), *_overrides(rest)]
        return plan(name, overrides, str(Path(folder).resolve()) if folder else None)
    except ValueError as error:
        raise WorkflowError(str(error)) from None


def _overrides(config: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in config.items():
        if isinstance(value, dict):
            yield from _overrides(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}=" + (value if isinstance(value, str) else json.dumps(value).replace('"', ""))


def job_command(logs: bool = False) -> list[str]:
    """What a rule runs, before its own arguments. The jobs that log share a worker, which alone imports MLflow."""
    if given := handover.given:
        return [
            sys.executable,
            "-IS",
            str(Path(__file__).with_name("client.py")),
            given.logging if logs else given.computing,
        ]
    return [sys.executable, "-m", "recursid.bench.workflow.job"]


def hold_lock() -> None:
    """Keep other runs out of this folder until the process ends, however it ends."""
    if _locks:
        return
    _locks.append(FileLock(".recursid.lock"))
    try:
        _locks[0].acquire(blocking=False)
    except Timeout:
        print("Another run is using this folder; waiting for it to end.", file=sys.stderr)
        _locks[0].acquire()


class Targets:
    """A report or a log is done if its mark exists. A mark is named after all that the step depends on."""

    def __init__(self, studies: list[Study]) -> None:
        self.studies = {study["name"]: study for study in studies}
        self._marks: dict[str, Path] = {}
        for name, study in self.studies.items():
            depends_on = study, reporting_digest(), self.report_inputs(name)
            self._marks[name] = work_folder(name) / f"reported-{digest(*depends_on)}"
        self.report_marks = [str(mark) for mark in self._marks.values()]
        self.job_files = [str(job_file(study["name"], job)) for study in studies for job in study["jobs"]]
        recorded = work_folder(studies[-1]["name"]) / "recorded" / digest(self.report_marks, configured_uri())
        self.runs_mark, self.files_mark = f"{recorded}.runs", f"{recorded}.files"
        self.plan_file = str(Path(".snakemake", "plans", f"{studies[-1]['name']}.json"))

    def report_inputs(self, name: str) -> list[str]:
        study = self.studies[name]
        parts = [str(self._marks[part]) for part in study["settings"]["parts"]]
        return parts + [str(job_file(name, job)) for job in study["jobs"]]

    def prepare(self) -> None:
        """Write the plan for the jobs, and void each mark whose work is no longer there.

        A report's mark holds the digest of its files, and the last mark holds that of the default database. If the
        database has changed, or the runs are on a server, the logging jobs run again and add what is missing.
        """
        write_text(self.plan_file, json.dumps(self.studies))
        last = Path(self.files_mark)
        logged = configured_uri() is None and last.exists() and last.read_text() == local.database_digest()
        for name, mark in self._marks.items():
            files = study_files(self.studies[name])
            if not (mark.exists() and all(map(Path.exists, files)) and mark.read_text() == files_digest(files)):
                mark.unlink(missing_ok=True)
                logged = False
        for mark in last.parent.glob("*"):
            if not (logged and mark.stem == last.stem):
                mark.unlink()
