"""`read_record` on logs with 30 % jitter, and on one whose stamps would make a grid past the limit."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import header, process, row

_READ = """
import sys, time, recursid.data.reader as reader
started = time.perf_counter()
try:
    reader.read_record(sys.argv[1], 2, 3, 1)
except ValueError as error:
    assert "the limit is" in str(error)
print(time.perf_counter() - started)
"""


def main() -> None:
    header("Rows", "Seconds", "µs a row", "Times `pandas.read_csv` in a new process", "Peak MB")
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        for rows, jump in ((10_000, 0), (100_000, 0), (1_000_000, 0), (10_000, 1e12)):
            stamps = np.arange(rows) + rng.uniform(-0.3, 0.3, rows)
            stamps[-1] += jump
            np.savetxt(log, np.column_stack([stamps, rng.normal(size=(rows, 2))]), "%.4f", ",")
            peer = process(sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", log)[0]
            whole, memory, output = process(sys.executable, "-c", _READ, log)
            name, time = f"{rows:,}" + (", refused" if jump else ""), float(output.split()[-1])
            row(name, time, 1e6 * time / rows, whole / peer, round(memory))
