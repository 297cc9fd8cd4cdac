"""What the studies compute and write, run in this process."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from studies import planned, results, scores

from recursid.bench import statistics
from recursid.bench.locations import CONF, job_file
from recursid.bench.report.catalogue import study_files
from recursid.bench.report.study import write_study
from recursid.bench.running import write_job
from recursid.presentation import text


def test_scores_depend_neither_on_the_chunk_nor_on_other_methods():
    alone = scores("plain", "system=random", "input=noise", "methods=[adaptive]")
    among = scores("plain", "system=random", "input=noise", "methods=[rpbsid,adaptive]", "chunk=4")
    pd.testing.assert_frame_equal(alone, among[among["method"] == "adaptive"].reset_index(drop=True), check_exact=True)


@pytest.mark.parametrize(("fault", "status"), [("error", "error"), ("'nan'", "diverged"), ("1e9", "diverged")])
def test_a_failure_is_a_row_and_counts_as_the_worst(fault, status):
    table = scores("plain", "methods=[unreliable]", f"estimator.unreliable.fault={fault}", "seeds=20")
    fits = table[table["metric"] == "fit"]
    assert len(fits) == 20 and set(fits["status"]) == {"ok", status}
    summary = statistics.summary(table, []).set_index("metric")
    assert summary.loc["fit", "failed"] == (fits["status"] == status).sum()
    assert summary.loc["fit", "median"] == np.median(fits["value"].fillna(0))
    assert summary.loc["relative_error", "high"] == np.inf


def test_differences_are_paired_by_seed():
    found = results("plain", "methods=[oracle,known_noise]", "seeds=100", "metrics=[fit]")
    by_seed = found.metrics.pivot(index="seed", columns="method", values="value")
    gaps = by_seed["known_noise"] - by_seed["oracle"]
    row = statistics.differences(found).set_index("method").loc["known_noise"]
    exact = scipy.stats.quantile_test(gaps).confidence_interval()  # From order statistics, with no resampling
    assert row["difference"] == gaps.median()
    np.testing.assert_allclose([row["low"], row["high"]], exact, atol=0.25 * (exact.high - exact.low))


@pytest.mark.slow
def test_tuning_helps_and_does_not_see_the_reported_seeds():
    first, second = (
        results("plain", "methods=[rpbsid,rpbsid_tuned]", "tuning.seeds=3", "system=resonant", f"first_seed={seed}")
        for seed in (0, 50)
    )
    assert [each["chosen"] for each in first.scored.values()] == [each["chosen"] for each in second.scored.values()]
    errors = first.metrics.query("metric == 'relative_error'").groupby("method")["value"].median()
    assert errors["rpbsid_tuned"] < 0.9 * errors["rpbsid"]


@pytest.mark.slow
def test_prediction_error_recursions_never_diverge_on_the_two_tanks():
    table = scores(
        "paper", "methods=[armax,armax_forgetting,armax_extended,box_jenkins]", "metrics=[fit]", "curves=false"
    )
    assert (table["status"] == "ok").all()
    late = table[table["interval"] == "INT3"].groupby("method")["value"].min()
    assert late["box_jenkins"] > 70 and late.drop("box_jenkins").min() > 85


def written(name, *overrides):
    study = planned(name, "seeds=2", *overrides)
    for key, job in study["jobs"].items():
        write_job(job, job_file(name, key))
    write_study(study)
    assert all(path.stat().st_size for path in study_files(study))
    return pd.read_csv(f"results/{name}/metrics.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["tracking"],
        ["numerics"],
        ["peterka"],
        ["observer", "estimator.*.folds=2"],
        ["leaderboard", "methods=[oracle,adaptive,peterka_steady]"],
        ["input_signal"],
        ["field", "methods=[adaptive,arx]"],
        ["paper", "methods=[persistence]", "seeds=1"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_shipped_study_writes_all_its_files(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = written(*arguments)
    assert list(table.columns[:7]) == ["scenario", "method", "seed", "interval", "metric", "value", "status"]
    assert "error" not in set(table["status"])


def test_a_grid_gets_a_column_for_each_setting_and_failures_are_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = written("plain", "methods=[oracle,unreliable]", "noise.level=1,2", "input=square,prbs", "seeds=6")
    assert len(table.groupby(["noise.level", "input"])) == 4
    page = (tmp_path / "results/plain/summary.md").read_text()
    assert "of 6 failed" in page and r"RuntimeError: \<b\>gave up" in page


def test_text_stays_text():
    assert text.markdown("a|b <i> [x](y) known_noise") == r"a\|b \<i\> [x\](y) known_noise"
    assert text.latex(r"5 % \input{x}") == r"5 \% \textbackslash{}input\{x\}"
    assert [text.spreadsheet(each) for each in ("=1+1", "-1.5", "-1+1", 3)] == ["'=1+1", "-1.5", "'-1+1", 3]


@pytest.mark.slow
def test_an_early_start_brings_rpbsid_near_the_published_first_interval():
    table = scores("paper", "methods=[rpbsid_early]", "metrics=[fit]", "curves=false").query("interval == 'INT1'")
    published = pd.read_csv(CONF / "published/paper.csv").query("method == 'rpbsid' and interval == 'INT1'")
    assert (table.groupby("scenario")["value"].median() - published.set_index("scenario")["value"]).abs().max() < 7


@pytest.mark.slow
def test_our_adjustment_halves_the_error_from_the_printed_start():
    others = [f"~scenarios.{name}" for name in ("step", "sine", "printed_step", "measurements")]
    table = scores("observer", *others, "seeds=10", "metrics=[error_x3]", "estimator.*.folds=2")
    errors = table.groupby("method")["value"].median()
    assert max(errors["observer_prediction_error"], errors["observer_kalman"]) < 0.5 * errors["observer"]
    assert errors["observer_weighted"] < 0.7 * errors["observer_adjusting"]
