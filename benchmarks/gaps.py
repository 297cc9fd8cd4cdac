"""The table of docs/gaps.md, on the logs of the tests."""

import numpy as np

from benchmarks.measuring import header, row
from tests import gappy

SEEDS = range(200)


def main() -> None:
    header("Method", "Runs over 1.2", "Worst ratio", "Runs over 10 deviations", "Worst", "Logs over 10 without gaps")
    for method, make in gappy.METHODS.items():
        ratios, errors = np.array([list(gappy.harm(method, seed).values()) for seed in SEEDS]).T
        surprised = 0
        for plant, u, y in map(gappy.draw_log, SEEDS):
            estimator = make(plant)
            y = y[:, : estimator.n_outputs]
            surprised += int(gappy.deviations(y, estimator.run(u, y))[gappy.START :].max() > 10)
        row(f"`{method}`", (ratios > 1.2).sum(), ratios.max(), (errors > 10).sum(), errors.max(), surprised)
