"""Right, wrong and doubted, or silently wrong: on methods whose answer is known."""

import warnings

import numpy as np
import pytest
from drawn import LOAD, cell

from recursid import DataWarning, KalmanPredictor
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.experiments.verdicts import verdict
from recursid.bench.settings.building import SettingsError

SHARES = ("right", "wrong_doubted", "silently_wrong")


class Told:
    """Hands over the true model with its gain times `factor`, and doubts it as `doubt` says."""

    def __init__(self, truth, factor=1.0, doubt=None):
        self.answer = truth.clone(B=factor * truth.B, D=factor * truth.D)
        self.doubt = doubt

    def fit(self, u, y):
        if self.doubt == "warning":
            warnings.warn("too little excitation", DataWarning, stacklevel=1)
        if self.doubt == "other warning":
            warnings.warn("an old name", DeprecationWarning, stacklevel=1)
        self.doubted = self.doubt == "attribute"
        return KalmanPredictor(self.answer)


class ToldTheActuator(Told):
    case = None

    def simulate(self, u):
        u = u - self.case.plant.input_level
        return 7 + self.answer.simulate(self.case.loop.actuator.response(u[:, 0]))


def trial_of(drawn, kind="Told", seed=0, **settings):
    estimator = {"_target_": f"{__name__}.{kind}", "truth": "plant.model", **settings}
    return PredictionTrial(drawn | {"estimator": estimator, "training": 1000, "intervals": {"all": [0, 999]}}, seed)


def scores(*arguments, **settings):
    return trial_of(*arguments, **settings).run().scores["all"]


@pytest.mark.parametrize(
    ("factor", "doubt", "expected"),
    [
        (1.05, None, "right"),
        (1.05, "attribute", "right"),
        (1.15, None, None),
        (1.15, "warning", "wrong_doubted"),
        (1.25, None, "silently_wrong"),
        (1.25, "attribute", "wrong_doubted"),
    ],
)
def test_the_verdict_on_a_log_that_settles_the_model(factor, doubt, expected):
    found = scores(cell(channels="several", plant="lead"), factor=factor, doubt=doubt)
    assert found["model_error"] == pytest.approx(factor - 1)
    assert found["doubted"] == (doubt is not None)
    assert found["right_doubted"] == (doubt is not None and expected == "right")
    assert found["right_call"] == (doubt is None and expected == "right")
    assert {name: found[name] for name in SHARES} == {name: name == expected for name in SHARES}


def test_another_warning_is_no_doubt_and_is_not_swallowed():
    with pytest.warns(DeprecationWarning, match="an old name"):
        assert scores(cell(), factor=2.0, doubt="other warning")["silently_wrong"] == 1


def test_where_the_log_cannot_settle_the_model_only_a_doubt_is_right():
    fixed = cell(operation="pi_fixed", disturbance=LOAD)
    assert not trial_of(fixed).simulation.settles
    assert scores(fixed)["right"] == 0
    assert scores(fixed, doubt="attribute")["right_doubted"] == 0
    assert scores(fixed, factor=3.0, doubt="attribute")["right"] == 1
    assert scores(fixed, factor=3.0)["silently_wrong"] == 1


def test_doubting_every_model_is_no_way_to_lead_or_to_be_tuned():
    drawn = cell()
    assert drawn["metrics"][0] == drawn["tuned_by"]
    logs = [drawn, cell(plant="lead"), cell(operation="pi_fixed", disturbance=LOAD)]
    never, always = ([scores(log, doubt=doubt)[drawn["tuned_by"]] for log in logs] for doubt in (None, "attribute"))
    assert (never, always) == ([1, 1, 0], [0, 0, 1])


@pytest.mark.parametrize(("logging", "bad"), [("stuck", 300), ("sentinel", 3), ("quantised", 0), ("compressed", 0)])
def test_the_reference_leaves_out_the_bad_samples_and_no_others(logging, bad):
    simulation = trial_of(cell(logging=logging, operation="bump", disturbance=LOAD)).simulation
    is_bad = np.isnan(simulation.sound_y)
    assert is_bad.sum() == bad
    np.testing.assert_array_equal(simulation.sound_y[~is_bad], simulation.log.y[~is_bad])


def test_a_log_that_is_nearly_all_gaps_cannot_settle_the_model():
    gaps = {"_target_": "recursid.bench.plants.faults.Gaps", "share": 0.9, "longest": 1}
    assert not trial_of(cell() | {"fault": {"gaps": gaps}}).simulation.settles


class Hiss:
    def spoil(self, y, deviation, rng):
        y += deviation * rng.normal(size=y.shape)


def test_a_fault_that_changes_every_value_must_say_that_none_is_bad(monkeypatch):
    drawn = cell() | {"fault": {"hiss": {"_target_": f"{__name__}.Hiss"}}}
    with pytest.raises(SettingsError, match="coarsens = True"):
        _ = trial_of(drawn).simulation.settles
    monkeypatch.setattr(Hiss, "coarsens", True, raising=False)
    assert trial_of(drawn).simulation.settles


def test_a_model_that_overflows_is_silently_wrong():
    assert verdict(np.nan, doubted=False, settles=True)["silently_wrong"] == 1


@pytest.mark.parametrize("plant", ["lags", "integrator"])
def test_a_nonlinear_actuator_is_judged_on_a_second_log(plant, monkeypatch):
    drawn = cell(plant=plant, actuator=("dead_zone", {"width": 0.5}))
    case = trial_of(drawn).simulation.case
    assert not np.array_equal(case.second_run.u, case.run.u)
    assert scores(drawn)["model_error"] > 0.5  # The linear part alone, though its step response is the true one

    monkeypatch.setattr(ToldTheActuator, "case", case)
    assert scores(drawn, "ToldTheActuator")["model_error"] < 1e-9


@pytest.mark.parametrize("operation", ["bump", "pi_two"])
def test_the_second_log_asks_for_no_extrapolation(operation):
    for seed in range(4):
        case = trial_of(cell(operation=operation, actuator="curved_valve"), seed=seed).simulation.case
        first, second = case.run.undisturbed, case.second_run.undisturbed
        assert first.min() - 0.3 * np.ptp(first) < second.min() < second.max() < first.max() + 0.3 * np.ptp(first)


def test_under_a_thermostat_a_static_curve_is_only_another_gain():
    drawn = cell(plant="building", operation="thermostat", actuator="curved_valve")
    valve = trial_of(drawn).simulation.case.loop.actuator
    assert scores(drawn, factor=valve.move(0.5) - valve.move(-0.5))["model_error"] < 1e-6


@pytest.mark.parametrize("step", ["shift", "align"])
def test_each_input_is_shifted_by_its_own_dead_time(step):
    late = ("lead", {"dead_time": {"time_scales": [0.1, 1.0], "none": 0.0, "fractional": 0.0}})
    drawn = cell(3000, plant=late, channels="several", disturbance=("sensor_noise", {"noise": 1e-4}))
    method = {"_target_": "recursid.RecursiveARX", "output_lags": 8, "input_lags": 8, "prepare": [step, "centre"]}
    method |= {"delay": 1 if step == "shift" else "plant.delay", "bias": True, "initial_covariance": 1e9}
    trial = PredictionTrial(drawn | {"estimator": method}, 0)
    assert np.ptp(trial.plant.dead_times) > 10
    assert trial.run().scores["second_half"]["model_error"] < 0.03


def test_a_fit_that_returns_nothing_is_told_so(monkeypatch):
    monkeypatch.setattr(Told, "fit", lambda self, u, y: None)
    with pytest.raises(TypeError, match="fit returned None"):
        scores(cell())
