"""What each extension in `kernels/compiler/` gains. Each figure is the processor time of a new process."""

import sys
import tempfile

from benchmarks.measuring import header, process, row

# Each prints one time.
_START = """
import time
import numpy as np
import recursid
def seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started
def best(work):
    return min(seconds(work) for _ in range(30))
def record(n_inputs, samples):
    rng = np.random.default_rng(0)
    return rng.normal(size=(samples, n_inputs)), rng.normal(size=samples)
"""
_FIRST_RUN = """
estimator = recursid.{}
print(seconds(lambda: estimator.run(*record(1, 50))))
"""
_LONG_RUN = """
estimator = recursid.RLS({0})
u, y = record({0}, 50_000)
print(1e6 * best(lambda: estimator.run(u, y)) / len(y))
"""
_STEPS = """
estimator = recursid.RecursiveARMAX(2, 2, 2)
print(1e3 * best(lambda: [estimator.step(1.0, 0.5) for _ in range(1000)]))
"""

# Each turns one extension off.
_NO_LINKING = """
from recursid.kernels.compiler import linking
linking.FOR_HELPERS = linking.FOR_LARGE_KERNELS = linking.Compiler
linking.compile_once_for_all_values = lambda helper: None
"""
_NO_REFERENCES = """
from recursid.core.state import Handles
Handles.to = lambda self, target: target
"""
_NO_LANES = """
from recursid.kernels.numerics import wide
wide._SMALL = 10**9
"""
_NO_STACK = """
import numba
from recursid.kernels.methods import regression
@numba.njit(error_model="numpy", _nrt=False)
def run(state, work, samples):
    own, n = state.regression, len(work.unrolled)
    if samples.u.shape[1] == own.theta.shape[1] == own.diagonal.shape[1] == own.columns.shape[2] == n:
        if samples.covariance.shape[1] == samples.y.shape[1] == work.rows.shape[1] == 1 and work.vectors.shape[1] == n:
            u, y, mean, covariance, history = samples.u, samples.y, samples.mean, samples.covariance, samples.history
            regression._run(state, u, y, mean, covariance, history, work.vectors, work.rows)
regression.run = run
"""

_ADAPTIVE = _FIRST_RUN.format("AdaptiveARMAX(2)")
_CASES = (
    ("linking", "Compiling `AdaptiveARMAX`, s", _ADAPTIVE, _NO_LINKING),
    ("references", "Compiling `RecursiveARMAX`, s", _FIRST_RUN.format("RecursiveARMAX(2, 2, 2)"), _NO_REFERENCES),
    ("references", "`RecursiveARMAX.step`, µs", _STEPS, _NO_REFERENCES),
    ("lanes", "`RLS(32).run`, µs a sample", _LONG_RUN.format(32), _NO_LANES),
    ("stack", "`RLS(6).run`, µs a sample", _LONG_RUN.format(6), _NO_STACK),
)


def _measure(code: str, cache: str, prelude: str = "") -> float:
    output = process(sys.executable, "-c", _START + prelude + code, NUMBA_CACHE_DIR=cache)[2]
    return float(output.split()[-1])


def _uncached(code: str, prelude: str = "") -> float:
    with tempfile.TemporaryDirectory() as cache:
        return _measure(code, cache, prelude)


def main() -> None:
    header("Extension", "Work", "With it", "Without", "Gain")
    for name, work, code, turned_off in _CASES:
        with_it, without = _uncached(code), _uncached(code, turned_off)
        row(name, work, with_it, without, f"{without / with_it:.2f}×")
    with tempfile.TemporaryDirectory() as cache:
        without, with_it = _measure(_ADAPTIVE, cache), _measure(_ADAPTIVE, cache)
    row("cache", "First `AdaptiveARMAX.run` of a process, s", with_it, without, f"{without / with_it:.0f}×")
