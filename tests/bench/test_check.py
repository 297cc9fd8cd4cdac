"""`make test` runs the whole check. These show that it can fail."""

import shlex

import pandas as pd
import pytest
from own_folder import write_method

from recursid.bench.baseline import moved, write_baseline
from recursid.bench.locations import CONF
from recursid.cli import main

OTHERS = [
    f"~scenarios.{name}"
    for name in ("two_by_two", "closed_loop", "model", "batch", "drawn", "tracking", "conditioning", "observer")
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


@pytest.mark.slow
def test_one_method_is_checked_and_accepted_alone_by_the_command_that_is_advised(baseline, capsys):
    before = pd.read_csv(baseline)
    words = ["check", "--baseline", str(baseline), "--cores", "1", "--method", "rls"]
    assert main(words) == 1
    difference, advice = capsys.readouterr().out.splitlines()
    assert difference == "rls: 4 cells not in the baseline (tracking)"
    command = shlex.split(advice.split("`")[1])
    assert command == ["recursid", "check", "--accept", "--baseline", str(baseline), "--method", "rls"]
    assert main(command[1:]) == 0
    after = pd.read_csv(baseline)
    pd.testing.assert_frame_equal(after[: len(before)], before)
    assert after["method"][len(before) :].tolist() == ["rls"] * 4


def test_an_unknown_method_is_refused(baseline, capsys):
    assert check(baseline, "--method", "nonesuch") == 2
    assert "nonesuch is in no scenario" in capsys.readouterr().err


@pytest.mark.slow
def test_a_method_that_fails_on_every_seed_is_not_accepted(baseline, tmp_path, capsys):
    write_method(tmp_path, "class Method(Constant):\n    def update(self, u, y): raise KeyError('gain')")
    before = baseline.read_text()
    assert check(baseline, "--accept", "--config-dir", str(tmp_path), "methods=[mine]") == 1
    assert baseline.read_text() == before
    assert "mine failed on every seed, first on seed 0: KeyError: 'gain'" in capsys.readouterr().err


@pytest.mark.slow
def test_a_method_whose_package_is_absent_is_not_missed(baseline, tmp_path, capsys):
    source = "from recursid.bench.settings.building import NotInstalled\ndef Method(): raise NotInstalled('absent')"
    write_method(tmp_path, source)
    baseline.write_text(baseline.read_text().replace("known_noise_forgetting", "mine"))
    assert check(baseline, "--config-dir", str(tmp_path), "methods=[known_noise,mine]") == 0
    assert "for want of a package: mine" in capsys.readouterr().err
