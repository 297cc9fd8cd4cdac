"""What the first release wrote and named."""

import pkgutil
from pathlib import Path

import hydra.utils
import pandas as pd
import pytest
import yaml
from studies import planned

from recursid.bench.locations import job_file
from recursid.bench.planning import plan
from recursid.bench.report.study import write_study
from recursid.bench.running import write_job

SAMPLE = Path(__file__).parents[1] / "samples/results/v1/forgetting"
TARGETS = {
    "bench.filters": "informed guessed",
    "bench.signals": "square prbs multisine noise step",
    "bench.systems": "two_tanks closed_loop abrupt_change random_stable",
    "bench.experiments.conditioning": "Problem Solver",
    "bench.experiments.observer": "DiagonalPlant ObserverDesign",
    "bench.experiments.tracking": "SteppedARX",
    "analysis.scores": "fit nees",
    "estimators.adaptation": "Window",
    "estimators.adaptive": "AdaptiveARMAX",
    "estimators.observer_design": "gershgorin_gain",
    "estimators.polynomial": "RecursiveARX",
    "identification.method": "PredictionError",
    "models.armax": "ARMAX",
}


@pytest.mark.parametrize("module", TARGETS)
def test_a_released_target_still_resolves(module):
    for name in TARGETS[module].split():
        target = f"recursid.{module}.{name}"
        assert pkgutil.resolve_name(target).__name__ == hydra.utils.get_object(target).__name__ == name


def test_a_results_folder_has_the_files_columns_and_numbers_of_format_1(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = planned("forgetting", "seeds=2", "methods=[unknown_noise,oracle]", "estimator.*.forgetting=0.9,1.0")
    for key, job in study["jobs"].items():
        write_job(job, job_file("forgetting", key))
    write_study(study)
    folder = tmp_path / "results/forgetting"
    for name in ("metrics.csv", "summary.csv", "differences.csv"):
        expected = pd.read_csv(SAMPLE / name)
        if name == "differences.csv":
            expected[["low", "high"]] = float("nan")  # The sample's intervals are of two seeds, which give none.
        pd.testing.assert_frame_equal(pd.read_csv(folder / name), expected, rtol=1e-5)
    assert list(pd.read_csv(folder / "cost.csv")) == list(pd.read_csv(SAMPLE / "cost.csv"))
    old, new = (yaml.safe_load((each / "config.yaml").read_text("utf-8")) for each in (SAMPLE, folder))
    assert old.keys() <= new.keys() and (new["format"], new["version"]) == (old["format"], old["version"])


def test_a_users_file_keeps_a_name_that_was_shipped_later(tmp_path):
    for file, text in {
        "estimator/river.yaml": "_target_: recursid.Persistence\nlabel: Mine",
        "study/wild.yaml": "seeds: 1\nmethods: [river, arx]",
    }.items():
        (tmp_path / file).parent.mkdir()
        (tmp_path / file).write_text(text)
    assert plan("wild", [], str(tmp_path))[0]["labels"] == {"river": "Mine", "arx": "ARX"}
