"""How long a new process takes to be of use, with its kernels compiled for the first time and with them cached."""

import statistics
import sys
import tempfile
from typing import Any

from benchmarks.measuring import IMPORT_LIBRARIES, RECURSID, header, process, row, verdict

_TURNS = 5
_FIRST_ESTIMATES = {
    "RLS": "recursid.RLS(2).update([1, 2], 3)",
    "CharacteristicFilter": "recursid.CharacteristicFilter(2).update(1, 2)",
    "AdaptiveARMAX": "recursid.AdaptiveARMAX(2).update(1, 2)",
}


def _measure(command: list[Any], compilations: int = 1) -> tuple[float, float, float]:
    """The median seconds with an empty cache, with a full one, and of the import. They take turns."""
    compiling, cached, peer = [], [], []
    for _ in range(compilations):
        with tempfile.TemporaryDirectory() as cache:
            compiling.append(process(*command, NUMBA_CACHE_DIR=cache)[0])
            for _ in range(_TURNS):
                peer.append(process(*IMPORT_LIBRARIES)[0])
                cached.append(process(*command, NUMBA_CACHE_DIR=cache)[0])
    return statistics.median(compiling), statistics.median(cached), statistics.median(peer)


def main() -> None:
    header("New process", "First time, s", "Later, s", "Import, s", "First time, ratio", "Later, ratio", "Target")
    with tempfile.TemporaryDirectory() as folder:
        log = f"{folder}/simulated.csv"
        process(*RECURSID, "example", log)
        columns = ["--time", "time", "--input", "power", "--output", "temperature"]
        first, later, peer = _measure([*RECURSID, "identify", log, *columns, "--out", folder], compilations=3)
    met = verdict("12 and 2.5", first <= 12 * peer and later <= 2.5 * peer)
    row("`recursid identify` of the example", first, later, peer, first / peer, later / peer, met)

    for name, code in _FIRST_ESTIMATES.items():
        first, later, peer = _measure([sys.executable, "-c", f"import recursid; {code}"])
        row(f"First `{name}` estimate", first, later, peer, first / peer, later / peer, verdict("2 s", later < 2))

    first, later, peer = _measure([*RECURSID, "--help"])
    row("`recursid --help`", first, later, peer, first / peer, later / peer, verdict("0.5 s", later < 0.5))
