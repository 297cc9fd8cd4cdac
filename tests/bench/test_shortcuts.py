"""What a study does for speed gives what the plain way does."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import yaml
from studies import scores

from recursid.bench import statistics
from recursid.bench.experiments import prediction
from recursid.bench.planning import plan
from recursid.bench.results import Results
from recursid.bench.running import run_job
from recursid.bench.tracking import bulk, recording


@pytest.mark.parametrize("seeds", [2, 7, 200])
def test_the_bootstrap_is_scipys(seeds):
    gaps = np.random.default_rng(seeds).standard_cauchy(seeds)
    found = scipy.stats.bootstrap((gaps,), np.median, n_resamples=1999, method="percentile", batch=1, rng=0)
    np.testing.assert_allclose(statistics.paired_median(gaps), [np.median(gaps), *found.confidence_interval])


def test_reusing_estimators_and_simulations_changes_nothing(monkeypatch):
    settings = "paper", "seeds=3", "fault=gaps", "methods=[adaptive,known_noise,rpbsid,armax,oracle,persistence]"
    reused = scores(*settings)
    monkeypatch.setattr(prediction, "simulation", lambda cell, seed, make: make())
    monkeypatch.setattr(prediction._estimators, "fresh", lambda settings, plant, make: make())
    pd.testing.assert_frame_equal(scores(*settings), reused, check_exact=True)


def test_mlflow_reads_a_run_that_was_written_in_bulk_as_one_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = plan("forgetting", ["seeds=3", "methods=[arx]", "estimator.*.forgetting=0.9,1.0"])[0]
    results = Results(study, map(run_job, study["jobs"].values()))

    def logged(name):
        study["name"] = name
        recording.record_runs(results)
        client, found = recording.client(), {}
        for run in client.search_runs([client.get_experiment_by_name(name).experiment_id]):
            key = run.info.run_id
            history = [(each.step, each.value) for each in client.get_metric_history(key, "per_seed/INT3/fit")]
            config = yaml.safe_load(Path(client.download_artifacts(key, "config.yaml")).read_text())
            found[run.info.run_name] = run.info.status, run.data.to_dictionary(), history, config
        return found

    quick = logged("quick")
    monkeypatch.setattr(bulk, "_RUN", "insert into another_schema values (?)")
    assert len(quick) == 4 and logged("plain") == quick
