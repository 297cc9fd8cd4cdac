"""The script of every rule in the Snakefile. Each imports only what it needs, since a job is a new process."""

import gc
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from recursid._files import write_text
from recursid.bench.settings.study import Job, Study


def estimate(output: Path, job: Job) -> None:
    from recursid.bench.running import write_job

    write_job(job, output)


def report(output: Path, study: Study) -> None:
    from recursid.bench.locations import job_file
    from recursid.bench.provenance import files_digest
    from recursid.bench.report.catalogue import study_files
    from recursid.bench.report.study import write_study

    write_study(study)
    write_text(output, files_digest(study_files(study)))
    current = {output, *(job_file(study["name"], job) for job in study["jobs"])}
    for outdated in set(filter(Path.is_file, output.parent.iterdir())) - current:
        outdated.unlink()


def record_runs(output: Path, studies: list[Study]) -> None:
    from recursid.bench.results import stored_results
    from recursid.bench.tracking import recording

    _log(output, studies, lambda study: recording.record_runs(stored_results(study)))


def record_files(output: Path, studies: list[Study]) -> None:
    from recursid.bench.report.catalogue import study_files
    from recursid.bench.tracking import recording

    _log(output, studies, lambda study: recording.record_files(study, study_files(study)))


def _log(output: Path, studies: list[Study], record: Callable[[Study], None]) -> None:
    from recursid.bench.tracking.server import failure_message, outage

    if message := outage():
        sys.exit(message)
    try:
        for study in studies:
            if study["entries"]:
                record(study)
    except Exception as error:
        sys.exit(failure_message(f"{type(error).__name__}: {error}"))
    write_text(output, "")


def main(snakemake: Any) -> None:
    gc.set_threshold(200_000)  # The imports and MLflow's rows make many objects, and little garbage.
    rules: dict[str, Any] = {rule.__name__: rule for rule in (estimate, report, record_runs, record_files)}
    rules[snakemake.rule](Path(snakemake.output[0]), **dict(snakemake.params.items()))


if __name__ == "__main__":
    main(globals()["snakemake"])
