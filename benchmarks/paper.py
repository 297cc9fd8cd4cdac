"""The time of `recursid run paper`, and where it goes."""

import tempfile
import time
from typing import Any
from unittest import mock

from benchmarks.measuring import RECURSID, header, process, row, verdict
from recursid.bench.planning import plan
from recursid.bench.running import run_job


def _wall(seeds: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        return process(*RECURSID, "run", "paper", "--out", out, "--cores", 2, f"seeds={seeds}")[0]


def _computing() -> tuple[float, float]:
    """The seconds that all jobs take in one warm process, and the part of them inside SIPPY."""
    for job in plan("paper", ["seeds=1"])[0]["jobs"].values():
        run_job(job)
    import sippy_unipi

    original, inside = sippy_unipi.system_identification, []

    def timed(*arguments: Any, **options: Any) -> Any:
        started = time.perf_counter()
        found = original(*arguments, **options)
        inside.append(time.perf_counter() - started)
        return found

    jobs = plan("paper")[0]["jobs"].values()
    with mock.patch.object(sippy_unipi, "system_identification", timed):
        started = time.perf_counter()
        for job in jobs:
            run_job(job)
    return time.perf_counter() - started, sum(inside)


def main() -> None:
    computing, sippy = _computing()
    fixed, usual, tenfold = _wall(1), _wall(200), _wall(2000)
    header("`recursid run paper` on two cores", "Seconds", "Share or ratio", "Target")
    row("200 seeds", usual, "", verdict("60 s", usual <= 60))
    shares = {
        "Start-up and drawing: the run with one seed": fixed,
        "SIPPY": sippy / 2,
        "Our simulation, estimators and scores": (computing - sippy) / 2,
        "The rest: per-seed values into MLflow, and the bootstrap": usual - fixed - computing / 2,
    }
    for name, share in shares.items():
        row(name, share, f"{share / usual:.0%}", "")
    row("2,000 seeds", tenfold, f"{tenfold / usual:.1f}×", verdict("10×", tenfold <= 10 * usual))
