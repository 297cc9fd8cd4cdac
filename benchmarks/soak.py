"""`AdaptiveARMAX` through 1e8 samples with every fault of a log, and a gain that keeps changing."""

import resource
import time

import numpy as np
import scipy.signal

import recursid
from benchmarks.measuring import header, row
from recursid.bench.plants import faults, signals
from recursid.scores.models import relative_error

BLOCK, BLOCKS, DELAY, NOISE = 100_000, 1000, 40, np.array([0.01])
A = np.poly(np.exp([-1 / 20, -1 / 7]))
B = np.append(np.zeros(DELAY + 1), [A.sum() / 2] * 2)
FAULTS = [
    faults.Gaps(0.002, 30),
    faults.Spikes(0.001, 50),
    faults.Quantised(0.2),
    faults.Stuck(300),
    faults.Sentinel(30, -9999),
]


def main() -> None:
    """The gain changes by half with each block. A tenth of a block is idle, and its load drifts and jumps once."""
    rng, estimator = np.random.default_rng(0), recursid.AdaptiveARMAX(2, delay=DELAY)
    state, load, step = np.zeros(DELAY + 2), 0.0, scipy.signal.lfilter(B, A, np.ones(150))
    errors, found, others, started = [], 0, 0, time.perf_counter()
    header(
        "Samples", "Blocks that end right", "Last step error", "Changes found", "Other alarms", "Peak MB", "µs a sample"
    )
    for block in range(BLOCKS):
        gain, u = 1.5 if block % 2 else 1.0, signals.random_steps(BLOCK, 1, rng, 50, -1, 1, 0.9)[:, 0]
        response, state = scipy.signal.lfilter(B, A, gain * u, zi=state)
        loads = load + np.cumsum(2e-4 * rng.normal(size=BLOCK)) + rng.normal(0, 0.3) * (np.arange(BLOCK) > BLOCK / 2)
        y, load = (50 + response + loads + NOISE * rng.normal(size=BLOCK))[:, None], loads[-1]
        for fault in FAULTS:
            fault.spoil(y, NOISE, rng)
        u[rng.integers(BLOCK, size=3)] = -9999
        estimator.run(u, y)
        alarms = [sample - block * BLOCK for sample in estimator.changes if sample >= block * BLOCK]
        hit = block > 0 and any(sample < 1000 for sample in alarms)
        found, others = found + hit, others + len(alarms) - hit
        errors.append(relative_error(estimator.model.step_response(150, squeeze=True), gain * step))
        if block + 1 in (10, 100, BLOCKS):
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            cost, right = (time.perf_counter() - started) / estimator.samples_seen, int(np.less(errors, 0.1).sum())
            row(f"{estimator.samples_seen:.0e}", right, errors[-1], found, others, peak, 1e6 * cost)
