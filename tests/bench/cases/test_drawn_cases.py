"""Cases that are composed from draws, and the reference that tells whether their logs settle the model."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from drawn import CATALOGUE, LOAD, cell, first_cell
from scipy.stats import chi2_contingency, chisquare
from studies import planned, results

from recursid.bench.cases.options import Picks
from recursid.bench.experiments.drawn import drawn_simulation
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.experiments.trial import stream
from recursid.bench.settings.building import SettingsError
from recursid.bench.settings.validation import DRAWS
from recursid.bench.settings.variations import changed

OPTIONS = [(group, name) for group in DRAWS for name in CATALOGUE.names(group) if name not in ("any", "none")]


def test_any_holds_every_option_of_its_group():
    assert {(group, name) for group in DRAWS for name in CATALOGUE.option(group, "any")} == set(OPTIONS)


def test_options_are_drawn_by_their_weights_and_apart_from_each_other():
    groups = first_cell("wild")
    drawn = pd.DataFrame(Picks(groups, partial(stream, seed), 0).names for seed in range(1000))
    weights = pd.Series({name: option["weight"] for name, option in groups["operation"].items()})
    assert chisquare(drawn["operation"].value_counts()[weights.index], 1000 * weights / weights.sum()).pvalue > 1e-3
    assert chi2_contingency(pd.crosstab(drawn["plant"], drawn["operation"])).pvalue > 1e-3


@pytest.mark.parametrize(("group", "name"), OPTIONS)
def test_the_log_of_each_option_is_the_true_models_answer_to_the_acting_input(group, name):
    operation = {"operation": "pi_many"} if group == "plant" else {}
    simulation = drawn_simulation(cell(400, **operation, **{group: name}), 1)
    case, run = simulation.case, simulation.case.run
    assert case.labels[group] == name
    simulated = case.plant.model.simulate(run.acting)
    np.testing.assert_allclose(run.undisturbed, simulated, atol=1e-6 * np.abs(simulated).max())
    np.testing.assert_array_equal(run.acting[:, 0], case.loop.actuator.response(run.u[:, 0]))
    assert case.is_linear == np.array_equal(run.acting, run.u)
    is_sound = np.array_equal(simulation.log.y, simulation.log.true_y) and np.allclose(
        simulation.log.u, run.u + case.plant.input_level, rtol=0, atol=1e-12
    )
    assert is_sound == (group != "logging" or name in ("sound", "short"))


@pytest.mark.parametrize("chance", [0.0, 1.0])
def test_the_controller_sees_the_sample_that_its_label_says(chance):
    case = drawn_simulation(cell(operation=("pi_many", {"same_sample": chance}), disturbance="heavy_tails"), 0).case
    y, pi = case.run.y[:, 0], case.loop.operation.controller
    error = case.drive.reference[:, 0] - (y if chance else np.concatenate([[0], y[:-1]]))
    np.testing.assert_allclose(case.run.u[:, 0], pi.gain * (error + np.cumsum(error) / pi.reset_time), atol=1e-9)
    assert case.labels["controller"] == ("same_sample" if chance else "next_sample")


@pytest.mark.parametrize("plant", ["lags", "integrator", "unstable", "modes", "inverse_response"])
def test_each_tuned_loop_is_stable_and_robust_by_python_control(plant):
    import control

    for seed in range(4):
        case = drawn_simulation(cell(100, plant=plant, operation=("pi_many", {"same_sample": 1.0})), seed).case
        pi, model = case.loop.operation.controller, case.plant.model.to_state_space()
        controller = pi.gain[0] * (1 + control.tf([1, 0], [1, -1], 1) / pi.reset_time[0])
        loop = control.ss(model.A, model.B, model.C, model.D, 1) * control.ss(controller)
        assert np.abs(control.feedback(loop).poles()).max() < 1
        assert np.abs(1 + loop(np.exp(1j * np.geomspace(1e-4, 3, 300)))).min() > 1 / 1.9


def test_the_step_response_is_followed_until_it_has_settled():
    plant = drawn_simulation(cell(1500, plant=("lags", {"count": 7, "slowest": 30.0, "ratio": 0.95})), 0).plant
    reached = plant.model.step_response(plant.horizon + 1, squeeze=True) / plant.paths[0][0].gain
    assert reached[-2] < 0.99 <= reached[-1]


@pytest.mark.parametrize("chance", [0.0, 1.0])
def test_no_prediction_is_scored_where_the_input_gives_the_output_away(chance):
    drawn = cell(1500, operation=("pi_many", {"same_sample": chance})) | {"metrics": ["fit", "step_error"]}
    scores = PredictionTrial(drawn, 0).run().scores["second_half"]
    assert "step_error" in scores and ("fit" in scores) == (chance == 0)


def test_the_second_log_is_of_the_plant_as_it_has_become():
    changing = (
        "system=process",
        "system.gain_change=0.5",
        "input=random_steps",
        "samples=3000",
        "metrics=[free_run_fit]",
    )
    plain, drawn = (PredictionTrial(first_cell("plain", *changing, *more), 0) for more in ([], ["actuator=linear"]))
    fits = [trial.run().scores["second_half"]["free_run_fit"] for trial in (plain, drawn)]
    assert fits[0] > 90 and fits[1] == pytest.approx(fits[0], abs=1)


def test_the_jump_after_a_frozen_stretch_does_not_mislead_the_reference():
    load = ("wandering_load", {"noise": 0.005, "noiseless": 0.0, "size": 0.3})
    for seed in range(3):
        fit = drawn_simulation(cell(1500, disturbance=load, logging="stuck"), seed).reference_fit
        assert fit.error < 3 * fit.expected


def test_a_disturbance_has_its_size():
    sizes = {"noise": 0.1, "noiseless": 0.0, "size": 0.5}
    case = drawn_simulation(cell(3000, disturbance=("daily_cycle", sizes)), 0).case
    spread = case.run.undisturbed.std()
    assert case.drive.load.std() / spread == pytest.approx(0.5)
    assert (case.run.y - case.run.undisturbed - case.drive.load).std() / spread == pytest.approx(0.1, rel=0.05)


def test_a_sweep_of_one_group_leaves_the_others():
    linear, curved = (drawn_simulation(cell(300, plant="lead", actuator=name), 3) for name in ("linear", "dead_zone"))
    assert linear.plant.paths == curved.plant.paths
    np.testing.assert_array_equal(linear.log.u, curved.log.u)


@pytest.mark.parametrize("overrides", [("system=two_by_two", "input=noise", "fault=gaps"), ("system=closed_loop",)])
def test_a_linear_actuator_on_a_studys_own_system_changes_nothing(overrides):
    plain = PredictionTrial(first_cell("plain", *overrides), 2)
    drawn = PredictionTrial(first_cell("plain", *overrides, "actuator=linear"), 2)
    np.testing.assert_allclose(drawn.log.u, plain.log.u, atol=1e-9)
    np.testing.assert_allclose(drawn.log.y, plain.log.y, atol=1e-9)
    np.testing.assert_allclose(drawn.simulation.oracle[0], plain.simulation.oracle[0], atol=1e-9)


def test_a_short_log_keeps_the_shares_of_its_intervals():
    trial = PredictionTrial(cell(1500, logging="short"), 0)
    samples = len(trial.log.y)
    assert 100 <= samples < 1500
    assert trial.intervals["second_half"].start == pytest.approx(samples / 2, abs=0.5)
    assert trial.intervals["second_half"].stop == samples
    assert trial.cell["training"] == samples


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("plant.unstable.time", [5, 1], "plant.unstable.time must be a number or"),
        ("operation.pulses.width", -1, "operation.pulses.width must be"),
        ("plant.building.dead_time.none", 2, "plant.building.dead_time.none is a chance"),
        ("actuator.friction.sise", 1, "actuator.friction.sise is no setting"),
        ("logging.short.weight", -1, "logging.short.weight must be"),
        ("plant.lead.inverse", "maybe", "plant.lead.inverse must be"),
        ("actuator.backlash.width", 5, "actuator.backlash.width must be"),
        ("plant", "none", "channels needs a plant"),
    ],
)
def test_a_wrong_setting_is_named_however_seldom_it_is_drawn(key, value, cause):
    with pytest.raises(ValueError, match=cause):
        drawn_simulation(changed(first_cell("wild"), {key: value}, CATALOGUE), 0)


def test_an_option_that_is_not_under_a_name_is_refused():
    with pytest.raises(SettingsError, match="must have its settings under its name"):
        drawn_simulation(first_cell("wild") | {"actuator": {"_target_": "mine.Cubic"}}, 0)


def test_draws_that_never_go_together_stop_the_plan():
    with pytest.raises(SettingsError, match="an unstable plant needs a controller"):
        planned("wild", "methods=[adaptive]", "plant=unstable", "operation=steps")
    with pytest.raises(SettingsError, match="as a nonlinear actuator must be"):
        planned("wild", "methods=[adaptive]", "plant=unstable", "actuator=backlash")


@pytest.mark.parametrize(
    ("names", "settles"),
    [
        ({"operation": "pi_many", "disturbance": LOAD}, True),
        ({"operation": "pi_many", "disturbance": LOAD, "plant": "unstable"}, True),
        ({"actuator": "backlash", "disturbance": LOAD, "logging": "sentinel"}, True),
        ({"operation": "pi_fixed", "disturbance": LOAD}, False),
        ({"channels": ("together", {"own": 1e-4}), "plant": "lead", "disturbance": "heavy_tails"}, False),
    ],
)
def test_the_reference_tells_which_logs_settle_the_model(names, settles):
    verdicts = [drawn_simulation(cell(3000, **names), seed).settles for seed in range(3)]
    assert verdicts.count(settles) >= 2


@pytest.mark.slow
def test_the_references_expected_error_is_that_of_its_fits():
    noisy = ("wandering_load", {"noise": 0.1, "noiseless": 0.0, "size": 0.3})
    fits = [drawn_simulation(cell(operation="pi_many", disturbance=noisy), seed).reference_fit for seed in range(30)]
    assert 0.6 < np.sqrt(np.mean([(fit.error / fit.expected) ** 2 for fit in fits])) < 1.6


def test_tuning_passes_over_the_seeds_whose_predictions_are_not_scored():
    loop = "system=process", "operation=pi_many", "operation.pi_many.same_sample=0.7", "tuning.seeds=8", "seeds=1"
    found = results("plain", *loop, "methods=[arx]", "+estimator.arx.tune={forgetting:[0.3,1.0]}")
    assert [scored["chosen"] for scored in found.scored.values()] == [{"forgetting": 1.0}]
