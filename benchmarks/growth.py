"""Time and memory against the length of the record, and time against the number of parameters."""

import sys
from functools import partial

import numpy as np

import recursid
from benchmarks.measuring import header, process, row, seconds

# Streams blocks of 10,000 samples and prints the microseconds for each sample.
_STREAM = """
import sys, time, recursid
from recursid.testing import example_record
u, y = example_record(samples=10_000)
estimator, blocks = eval("recursid." + sys.argv[1]), int(sys.argv[2]) // len(y)
estimator.run(u, y)
started = time.perf_counter()
for _ in range(blocks):
    estimator.run(u, y)
print(1e6 * (time.perf_counter() - started) / (blocks * len(y)))
"""


def main() -> None:
    header("Streaming", "µs a sample at 1e5", "at 1e7", "Ratio", "Peak MB at 1e5", "at 1e7")
    for made in ("CharacteristicFilter(2, forgetting=0.99)", "RPBSID()", "AdaptiveARMAX(2)"):
        runs = [process(sys.executable, "-c", _STREAM, made, samples) for samples in (10**5, 10**7)]
        short, long = (float(output.split()[-1]) for _, _, output in runs)
        row(f"`{made}`", short, long, long / short, *(round(megabytes) for _, megabytes, _ in runs))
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
        times = 1e6 * np.array(seconds(*works)) / 2000
        row(name, *times, np.polyfit(np.log(sizes), np.log(times), 1)[0])
