"""`recursid run --debug`: a study in this process, where a debugger can follow it."""

import shutil
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from recursid.bench.failures import write_tracebacks
from recursid.bench.locations import job_file, work_folder
from recursid.bench.running import run_job, store_job
from recursid.bench.settings.building import SettingsError, is_foreign
from recursid.bench.settings.study import Job, Study


@contextmanager
def original_errors() -> Iterator[None]:
    """A constructor's exception is reported as a wrong setting. This raises it as it was, with its own frames."""
    error: BaseException
    try:
        yield
        return
    except SettingsError as caught:
        error = caught
    while isinstance(error, SettingsError) and error.__cause__:
        error = error.__cause__
    raise error


def run_here(studies: list[Study], out: Path) -> None:
    """Compute every job anew, and only then write the tables and figures into `out`. No job is kept for a later run."""
    from recursid.bench.report.study import write_study

    jobs = {job_file(study["name"], name): job for study in studies for name, job in study["jobs"].items()}
    users_first = sorted(jobs, key=lambda file: not _is_users(jobs[file]))
    done = {file: run_job(jobs[file], debug=True) for file in users_first}
    out.mkdir(parents=True, exist_ok=True)
    with chdir(out):
        for file, (scored, curves) in done.items():
            store_job(jobs[file], scored, curves, file)
        for study in studies:
            write_tracebacks(study)
            write_study(study)
            shutil.rmtree(work_folder(study["name"]), ignore_errors=True)


def _is_users(job: Job) -> bool:
    return any(is_foreign(cell["estimator"]) for cell in job["cells"].values())
