"""This checkout against the first release, in turn and in the same environment. It needs git, and the network."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.measuring import RECURSID, header, process, row, verdict

ROOT, RELEASE = Path(__file__).parents[1], "fc12b38"
FIRST = {
    "RLS": "recursid.RLS(2).update([1, 2], 3)",
    "CharacteristicFilter": "recursid.CharacteristicFilter(2).update(1, 2)",
    "AdaptiveARMAX": "recursid.AdaptiveARMAX(2).update(1, 2)",
}
_LOOP = """
import timeit, numpy, recursid
from recursid.testing import example_record
u, y = (each[:, 0] for each in example_record(1, 1, {samples}))
def live():
    estimator = recursid.AdaptiveARMAX(2)
    for u_k, y_k in zip(u.tolist(), y.tolist()):
        estimator.predict(u_k)
        estimator.update(u_k, y_k)
def run():
    recursid.AdaptiveARMAX(2).run(u, y)
print(1e6 * min(timeit.repeat({work}, number=1, repeat=4)) / len(y))
"""


def _compare(name: str, target: float | None, measure: Callable[[Path], float], trees: list[Path], turns: int) -> None:
    then, now = map(min, zip(*([measure(tree) for tree in trees] for _ in range(turns)), strict=True))
    row(name, then, now, f"{now / then:.2f}", verdict(f"{target:.2f}", now <= target * then) if target else "")


def _in(tree: Path, *command: object, **environment: str) -> tuple[float, float, str]:
    return process(*command, PYTHONPATH=str(tree / "src"), **environment)


def _study(name: str, *overrides: str) -> Callable[[Path], float]:
    def measure(tree: Path) -> float:
        with tempfile.TemporaryDirectory() as out:
            return _in(tree, *RECURSID, "run", name, "--out", out, "--cores", 2, *overrides)[0]

    return measure


def _compiling(code: str) -> Callable[[Path], float]:
    def measure(tree: Path) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return _in(tree, sys.executable, "-c", f"import recursid; {code}", NUMBA_CACHE_DIR=cache)[0]

    return measure


def _loop(work: str, samples: int) -> Callable[[Path], float]:
    return lambda tree: float(_in(tree, sys.executable, "-c", _LOOP.format(work=work, samples=samples))[2].split()[-1])


def _fresh(tree: Path) -> float:
    """No kernel and no package is cached."""
    with tempfile.TemporaryDirectory() as cache:
        empty = {"NUMBA_CACHE_DIR": cache, "PIP_CACHE_DIR": f"{cache}/pip", "UV_CACHE_DIR": f"{cache}/uv"}
        return process("make", "-C", tree, "paper", PYTHONPATH="", **empty)[0]


def main() -> None:
    header("Work", RELEASE, "Now", "Ratio", "Target")
    os.environ.pop("MAKEFLAGS", None)
    with tempfile.TemporaryDirectory() as folder:
        trees = [Path(folder, name) for name in (RELEASE, "HEAD")]
        for tree in trees:
            subprocess.run(["git", "clone", "--quiet", ROOT, tree], check=True)
            subprocess.run(["git", "-C", tree, "checkout", "--quiet", tree.name], check=True)
        _compare("`make paper` in a fresh clone, s", 1 / 2, _fresh, trees, 1)
        for name, code in FIRST.items():
            _compare(f"First `{name}` estimate, compiling, s", 1 / 2, _compiling(code), trees, 1)
        for tree in trees:  # Fills the cache of kernels.
            _study("leaderboard", "seeds=1", "methods=[known_noise,rpbsid,armax,arx,peterka,adaptive,oracle]")(tree)
        _compare("`recursid run paper`, s", 1 / 3, _study("paper"), trees, 2)
        _compare("`recursid run ablations`, s", 1 / 3, _study("ablations"), trees, 1)
        _compare("`AdaptiveARMAX(2)`, `predict` then `update`, µs", 1 / 10, _loop("live", 20_000), trees, 3)
        _compare("`AdaptiveARMAX(2).run`, µs a sample", 1.5, _loop("run", 100_000), trees, 5)
        _compare("The same over the first 3,000 samples", None, _loop("run", 3000), trees, 3)
