"""Clocks and the table that they print to."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

RECURSID = [sys.executable, "-m", "recursid"]
IMPORT_LIBRARIES = [sys.executable, "-c", "import numba, pandas, scipy.signal, matplotlib.pyplot"]

# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds(*works: Callable[[], Any], repeats: int = 7) -> list[float]:
    """The best time of each. They take turns, so that a slow spell of the machine hits all alike.

    A turn is two calls, since the first finds the caches filled with another's data.
    """
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in [turn for turn in enumerate(works) for _ in range(2)]:
            started = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def process(*command: Any, **environment: str) -> tuple[float, float, str]:
    """The seconds, the peak megabytes and the output of a command."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    done = subprocess.run(launch, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    elapsed, peak = map(float, done.stdout.split())
    return elapsed, peak / (1e6 if sys.platform == "darwin" else 1e3), done.stderr


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: Any) -> None:
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"
