"""recursid check: recompute a few seeds of every method, and compare them with the baseline."""

import faulthandler
import shlex
import sys
from collections.abc import Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from recursid.bench.baseline import moved, read_baseline, write_baseline
from recursid.bench.failures import Failures
from recursid.bench.locations import CONF
from recursid.bench.planning import plan
from recursid.bench.plants.measured import use_folder
from recursid.bench.results import Results
from recursid.bench.running import run_job, tallies
from recursid.bench.settings.study import Study

_SHOWN = 40


def check(
    overrides: list[str],
    accept: bool,
    baseline: Path | None,
    cores: int | None,
    config_dir: Path | None,
    records: Path | None = None,
    methods: Sequence[str] = (),
) -> int:
    if config_dir and baseline is None:
        raise ValueError("--config-dir needs --baseline, a file of your own")
    path = baseline or CONF / "baseline.csv"
    if not accept and not path.is_file():
        raise ValueError(f"there is no baseline at {path}; --accept writes one")
    use_folder(records)
    study = plan("check", overrides, str(config_dir.resolve()) if config_dir else None, only=methods)[0]
    if any(entry["swept"] for entry in study["entries"]):
        raise ValueError("sweep: a check takes one value for each setting")
    if study["uninstalled"]:
        print(f"recursid: Not checked, for want of a package: {', '.join(study['uninstalled'])}.", file=sys.stderr)
    unchecked = _unchecked_rows(path, study, methods)
    metrics, failures = _computed(study, cores or 2)
    for line in failures.lines():
        print(line, file=sys.stderr)
    broken = failures.scoreless() if accept else failures.broken()
    if broken:
        print(f"{', '.join(broken)} gave no score, so nothing was {'accepted' if accept else 'compared'}.")
        return 1
    if accept:
        write_baseline(metrics, path, unchecked)
        print(f"Accepted {len(metrics)} cells into {path}.")
        return 0
    tolerance = study["settings"]["tolerance"]
    lines = moved(metrics, path, **tolerance, ignored=set() if unchecked is None else set(unchecked["method"]))
    if not lines:
        within = "{relative:g} relative + {absolute:g}".format(**tolerance)
        print(f"All {len(metrics)} cells of {len(study['labels'])} methods are within {within} of the baseline.")
        return 0
    print("\n".join(lines[:_SHOWN]))
    if len(lines) > _SHOWN:
        print(f"… and {len(lines) - _SHOWN} more")
    paths = {"--baseline": baseline, "--config-dir": config_dir, "--records": records}
    command = _command_to_accept(paths, methods, overrides)
    print(f"Differences from the baseline: {len(lines)}. If they are intended, run `{command}`.")
    return 1


def _unchecked_rows(path: Path, study: Study, methods: Sequence[str]) -> pd.DataFrame | None:
    """The stored rows that this check neither compares nor replaces."""
    if not path.is_file() or not (methods or study["uninstalled"]):
        return None
    stored = read_baseline(path)
    if methods:
        return stored[~stored["method"].isin(study["labels"])]
    return stored[stored["method"].isin(study["uninstalled"])]


def _computed(study: Study, cores: int) -> tuple[pd.DataFrame, Failures]:
    jobs = list(study["jobs"].values())
    with ProcessPoolExecutor(cores, get_context("spawn"), faulthandler.enable) as pool:
        try:
            done = list(pool.map(run_job, jobs))
        except BrokenProcessPool:
            raise ChildProcessError("a method's process died, so nothing was checked") from None
    counted = [tallies(job, scored) for job, (scored, _) in zip(jobs, done, strict=True)]
    return Results(study, done).metrics, Failures(study, counted)


def _command_to_accept(paths: dict[str, Path | None], methods: Sequence[str], overrides: list[str]) -> str:
    words = ["recursid", "check", "--accept"]
    for option, path in paths.items():
        if path is not None:
            words += [option, str(path)]
    for method in methods:
        words += ["--method", method]
    return shlex.join([*words, *overrides])
