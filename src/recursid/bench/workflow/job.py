"""python -m recursid.bench.workflow.job RULE OUTPUT PLAN: what each rule of the Snakefile runs.

Each imports only what it needs, since a job is a new process unless `recursid run` has warm workers for it.
"""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from recursid._files import write_text
from recursid._garbage import collect_seldom
from recursid.bench.locations import job_file, working_in
from recursid.bench.settings.study import Study, method_of

Plan = dict[str, Study]


def estimate(output: Path, plan: Plan, started_in: str | None = None) -> None:
    from recursid.bench.running import write_job

    job, file = plan[output.parts[1]]["jobs"][output.stem], output.absolute()
    with working_in(started_in):
        write_job(job, file)


def report(output: Path, plan: Plan) -> None:
    from recursid.bench.failures import write_tracebacks
    from recursid.bench.provenance import files_digest
    from recursid.bench.report.catalogue import study_files
    from recursid.bench.report.study import write_study

    study = plan[output.parts[1]]
    write_tracebacks(study)
    write_study(study)
    write_text(output, files_digest(study_files(study)))
    current = {output, *(job_file(study["name"], job) for job in study["jobs"])}
    for outdated in set(filter(Path.is_file, output.parent.iterdir())) - current:
        outdated.unlink()


def record_method(output: Path, plan: Plan) -> None:
    """Log the method of the job that wrote `output`, if all its jobs are done.

    No rule waits for this. It only gets ahead of `record_runs`, which logs what is left and reports any failure.
    """
    from recursid.bench.results import stored_results
    from recursid.bench.tracking import recording

    study = plan[output.parts[1]]
    method = method_of(study["jobs"][output.stem])
    own = study.copy()
    own["entries"] = [entry for entry in study["entries"] if entry["method"] == method]
    own["jobs"] = {name: job for name, job in study["jobs"].items() if method_of(job) == method}
    if all(job_file(study["name"], name).exists() for name in own["jobs"]):
        with suppress(Exception):
            recording.record_runs(stored_results(own))


def record_runs(output: Path, plan: Plan) -> None:
    from recursid.bench.results import stored_results
    from recursid.bench.tracking import recording

    _log(output, plan, lambda study: recording.record_runs(stored_results(study)))


def record_files(output: Path, plan: Plan) -> None:
    from recursid.bench.report.catalogue import study_files
    from recursid.bench.tracking import recording

    _log(output, plan, lambda study: recording.record_files(study, study_files(study)))


def _log(output: Path, plan: Plan, record: Callable[[Study], None]) -> None:
    """Record each study, and write a mark that shows how the default database stood afterwards."""
    from recursid.bench.tracking.local import database_digest
    from recursid.bench.tracking.server import failure_message, outage

    if message := outage():
        sys.exit(message)
    try:
        for study in plan.values():
            if study["entries"]:
                record(study)
    except Exception as error:
        sys.exit(failure_message(f"{type(error).__name__}: {error}"))
    write_text(output, database_digest())


def run(rule: str, output: str, plan: str) -> None:
    collect_seldom()
    stored = _plan(Path(plan).read_text("utf-8"))
    rules: dict[str, Callable[[Path, Plan], None]] = {
        "estimate": partial(estimate, started_in=stored["started_in"]),
        "report": report,
        "record_method": record_method,
        "record_runs": record_runs,
        "record_files": record_files,
    }
    rules[rule](Path(output), stored["studies"])


_plan = lru_cache(maxsize=1)(json.loads)

if __name__ == "__main__":
    run(*sys.argv[1:])
