"""How long the studies take on two cores. `make paper` in a fresh clone needs git, and a package index."""

import os
import subprocess
import tempfile
from pathlib import Path

from benchmarks.measuring import IMPORT_LIBRARIES, RECURSID, header, process, row

ROOT = Path(__file__).parents[1]


def _study(name: str, *overrides: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        return process(*RECURSID, "run", name, "--out", out, "--cores", 2, *overrides)[0]


def _paper_in_a_fresh_clone() -> float:
    """No kernel and no package is cached."""
    os.environ.pop("MAKEFLAGS", None)
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        caches = {name: f"{folder}/{name}" for name in ("NUMBA_CACHE_DIR", "PIP_CACHE_DIR", "UV_CACHE_DIR")}
        return process("make", "-C", clone, "paper", PYTHONPATH="", **caches)[0]


def main() -> None:
    header("Work", "Seconds", "Times the libraries' import")
    peer = min(process(*IMPORT_LIBRARIES)[0] for _ in range(3))
    for name in ("paper", "ablations"):
        _study(name, "seeds=1")  # Fills the cache of kernels.
        time = _study(name)
        row(f"`recursid run {name}`", time, time / peer)
    time = _paper_in_a_fresh_clone()
    row("`make paper` in a fresh clone", time, time / peer)
