"""Five records of real plants. Their terms do not let this project carry them: docs/adaptive.md names the sources."""

import os
from pathlib import Path

import pytest

import recursid as r

FOLDER = os.environ.get("RECURSID_RECORDS")

# Inputs, outputs, degree, and the best fit of recursive ARX at λ = 1, 0.99 and 0.95 and of SIPPY's three methods
RECORDS = {
    "dryer.dat": ([1], [2], 4, 95.45),
    "glassfurnace.dat": ([2, 3, 4], [5, 6, 7, 8, 9, 10], 2, 88.74),
    "robot_arm.dat": ([1], [2], 6, 99.85),
    "gas-furnace.csv": (["InputGasRate"], ["CO2"], 4, 88.01),
    "dataBenchmark.csv": (["uEst"], ["yEst"], 3, 98.18),
}


@pytest.mark.skipif(not FOLDER, reason="set RECURSID_RECORDS to the folder of the measured records")
@pytest.mark.parametrize("name", RECORDS)
def test_adaptive_matches_the_best_baseline(name):
    inputs, outputs, degree, best = RECORDS[name]
    record = r.read_record(Path(FOLDER, name), inputs, outputs)
    prediction, half = (
        r.AdaptiveARMAX(degree, len(inputs), len(outputs)).run(record.u, record.y).prediction,
        len(record.y) // 2,
    )
    fit = r.fit(record.y[half:], prediction[half:])
    print(f"{name}: fit {fit:.2f}, error ratio {(100 - fit) / (100 - best):.3f}")
    assert 100 - fit <= 1.03 * (100 - best)
