"""recursid run: check the settings, then hand the study to Snakemake."""

import sys
from functools import partial
from pathlib import Path

from recursid.bench.failures import stored_failures
from recursid.bench.locations import errors_file, results_folder
from recursid.bench.planning import plan
from recursid.bench.plants.measured import use_folder
from recursid.bench.report.catalogue import PAPER_FIGURES, own_files
from recursid.bench.settings.study import Study
from recursid.bench.tracking.server import check_uri
from recursid.bench.workflow.debugging import original_errors, run_here
from recursid.bench.workflow.launching import last_plan, launch
from recursid.bench.workflow.workers import apart


def run(
    study: str,
    overrides: list[str],
    out: Path,
    cores: int | None,
    config_dir: Path | None,
    profile: str | None,
    records: Path | None = None,
    force: bool = False,
    debug: bool = False,
) -> int:
    use_folder(records)
    folder = str(config_dir.resolve()) if config_dir else None
    if debug:
        return _debug(study, overrides, folder, out / "debug")
    check_uri()
    studies = apart(partial(plan, study, overrides, folder))
    _check_files(studies)
    request = {"study": study, "overrides": overrides, "config_dir": folder}
    status = launch(request | {"force": force, "started_in": str(Path.cwd())}, studies, out, cores, profile)
    broken = [_tell_of_failures(each, out) for each in last_plan(study, out)]
    if status == 0:
        _tell_of_results(studies[-1], out)
    return status or int(any(broken))


def _debug(study: str, overrides: list[str], folder: str | None, out: Path) -> int:
    with original_errors():
        studies = plan(study, overrides, folder, timed=False)
        _check_files(studies)
        run_here(studies, out)
    _tell_of_results(studies[-1], out)
    return 0


def _check_files(studies: list[Study]) -> None:
    for study in studies:
        own_files(study)
        for absent in study["absent"]:
            print(f"recursid: {absent} The study goes on without it.", file=sys.stderr)
        for caution in study["cautions"]:
            print(f"recursid: {caution}", file=sys.stderr)


def _tell_of_failures(study: Study, out: Path) -> bool:
    """Returns whether a method failed on every seed, or none got a score."""
    failures = stored_failures(study, out)
    for line in failures.lines():
        print(line, file=sys.stderr)
    file = out / errors_file(study["name"])
    if failures.tracebacks() and file.exists():
        print(f"recursid: The tracebacks are in {file}. With --debug, the first error stops the run.", file=sys.stderr)
    return bool(failures.broken()) or failures.nothing_is_scored()


def _tell_of_results(study: Study, out: Path) -> None:
    figures = f" and {out / PAPER_FIGURES}" if study["settings"]["report"] == "paper" else ""
    print(f"The results are in {out / results_folder(study['name'])}{figures}; start with summary.md.")
