"""Time and memory against the length of the record, time against the number of parameters, and the longest pause."""

import sys
import tempfile
import time
from functools import partial

import numpy as np

import recursid
from benchmarks.measuring import header, process, row, seconds
from recursid.testing import example_record

_BLOCK = 10_000
_STREAM = f"""
import sys, recursid
from recursid.testing import example_record
u, y = example_record(samples={_BLOCK})
estimator = eval("recursid." + sys.argv[1])
for _ in range(int(sys.argv[2]) // len(y)):
    estimator.run(u, y)
estimator.save(sys.argv[3])
"""


def main() -> None:
    """Each estimator streams in a process of its own. The two states that it reaches are then timed in turn."""
    header("Streaming", "µs a sample after 1e5", "after 1e7", "Ratio", "Peak MB at 1e5", "at 1e7")
    record = example_record(samples=_BLOCK)
    for made in ("CharacteristicFilter(2, forgetting=0.99)", "RPBSID()", "AdaptiveARMAX(2)"):
        works, peaks = [], []
        with tempfile.TemporaryDirectory() as folder:
            for samples in (10**5, 10**7):
                peaks.append(round(process(sys.executable, "-c", _STREAM, made, samples, f"{folder}/state.json")[1]))
                works.append(partial(recursid.load(f"{folder}/state.json").run, *record))
        early, late = (1e6 * each / _BLOCK for each in seconds(*works, repeats=25))
        row(f"`{made}`", early, late, late / early, *peaks)
    print()
    sizes, rng = [32, 64, 128, 256], np.random.default_rng(0)
    header("µs a sample at n parameters", *map(str, sizes), "Exponent")
    makers = {
        "`RLS`": recursid.RLS,
        "`CharacteristicFilter`": lambda n: recursid.CharacteristicFilter(1, n_inputs=n // 2 - 1),
    }
    for name, make in makers.items():
        works = [
            partial(each.run, rng.normal(size=(2000, each.n_inputs)), rng.normal(size=2000))
            for each in map(make, sizes)
        ]
        times = 1e6 * np.array(seconds(*works, repeats=15)) / 2000
        row(name, *times, np.polyfit(np.log(sizes), np.log(times), 1)[0])
    print()
    header("`AdaptiveARMAX`", "Median sample, µs", "Slowest sample, ms", "Ratio")
    for degree, n_inputs, n_outputs in ((1, 1, 1), (2, 1, 1), (2, 2, 2), (2, 3, 6), (4, 3, 6)):
        times = np.min([_sample_times(degree, n_inputs, n_outputs) for _ in range(3)], axis=0)
        row(
            f"Degree {degree}, {n_inputs} × {n_outputs}",
            1e6 * np.median(times),
            1e3 * times.max(),
            times.max() / np.median(times),
        )


def _sample_times(degree: int, n_inputs: int, n_outputs: int) -> list[float]:
    """On random steps into slow lags, for longer than a refit can reach back."""
    rng = np.random.default_rng(0)
    u = np.repeat(rng.uniform(-1, 1, (100, n_inputs)), 50, axis=0)
    plant = recursid.StateSpace(
        np.diag(rng.uniform(0.9, 0.99, n_outputs)), 0.05 * rng.normal(size=(n_outputs, n_inputs)), np.eye(n_outputs)
    )
    y = plant.simulate(u) + 0.05 * rng.normal(size=(len(u), n_outputs))
    estimator = recursid.AdaptiveARMAX(degree, n_inputs, n_outputs)
    times = []
    for sample in zip(u, y, strict=True):
        started = time.perf_counter()
        estimator.step(*sample)
        times.append(time.perf_counter() - started)
    return times[1:]  # The first also sets the estimator's calls up.
