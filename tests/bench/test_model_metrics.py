"""The metrics of a model, the faults of a log, and the plants of the study `field`."""

import numpy as np
import pytest
import scipy.signal
from studies import planned, scores

import recursid as r
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.plants.process import KINDS, process

ALL = "metrics=[step_error,frequency_error,free_run_fit,ahead_fit,coverage,ahead_coverage]"
PROCESS = ("system=process", "input=random_steps", "samples=1500")


def medians(*overrides):
    table = scores("plain", *overrides)
    assert set(table["status"]) == {"ok"}
    return table.groupby(["method", "metric"])["value"].median()


def trial(study, *overrides, scenario="main", seed=0):
    plan = planned(study, *overrides)
    return PredictionTrial(next(plan["cells"][e["cell"]] for e in plan["entries"] if e["scenario"] == scenario), seed)


def test_the_true_model_has_no_error_and_honest_intervals():
    found = medians(*PROCESS, ALL, "methods=[oracle,persistence]", "system.dead_time=[2,5]", "ahead.forecasts=200")
    assert found["oracle", "step_error"] < 1e-9 and found["oracle", "frequency_error"] < 1e-9
    assert found["oracle", "free_run_fit"] > 95 and found["oracle", "ahead_fit"] > 95
    assert (found["oracle", "coverage"], found["oracle", "ahead_coverage"]) == pytest.approx((0.95, 0.95), abs=0.025)
    assert (found["persistence", "step_error"], found["persistence", "free_run_fit"]) == pytest.approx((1, 0))


def test_a_users_method_is_judged_by_its_model():
    """Its model, in SciPy's form, has 1.25 times the gain of the plant, y = u / (z - 0.8)."""
    found = medians("system=noisy_sensor", "input=noise", "noise.level=0.001", "samples=2000", ALL, "methods=[strong]")[
        "strong"
    ]
    assert (found["step_error"], found["frequency_error"]) == pytest.approx((0.25, 0.25))
    assert (found["free_run_fit"], found["ahead_fit"]) == pytest.approx((75, 75), abs=1)
    assert "coverage" not in found and "ahead_coverage" not in found


def test_dead_time_counts_unless_the_method_is_given_it():
    late = (
        *PROCESS,
        "system.dead_time=[30,30]",
        "metrics=[step_error,frequency_error,free_run_fit]",
        "methods=[known_noise]",
    )
    ignorant, shifted = (
        medians(*late, "estimator.known_noise.prepare=[]")["known_noise"],
        medians(*late, "+estimator.known_noise.prepare=[shift]")["known_noise"],
    )
    assert ignorant["step_error"] > 0.1 > 0.02 > shifted["step_error"]
    assert shifted["frequency_error"] < 0.05 and shifted["free_run_fit"] > 95


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(20))
def test_a_process_is_its_models_and_is_stable_under_control(kind, seed):
    plant = process(3000, np.random.default_rng(seed), [kind], 20.0, [0, 10], 0.01, 0.0, 0.8, True)
    model, (u, y) = plant.models[0], plant.simulate(np.ones((3000, 1)), np.zeros((3000, 1)))
    gain, step = model.frequency_response([0]).real.item(), model.step_response(400, squeeze=True)
    assert y[-1, 0] - plant.output_level == pytest.approx(gain, rel=1e-3) and plant.noise_deviation == pytest.approx(
        0.01 * abs(gain)
    )
    assert (
        (step / gain).min() < 0 if kind == "inverse_response" else ((step / gain).max() > 1.05) == (kind == "resonance")
    )
    system = (model.A, model.B, model.C, model.D, 1)
    np.testing.assert_allclose(scipy.signal.dlsim(system, u - plant.input_level)[1] + plant.output_level, y, atol=1e-9)
    np.testing.assert_allclose(
        model.simulate([plant.input_level], initial_state="steady"), plant.output_level, atol=1e-9
    )


def test_each_fault_is_what_it_says():
    def log(fault):
        found = trial("plain", *PROCESS, "samples=20000", "methods=[persistence]", f"fault={fault}")
        return (found.log.y - found.log.true_y)[:, 0] / found.plant.noise_deviation, found.log

    assert np.isnan(log("gaps")[0]).mean() == pytest.approx(0.05, abs=0.01)
    assert set(np.abs(log("spikes")[0]).round(6)) == {0, 50} and np.mean(log("spikes")[0] != 0) == pytest.approx(
        0.01, abs=0.002
    )
    assert (log("sentinel")[1].y == -9999).sum() == 3
    assert (np.diff(log("stuck")[1].y[:, 0]) == 0).sum() == 300
    assert 1.45 < np.abs(log("quantised")[0]).max() <= 1.5
    loaded, clean = log("drifting_load")[1], log("none")[1]
    np.testing.assert_allclose(loaded.y - clean.y, loaded.load, atol=1e-9)
    both = log("[gaps,spikes]")[0]
    np.testing.assert_array_equal(both, log("gaps")[0] + log("spikes")[0])


def test_faults_combine_with_any_plant_and_can_be_swept():
    table = scores(
        "plain",
        "system=two_by_two",
        "input=noise",
        "methods=[oracle,adaptive,cva]",
        "fault=gaps",
        "fault.gaps.share=0.01,0.2",
    )
    errors = table.query("metric == 'relative_error'").groupby(["method", "fault.gaps.share"])["value"].median()
    assert set(table["status"]) == {"ok"} and (errors["oracle"] == 1).all() and len(errors) == 6
    assert len(planned("plain", "methods=[oracle]", "fault=none,spikes,stuck")["cells"]) == 3


def test_the_field_changes_the_gain_by_half_and_scores_no_training_samples():
    changing = trial("field", "methods=[cva_tuned]", "~estimator.cva_tuned.tune", scenario="gain_change")
    before, after = (changing.plant.core_at(k).frequency_response([0]).real.item() for k in (0, 2999))
    assert after / before == pytest.approx(1.5)
    scored = set(changing.run().scores["second_half"])
    assert scored == {"step_error", "frequency_error", "free_run_fit", "free_run_rmse"}


def test_responses_longer_than_a_stretch_agree_with_scipy():
    model = r.ARMAX([-0.9604, 1.95], [0.3, 0.1])
    expected = scipy.signal.lfilter([0, 0.1, 0.3], [1, -1.95, 0.9604], np.eye(1, 700)[0])
    np.testing.assert_allclose(model.impulse_response(700, squeeze=True), expected, atol=1e-10)
