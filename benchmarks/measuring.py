"""Clocks and the table that they print to."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

RECURSID = [sys.executable, "-m", "recursid"]


def seconds(*works: Callable[[], Any], repeats: int = 7) -> list[float]:
    """The best time of each. They take turns, so that a slow spell of the machine hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def process(*command: Any, **environment: str) -> tuple[float, float, str]:
    """The seconds, the peak megabytes and the output of a command."""
    started = time.perf_counter()
    child = subprocess.Popen(
        list(map(str, command)), env=os.environ | environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    output = child.stdout.read() if child.stdout else ""
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(output)
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: Any) -> None:
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"
