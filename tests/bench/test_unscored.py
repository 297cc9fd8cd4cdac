"""What a study cannot score, it says."""

import pytest
from own_folder import small_results, small_study, write_method
from studies import results

from recursid.bench.failures import Failures
from recursid.bench.report.findings import Findings
from recursid.bench.running import run_job, tallies
from recursid.cli import main

LEVEL = """
class Method(Constant):
    def __init__(self, level=0.0):
        self.level = level

    def predict(self, u):
        return self.level
"""
TUNED = "tune: {level: [50.0, 0.0]}"
IN_A_LOOP = "methods=[adaptive]", "operation=pi_many", "seeds=6"


def failures_of(study):
    return Failures(study, [tallies(job, run_job(job)[0]) for job in study["jobs"].values()])


def test_a_method_without_a_model_is_tuned_by_its_predictions(tmp_path):
    write_method(tmp_path, LEVEL, TUNED)
    notes = Findings(small_results(tmp_path, "tuned_by=step_error")).notes()
    assert notes == ["mine in main: tuned to level = 0.0, by rmse, since it gets no step_error"]


def test_a_method_that_no_metric_could_tune_is_not_called_tuned(tmp_path):
    write_method(tmp_path, LEVEL, TUNED)
    notes = Findings(small_results(tmp_path, "operation=pi_many", "operation.pi_many.same_sample=1")).notes()
    assert "not tuned" in notes[0]


def test_seeds_whose_predictions_are_not_scored_are_counted():
    found = results("plain", *IN_A_LOOP, "operation.pi_many.same_sample=0.5")
    waiting = (found.draws()["drawn controller"] == "next_sample").sum()
    assert 0 < waiting < 6
    (note,) = Findings(found).notes()
    assert f"scored on {waiting} of 6 seeds. A prediction is not scored where the controller acts in the same" in note

    failures = failures_of(found.study)
    assert list(failures.lines()) == [f"recursid: adaptive got no score on {6 - waiting} of 6 seeds."]
    assert not failures.nothing_is_scored()


def test_a_study_in_which_nothing_is_scored_is_an_error(tmp_path):
    write_method(tmp_path, LEVEL)
    failures = failures_of(small_study(tmp_path, "metrics=[step_error]"))
    assert failures.nothing_is_scored()
    assert "none of the study's metrics applies" in list(failures.lines())[-1]


def test_a_method_without_a_model_is_told_why_it_gets_no_verdict(tmp_path):
    write_method(tmp_path, LEVEL)
    assert "ended with no model" in list(failures_of(small_study(tmp_path, "metrics=[right]")).lines())[-1]


def test_check_accepts_no_method_that_always_diverges(tmp_path, capsys):
    write_method(tmp_path, LEVEL, "level: .nan")
    file = tmp_path / "baseline.csv"
    assert main(["check", "--config-dir", str(tmp_path), "--baseline", str(file), "--method", "mine", "--accept"]) == 1
    assert "mine gave no score, so nothing was accepted" in capsys.readouterr().out
    assert not file.exists()


def test_logs_that_are_drawn_short_keep_no_curves():
    short = "plant=lags", "plant.lags.count=1", "plant.lags.slowest=[15,25]", "logging=short"
    found = results("paper", "methods=[oracle]", "seeds=3", *short)
    assert set(found.metrics["seed"]) == {0, 1, 2}
    assert found.curves(found.study["entries"][0], "prediction") is None


def test_a_method_that_exits_does_not_end_a_debug_run_in_silence(tmp_path):
    write_method(tmp_path, "class Method(Constant):\n    def predict(self, u):\n        raise SystemExit(0)")
    (job,) = small_study(tmp_path)["jobs"].values()
    with pytest.raises(RuntimeError, match=r"called sys\.exit"):
        run_job(job, debug=True)


def test_a_sweep_leaves_no_table_of_the_run_before(tmp_path):
    command = ["run", "leaderboard", "--debug", "--out", str(tmp_path), "seeds=1", "methods=[arx]"]
    folder = tmp_path / "debug/results/leaderboard"
    assert main(command) == 0
    assert (folder / "ranking.md").exists()
    (folder / "medians.csv").write_text("a user's own")
    assert main([*command, "estimator.arx.forgetting=0.99,1.0"]) == 0
    assert not list(folder.glob("ranking.*"))
    assert (folder / "medians.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("logging", ["short", "gaps"])
def test_the_papers_report_takes_short_logs_and_gaps(tmp_path, logging):
    drawn = ["seeds=6", "methods=[oracle]", "plant=any", f"logging={logging}"]
    assert main(["run", "paper", "--debug", "--out", str(tmp_path), *drawn]) == 0
    assert (tmp_path / "debug/paper_figures/figure_2.png").exists()
