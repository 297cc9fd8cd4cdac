"""`recursid track` on one core: rows a second, and memory, against a bare loop over the library."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

import recursid
from benchmarks.measuring import RECURSID, header, row, verdict

_LEAST_RATE = 20_000  # Rows a second
_MOST_GROWTH = 1.05

# The least that a program of the user's own would do: no stamps, no checks, no events and no state file.
_BARE_LOOP = """
import sys, recursid
plants = {}
next(sys.stdin)
for line in sys.stdin:
    name, _, u, y = line.split(",")
    if name not in plants:
        plants[name] = recursid.AdaptiveARMAX(2)
    plants[name].step(float(u), float(y))
"""


def _rows(plants: int, samples: int) -> Iterator[tuple[str, int, float, float]]:
    """Each plant has two lags of its own, random steps as its input, and noise on its output."""
    rng = np.random.default_rng(0)
    poles = rng.uniform([[0.8], [0.2]], [[0.97], [0.7]], (2, plants))
    u, first, second = np.zeros((3, plants))
    for k in range(samples):
        y = second + 0.05 * rng.normal(size=plants)
        u = np.where(rng.random(plants) < 0.05, rng.normal(size=plants), u)
        for plant, values in enumerate(zip(u.round(3).tolist(), y.round(4).tolist(), strict=True)):
            yield f"plant{plant}", 1_700_000_000 + k, *values
        second = poles[1] * second + (1 - poles[1]) * first
        first = poles[0] * first + (1 - poles[0]) * u


def _write(path: Path, plants: int, samples: int, as_json: bool) -> None:
    keys = ("plant", "t", "u", "y")
    with path.open("w") as file:
        if not as_json:
            print(*keys, sep=",", file=file)
        for cells in _rows(plants, samples):
            print(json.dumps(dict(zip(keys, cells, strict=True))) if as_json else ",".join(map(str, cells)), file=file)


def _run(command: list[str], stream: Path) -> tuple[float, list[float]]:
    """The seconds of the whole process, and its megabytes after each tenth of the stream."""
    content = stream.read_bytes()
    tenth = len(content) // 10 + 1
    megabytes = []
    started = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stdin is not None
        for first in range(0, len(content), tenth):
            process.stdin.write(content[first : first + tenth])
            megabytes.append(psutil.Process(process.pid).memory_info().rss / 1e6)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - started, megabytes


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    recursid.AdaptiveARMAX(2).step(0.0, 0.0)  # It compiles now, if it must.
    header(
        "Plants", "Rows", "Format", "Rows a second", "Bare loop", "Ratio", "MB after a fifth", "At the end", "Target"
    )
    for plants, samples, as_json in [(1, 10**6, False), (1000, 1000, False), (1000, 5000, False), (1000, 5000, True)]:
        with tempfile.TemporaryDirectory() as folder:
            stream = Path(folder) / "stream"
            _write(stream, plants, samples, as_json)
            columns = ["--time", "t", "--input", "u", "--output", "y", "--by", "plant"]
            seconds, megabytes = _run(
                [*RECURSID, "track", "-", *columns, "--degree", "2", "--state", f"{folder}/state"], stream
            )
            _write(stream, plants, samples, as_json=False)
            bare_seconds, _ = _run([sys.executable, "-c", _BARE_LOOP], stream)
        rate = plants * samples / seconds
        is_met = rate >= _LEAST_RATE and megabytes[-1] <= _MOST_GROWTH * megabytes[1]
        row(
            plants,
            f"{plants * samples:,}",
            "JSON" if as_json else "CSV",
            f"{rate:,.0f}",
            f"{plants * samples / bare_seconds:,.0f}",
            bare_seconds / seconds,
            round(megabytes[1]),
            round(megabytes[-1]),
            verdict(f"{_LEAST_RATE:,} and flat", is_met),
        )
