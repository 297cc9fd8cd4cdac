"""`AdaptiveARMAX` against that of the last release, which is taken from this checkout's history."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.measuring import header, process, row, verdict

RELEASE = "769188a"
ROOT = Path(__file__).parents[1]
_TURNS = 3

# It prints the seconds of compiling, and the microseconds of a sample in a short record, a long one, and by `step`.
_MEASURE = """
import time, numpy as np, recursid
rng = np.random.default_rng(0)
u = np.repeat(rng.normal(size=10_000), 20)
y = recursid.ARMAX([-0.8, 1.78], [0.01, 0.01], noise_gain=0).simulate(u, squeeze=True) + 0.02 * rng.normal(size=len(u))

def best(work, repeats):
    times = []
    for _ in range(repeats):
        estimator = recursid.AdaptiveARMAX(2)
        started = time.process_time()
        work(estimator)
        times.append(time.process_time() - started)
    return min(times)

def steps(estimator):
    for sample in zip(u[:50_000].tolist(), y[:50_000].tolist()):
        estimator.step(*sample)

print(best(lambda each: each.step(0.0, 0.0), 1))
print(best(lambda each: each.run(u[:3000], y[:3000]), 5) / 3000 * 1e6)
print(best(lambda each: each.run(u, y), 3) / len(u) * 1e6)
print(best(steps, 3) / 50_000 * 1e6)
"""
_TARGETS = {
    "Compiling, s": 0.6,
    "`run` of 3,000 samples, µs a sample": 0.7,
    "`run` of 200,000 samples, µs a sample": 0.7,
    "50,000 calls of `step`, µs each": 0.7,
}


def _measure(source: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        _, _, printed = process(sys.executable, "-c", _MEASURE, PYTHONPATH=str(source), NUMBA_CACHE_DIR=cache)
    return list(map(float, printed.splitlines()[-len(_TARGETS) :]))


def main() -> None:
    archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        print(f"This checkout's history lacks {RELEASE}.")
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
        turns = [(_measure(ROOT / "src"), _measure(Path(folder) / "src")) for _ in range(_TURNS)]
    header("Work", "Now", RELEASE, "Ratio", "Target")
    for index, (work, target) in enumerate(_TARGETS.items()):
        now = min(ours[index] for ours, _ in turns)
        before = min(theirs[index] for _, theirs in turns)
        row(work, now, before, now / before, verdict(str(target), now <= target * before))
