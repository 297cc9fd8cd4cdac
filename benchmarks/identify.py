"""`recursid identify` on logs of one input and output with no settings, and of two of each at degree 2."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import RECURSID, header, process, row, verdict
from recursid import ARMAX
from recursid.testing import example_record

_LOGS = ((3000, 1, 10), (1_000_000, 1, 60), (100_000, 2, 60), (1_000_000, 2, 60))  # rows, channels, seconds


def main() -> None:
    header("Rows", "Channels", "Seconds", "Times `pandas.read_csv`", "Peak MB", "Report MB", "Target")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        process(*RECURSID, "example", log)
        process(*RECURSID, "identify", log, "--input", "power", "--output", "temperature", "--out", folder)  # Compiles.
        for rows, channels, allowed in _LOGS:
            np.savetxt(log, np.hstack(example_record(2, 2, rows) if channels == 2 else _late(rows)), "%.10g", ",")
            peer = process(sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", log)[0]
            options = (
                ["--input", 1, 2, "--output", 3, 4, "--degree", 2] if channels == 2 else ["--input", 1, "--output", 2]
            )
            time, memory, _ = process(*RECURSID, "identify", log, *options, "--out", folder)
            report = Path(folder, "report.html").stat().st_size / 1e6
            met = verdict(f"{allowed} s, 1 GB, 5 MB", time < allowed and memory < 1000 and report < 5)
            row(f"{rows:,}", f"{channels} × {channels}", time, time / peer, round(memory), report, met)


def _late(rows: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    u = np.repeat(rng.uniform(-1, 1, (rows // 100, 1)), 100, axis=0)
    y = ARMAX([-0.76, 1.75], [0.01, 0.01], delay=40).simulate(u)
    return u, y + 0.02 * rng.normal(size=y.shape)
