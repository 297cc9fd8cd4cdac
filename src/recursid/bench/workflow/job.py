"""python -m recursid.bench.workflow.job RULE OUTPUT PLAN: what each rule of the Snakefile runs.

Each imports only what it needs, since a job is a new process unless `recursid run` has warm workers for it.
"""

import gc
import json
import sys
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from recursid._files import write_text
from recursid.bench.settings.study import Study

Plan = dict[str, Study]


def estimate(output: Path, plan: Plan) -> None:
    from recursid.bench.running import write_job

    write_job(plan[output.parts[1]]["jobs"][output.stem], output)


def report(output: Path, plan: Plan) -> None:
    from recursid.bench.locations import job_file
    from recursid.bench.provenance import files_digest
    from recursid.bench.report.catalogue import study_files
    from recursid.bench.report.study import write_study

    study = plan[output.parts[1]]
    write_study(study)
    write_text(output, files_digest(study_files(study)))
    current = {output, *(job_file(study["name"], job) for job in study["jobs"])}
    for outdated in set(filter(Path.is_file, output.parent.iterdir())) - current:
        outdated.unlink()


def record_runs(output: Path, plan: Plan) -> None:
    from recursid.bench.results import stored_results
    from recursid.bench.tracking import recording

    _log(output, plan, lambda study: recording.record_runs(stored_results(study)))


def record_files(output: Path, plan: Plan) -> None:
    from recursid.bench.report.catalogue import study_files
    from recursid.bench.tracking import recording

    earlier = json.loads(output.with_suffix(".runs").read_text())
    _log(output, plan, lambda study: [*earlier[study["name"]], recording.record_files(study, study_files(study))])


def _log(output: Path, plan: Plan, record: Callable[[Study], list[str]]) -> None:
    """The mark holds the fingerprints of the runs that each experiment should have."""
    from recursid.bench.tracking.server import failure_message, outage

    if message := outage():
        sys.exit(message)
    try:
        fingerprints = {name: record(study) for name, study in plan.items() if study["entries"]}
    except Exception as error:
        sys.exit(failure_message(f"{type(error).__name__}: {error}"))
    write_text(output, json.dumps(fingerprints))


def run(rule: str, output: str, plan: str) -> None:
    gc.set_threshold(200_000)  # The imports and MLflow's rows make many objects, and little garbage.
    rules = {each.__name__: each for each in (estimate, report, record_runs, record_files)}
    rules[rule](Path(output), _plan(Path(plan).read_text("utf-8")))


_plan = lru_cache(maxsize=1)(json.loads)

if __name__ == "__main__":
    run(*sys.argv[1:])
