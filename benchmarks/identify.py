"""`recursid identify` on long logs: two inputs, two outputs, degree 2."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import RECURSID, header, process, row, verdict

# In a process of its own: a child's peak memory starts from its parent's.
_WRITE = """
import sys, numpy
from recursid.testing import example_record
table = numpy.hstack(example_record(2, 2, int(sys.argv[2])))
numpy.savetxt(sys.argv[1], table, "%.10g", ",", header="a,b,c,d", comments="")
"""


def main() -> None:
    header("Rows", "Seconds", "Times `pandas.read_csv`", "Peak MB", "Report MB", "Target")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        for rows in (1000, 100_000, 300_000, 1_000_000):
            process(sys.executable, "-c", _WRITE, log, rows)
            peer = process(sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", log)[0]
            columns = "--input", "a", "b", "--output", "c", "d"
            time, memory, _ = process(*RECURSID, "identify", log, *columns, "--degree", 2, "--out", folder)
            report = Path(folder, "report.html").stat().st_size / 1e6
            met = time < 60 and memory < 1000 and report < 5
            row(f"{rows:,}", time, time / peer, round(memory), report, verdict("60 s, 1 GB, 5 MB", met))
