"""`make test` runs the whole check. These show that it can fail."""

import pandas as pd
import pytest

from recursid.bench.baseline import moved, write_baseline
from recursid.bench.locations import CONF
from recursid.cli import main

OTHERS = [
    f"~scenarios.{name}"
    for name in ("two_by_two", "closed_loop", "model", "batch", "tracking", "conditioning", "observer")
]
TWO = "methods=[known_noise,known_noise_forgetting]"


@pytest.fixture
def baseline(tmp_path):
    """The committed values of two methods on the two tanks."""
    table = pd.read_csv(CONF / "baseline.csv").query("scenario == 'two_tanks' and method.str.startswith('known')")
    write_baseline(table, tmp_path / "baseline.csv")
    return tmp_path / "baseline.csv"


def check(baseline, *arguments):
    return main(["check", "--baseline", str(baseline), "--cores", "1", *OTHERS, TWO, *arguments])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("estimator.known_noise_forgetting.forgetting=0.909", "method=known_noise_forgetting seed=0 interval=late"),
        ("estimator.known_noise.past_noise_scale=-1", "moved by +"),
        ("methods=[known_noise]", "known_noise_forgetting: 8 cells in the baseline but missing now"),
    ],
)
def test_a_change_fails_and_is_named(baseline, capsys, change, message):
    assert check(baseline, change) == 1
    assert message in capsys.readouterr().out


def test_no_change_passes_and_accepting_stores_one(baseline):
    before = pd.read_csv(baseline)
    assert check(baseline) == 0
    assert check(baseline, "--accept", "noise.level=2") == 0
    assert len(moved(before, baseline, 1e-6, 0)) == len(before)


def test_a_new_failure_is_a_difference(baseline):
    table = pd.read_csv(baseline)
    table.loc[0, ["value", "status"]] = float("nan"), "diverged"
    (line,) = moved(table, baseline, 1e-6, 0)
    assert line.endswith("status ok -> diverged")
