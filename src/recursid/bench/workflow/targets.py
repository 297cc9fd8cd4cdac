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
from recursid.bench.failures import stored_failures
from recursid.bench.locations import job_file, plan_file, work_folder, working_in
from recursid.bench.planning import plan
from recursid.bench.provenance import digest, files_digest, reporting_digest
from recursid.bench.report.catalogue import study_files
from recursid.bench.settings.study import Study, method_of
from recursid.bench.tracking import local
from recursid.bench.tracking.server import check_uri, configured_uri
from recursid.bench.workflow import handover

_OWN_KEYS = ("study", "overrides", "config_dir", "force", "started_in")
_locks: list[FileLock] = []


def requested_studies(config: dict[str, Any]) -> list[Study]:
    """Each key of Snakemake's config but the workflow's own is a Hydra override. A mapping is one for each key."""
    if handover.given:
        return handover.given.studies
    rest = {key: value for key, value in config.items() if key not in _OWN_KEYS}
    overrides = config.get("overrides", [])
    folder = str(Path(config["config_dir"]).resolve()) if config.get("config_dir") else None
    try:
        check_uri()
        overrides = [*(shlex.split(overrides) if isinstance(overrides, str) else overrides), *_overrides(rest)]
        with working_in(config.get("started_in")):
            return plan(config.get("study", "paper"), overrides, folder)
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
    """A report or a log is done if its mark exists. A mark is named after all that the step depends on.

    Snakemake gets each path with forward slashes, as the rules' patterns have them. It converts none on Windows.
    """

    def __init__(self, studies: list[Study]) -> None:
        self.studies = {study["name"]: study for study in studies}
        self._marks: dict[str, Path] = {}
        for name, study in self.studies.items():
            depends_on = study, reporting_digest(), self.report_inputs(name)
            self._marks[name] = work_folder(name) / f"reported-{digest(*depends_on)}"
        self.report_marks = [mark.as_posix() for mark in self._marks.values()]
        self.job_files = [file for study in studies for file in _job_files(study)]
        recorded = work_folder(studies[-1]["name"]) / "recorded" / digest(self.report_marks, configured_uri())
        self.runs_mark = f"{recorded.as_posix()}.runs"
        self.files_mark = f"{recorded.as_posix()}.files"
        self.plan_file = plan_file(studies[-1]["name"]).as_posix()

    def report_inputs(self, name: str) -> list[str]:
        study = self.studies[name]
        parts = [self._marks[part].as_posix() for part in study["settings"]["parts"]]
        return parts + _job_files(study)

    def prepare(self, force: bool = False, started_in: str | None = None) -> None:
        """Write the plan for the jobs, and void each mark whose work is no longer there.

        A report's mark holds the digest of its files, and the last mark holds that of the default database. If the
        database has changed, or the runs are on a server, the logging jobs run again and add what is missing.
        """
        write_text(self.plan_file, json.dumps({"studies": self.studies, "started_in": started_in}))
        for study in self.studies.values():
            self._discard_jobs(study, force)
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

    def _discard_jobs(self, study: Study, force: bool) -> None:
        """All if forced. Otherwise those of a method that failed on every seed, whose cause may lie anywhere."""
        methods = list(study["labels"]) if force else stored_failures(study).broken()
        if methods:
            self._marks[study["name"]].unlink(missing_ok=True)
        for name, job in study["jobs"].items():
            if method_of(job) in methods:
                job_file(study["name"], name).unlink(missing_ok=True)


def _job_files(study: Study) -> list[str]:
    return [job_file(study["name"], job).as_posix() for job in study["jobs"]]
