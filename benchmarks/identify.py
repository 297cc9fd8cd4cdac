"""`recursid identify` on long logs: two inputs, two outputs, degree 2."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import RECURSID, header, process, row, verdict
from recursid.testing import example_record


def main() -> None:
    header("Rows", "Seconds", "Times `pandas.read_csv`", "Peak MB", "Report MB", "Target")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        for rows in (1000, 100_000, 300_000, 1_000_000):
            np.savetxt(log, np.hstack(example_record(2, 2, rows)), "%.10g", ",", header="a,b,c,d", comments="")
            peer = process(sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", log)[0]
            columns = "--input", "a", "b", "--output", "c", "d"
            time, memory, _ = process(*RECURSID, "identify", log, *columns, "--degree", 2, "--out", folder)
            report = Path(folder, "report.html").stat().st_size / 1e6
            met = time < 60 and memory < 1000 and report < 5
            row(f"{rows:,}", time, time / peer, round(memory), report, verdict("60 s, 1 GB, 5 MB", met))
