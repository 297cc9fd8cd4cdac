"""What the Snakefile needs to know: the studies that were asked for, and the files that stand for each step."""

import json
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from snakemake.exceptions import WorkflowError

from recursid.bench.locations import DATABASE, job_file, work_folder
from recursid.bench.planning import plan
from recursid.bench.provenance import digest, files_digest, reporting_digest
from recursid.bench.report.catalogue import study_files
from recursid.bench.settings.building import SettingsError
from recursid.bench.settings.study import Job, Study
from recursid.bench.tracking.server import configured_uri, tracking_uri

JOB_SCRIPT = str(Path(__file__).with_name("job.py"))
_locks: list[FileLock] = []


def requested_studies(config: dict[str, Any]) -> list[Study]:
    """Each key of Snakemake's config, other than these three, is a Hydra override."""
    rest = dict(config)
    name, overrides, folder = (rest.pop("study", "paper"), rest.pop("overrides", []), rest.pop("config_dir", None))
    overrides = [*overrides, *(f"{key}={_hydra_value(value)}" for key, value in rest.items())]
    try:
        return plan(name, overrides, str(Path(folder).resolve()) if folder else None)
    except SettingsError as error:
        raise WorkflowError(str(error)) from None


def _hydra_value(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value).replace('"', "")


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


class Layout:
    """A report or a log is done if its mark exists. A mark is named after all that the step depends on."""

    def __init__(self, studies: list[Study]) -> None:
        self.studies = {study["name"]: study for study in studies}
        self._marks: dict[str, Path] = {}
        for name, study in self.studies.items():
            depends_on = study, reporting_digest(), self.report_inputs(name)
            self._marks[name] = work_folder(name) / f"reported-{digest(*depends_on)}"
        self.report_marks = [str(mark) for mark in self._marks.values()]
        self.job_files = [str(job_file(study["name"], job)) for study in studies for job in study["jobs"]]
        recorded = work_folder(studies[-1]["name"]) / "recorded" / digest(self.report_marks, tracking_uri())
        self.runs_mark, self.files_mark = f"{recorded}.runs", f"{recorded}.files"

    def job(self, study: str, name: str) -> Job:
        return self.studies[study]["jobs"][name]

    def report_inputs(self, name: str) -> list[str]:
        study = self.studies[name]
        parts = [str(self._marks[part]) for part in study["settings"]["parts"]]
        return parts + [str(job_file(name, job)) for job in study["jobs"]]

    def forget_outdated_marks(self) -> None:
        """A report's mark holds the digest of its files. If they have since changed or gone, it is void."""
        logged = configured_uri() is not None or DATABASE.exists()
        for name, mark in self._marks.items():
            files = study_files(self.studies[name])
            if not (mark.exists() and all(map(Path.exists, files)) and mark.read_text() == files_digest(files)):
                mark.unlink(missing_ok=True)
                logged = False
        if not logged:
            for path in (self.runs_mark, self.files_mark):
                Path(path).unlink(missing_ok=True)
