"""The one model of AdaptiveARMAX: rough logs, bad samples, dead time and changes."""

import numpy as np
import pytest
from gappy import draw_log
from studies import scores
from zoo import simulate

import recursid as r
from recursid.kernels.adaptive import drift
from recursid.scores.models import relative_error

LAG = r.StateSpace([[0.95, 0], [0.2, 0.8]], [[0.1], [0]], [0, 1], noise_gain=0.02)  # Gain 2


def log(seed=0, samples=3000, noise=1.0):
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.uniform(-1, 1, samples // 40), 40)
    return u, 50 + LAG.simulate(u, noise * rng.normal(size=samples), squeeze=True)


def after(u, y, **settings):
    estimator = r.AdaptiveARMAX(2, **settings)
    return estimator, estimator.run(u, y)


def error(estimator, factor=1.0):
    return relative_error(estimator.model.step_response(150), factor * LAG.step_response(150))


@pytest.mark.slow
def test_the_model_is_right_in_the_field_and_a_change_is_reported():
    table = scores("field", "methods=[adaptive]", "metrics=[step_error,false_alarms,detection_delay]", "seeds=20")
    values = table.set_index(["metric", "scenario"]).sort_index()["value"]
    assert ((values["step_error"] < 0.1).groupby("scenario").mean() >= 0.9).all()
    assert values["false_alarms"].sum() < 1e-5 * 20 * (12 * 3000 + 16000)
    assert (values["detection_delay"] < 200).mean() >= 0.9


@pytest.mark.parametrize(
    "seed",
    [2_000_048, 2_000_217, 2_001_309, 2_000_351],
    ids=["first move of a set point", "no surprise", "late difference of the poles", "small response"],
)
def test_a_young_model_that_is_too_plain_is_no_changed_plant(seed):
    """Drawn cases on which each condition of the rule was needed. All but the first are sweeps."""
    table = scores("wild", "methods=[adaptive]", "metrics=[false_alarms]", "seeds=1", f"first_seed={seed}")
    assert table["value"].tolist() == [0]


def test_parameter_deviations_are_honest():
    z = []
    for seed in range(100):
        estimator, _ = after(*log(seed))
        truth = LAG.clone(output_bias=[50]).to_armax().parameters
        z.append((estimator.parameters - truth) / np.sqrt(np.diag(estimator.parameter_covariance)))
    assert 0.8 < np.std(z) < 1.25


def test_parameters_and_long_forecasts_are_the_models():
    u, y = log()
    estimator, _ = after(u, y)
    np.testing.assert_array_equal(estimator.parameters, estimator.model.parameters)
    steady = estimator.model.simulate([0.7], initial_state="steady")[0]
    np.testing.assert_allclose(estimator.forecast(np.full(600, 0.7)).prediction[-1], steady, atol=1e-6)


def test_it_follows_slow_drift_and_keeps_its_model_through_a_rest():
    u, y = log(samples=20_000)
    estimator, _ = after(u, 50 + (y - 50) * np.linspace(1, 2, len(y)))
    assert error(estimator, 2) < 0.05
    rng, reported = np.random.default_rng(1), estimator.changes
    estimator.run(np.full(50_000, u[-1]), 50 + 4 * u[-1] + 0.04 * rng.normal(size=50_000))
    assert error(estimator, 2) < 0.05 and estimator.changes == reported == []


@pytest.mark.parametrize("seed", range(10))
def test_faster_dynamics_are_a_change_and_a_load_is_none(seed):
    (u, y), faster = log(seed), LAG.clone(A=[[0.85, 0], [0.2, 0.8]], B=[[0.3], [0]])
    estimator, _ = after(u, np.where(np.arange(3000) < 2000, y, y + (faster.simulate(u) - LAG.simulate(u))[:, 0]))
    assert len(estimator.changes) == 1 and 2000 <= estimator.changes[0] < 2300
    assert relative_error(estimator.model.step_response(100), faster.step_response(100)) < 0.02
    loaded, _ = after(u, y + (np.arange(3000) >= 2020))
    assert loaded.changes == [] and error(loaded) < 0.02
    assert loaded.model.simulate([0], initial_state="steady").item() == pytest.approx(51, abs=0.03)


def test_changes_are_the_last_thousand_in_order():
    estimator = r.AdaptiveARMAX(1)
    watch = estimator._state.model.watch
    watch.changes[np.arange(1003) % 1000], watch.reported[0] = np.arange(1003), 1003
    assert estimator.changes == list(range(3, 1003))


@pytest.mark.parametrize(
    ("signal", "where", "value"),
    [
        ("y", [0], -9999),
        ("y", [700, 1500], 65535),
        ("y", range(900, 1100), -1234.5),
        ("y", [800, 801], 52.9),
        ("u", [0, 900], -9999),
        ("u", [900], 1e7),
    ],
)
def test_a_bad_value_is_a_flagged_gap(signal, where, value):
    bad, gappy = dict(zip("uy", log(), strict=True)), dict(zip("uy", log(), strict=True))
    bad[signal][where], gappy[signal][where] = value, np.nan
    (estimator, trace), (_, expected) = after(**bad), after(**gappy)
    assert np.flatnonzero(trace.rejected if signal == "y" else trace.rejected_inputs).tolist() == list(where)
    np.testing.assert_allclose(trace.prediction, expected.prediction, atol=1e-9)
    assert error(estimator) < 0.01 and estimator.changes == []
    assert not after(**bad, screen=False)[1].rejected.any()


@pytest.mark.parametrize("first", [-1234.5, 70.0])
def test_an_unknown_code_as_the_very_first_sample_does_not_reach_the_model(first):
    u, y = log()
    y[0], y[2000] = first, y[2000] + 1
    estimator, trace = after(u, y)
    assert error(estimator) < 0.01 and np.flatnonzero(trace.rejected).tolist() == [2000]


@pytest.mark.parametrize("resolution", [1e-6, 0.05])
def test_a_frozen_sensor_is_left_out(resolution):
    u, y = log()
    y = np.round(y / resolution) * resolution
    y[1500:1800] = y[1499]
    estimator, trace = after(u, y)
    assert trace.rejected[1540:1800].all() and not trace.rejected[:1500].any() and not trace.rejected[1805:].any()
    assert error(estimator) < 0.02 and estimator.changes == []


@pytest.mark.parametrize(("noise", "resolution"), [(0, 1e-14), (0, 1e-3), (0.1, 0.05), (1, 0.1)])
def test_a_quantised_or_noise_free_signal_at_rest_is_not_frozen(noise, resolution):
    u = np.repeat([0, 1, -0.5, 0.3, 0.8, 0.8, 0.8, 0, 0, 0], 400)
    y = 50 + LAG.simulate(u, noise * np.random.default_rng(0).normal(size=len(u)), squeeze=True)
    estimator, trace = after(u, np.round(y / resolution) * resolution)
    assert not trace.rejected.any() and error(estimator) < 0.05 and estimator.changes == []


def test_a_true_jump_is_learnt():
    u, y = log()
    y[2000:] += 5
    _, trace = after(u, y)
    assert np.flatnonzero(trace.rejected).tolist() == [2000, 2001, 2002]
    assert np.std((y - trace.prediction)[2200:]) < 0.04


def test_dead_time_costs_no_parameters_and_survives_saving_and_export(tmp_path):
    rng, plant = np.random.default_rng(0), r.ARMAX([0.9], [1.0, -0.5], [0, 0], noise_gain=0.05, delay=[300, 7])
    u = np.vstack([np.zeros((1, 2)), rng.normal(size=(2999, 2))])
    y, estimator = plant.simulate(u, rng.normal(size=3000)), r.AdaptiveARMAX(1, 2, delay=[300, 7])
    estimator.run(u[:2900], y[:2900])
    estimator.save(tmp_path / "estimator.json")
    r.save(r.load(tmp_path / "estimator.json").model, tmp_path / "model.json")
    model = r.load(tmp_path / "model.json")
    expected = np.zeros((320, 2))
    expected[301:, 0], expected[8:, 1] = 0.9 ** np.arange(19), -0.5 * 0.9 ** np.arange(312)
    assert len(estimator.parameters) == len(model.parameters) == 6 and len(model.poles) == 1
    np.testing.assert_allclose(model.impulse_response(320, squeeze=True), expected, atol=0.01)
    np.testing.assert_allclose(
        model.to_control()(np.exp(0.1j))[0],
        np.exp(-0.1j * np.array([300, 7])) * [1, -0.5] / (np.exp(0.1j) - 0.9),
        rtol=0.02,
    )
    assert r.fit(y[2900:], estimator.forecast(u[2900:]).prediction) > 90
    with pytest.raises(ValueError, match="one for each of the 2 inputs"):
        r.AdaptiveARMAX(1, 2, delay=[1, 2, 3])


def test_several_outputs_and_a_time_series_raise_no_alarm():
    for seed in range(3, 80, 4):
        plant, u, y = draw_log(seed)
        estimator = r.AdaptiveARMAX(2, 2, 2)
        estimator.run(u, y)
        assert (
            estimator.changes == []
            and relative_error(estimator.model.step_response(300), plant.step_response(300)) < 0.1
        )
    series = r.AdaptiveARMAX(2, 0)
    series.run(None, simulate(50_000, u=np.zeros(50_000))[1])
    assert series.changes == []


def test_a_refit_does_not_depend_on_how_the_record_is_cut():
    u, y = log(samples=1000)
    whole, stepped = r.AdaptiveARMAX(2), r.AdaptiveARMAX(2)
    trace = whole.run(u, y, keep_parameters=True)
    for k in range(1000):
        assert np.array_equal(stepped.step(u[k], y[k]).mean[0], trace.prediction[k], equal_nan=True)
        if k > 2:
            np.testing.assert_allclose(stepped.parameters, trace.parameters[k], rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_a_load_on_a_precise_sensor_is_no_change(seed):
    u, y = log(seed, noise=0.05)
    estimator, _ = after(u, y + LAG.simulate(0.7 * (np.arange(3000) > 1500 + 7 * seed), squeeze=True))
    assert estimator.changes == [] and error(estimator) < 0.01


@pytest.mark.parametrize("n", [1, 2])
def test_the_direction_of_speed_moves_each_pole_and_keeps_the_steady_state(n):
    rng = np.random.default_rng(n)
    theta = 0.3 * rng.normal(size=(n, 1 + 3 * n + 4))
    moved = theta.copy()
    for c in range(n):
        found = np.empty(theta.shape[1])
        getattr(drift.speed_direction, "py_func", drift.speed_direction)(theta, c, 3 * n, found)
        moved[c] += 1e-7 * found
    before, later = (r.ARMAX(t[:, 1 : 1 + 3 * n], t[:, -4:-1], t[:, -1:], bias=t[:, 0]) for t in (theta, moved))
    poles = np.sort_complex(before.poles)
    np.testing.assert_allclose(np.sort_complex(later.poles) - poles, 1e-7 * (poles**2 - 1) / 2, rtol=1e-4)
    steady = [model.simulate([0.7], initial_state="steady") for model in (before, later)]
    np.testing.assert_allclose(*steady, atol=1e-11)


def test_a_change_is_reported_after_the_load_has_wandered_far():
    u, y = log(samples=60_000)
    y[59_000:] = 50 + 1.5 * (y[59_000:] - 50)
    estimator, _ = after(u, y + 200 * np.clip(np.arange(60_000) / 20_000, 0, 1))
    assert len(estimator.changes) == 1 and 59_000 <= estimator.changes[0] < 59_200


@pytest.mark.parametrize("first", range(5, 65, 6))
def test_an_early_gap_leaves_no_mark_on_the_model(first):
    u, y = log(first)
    y[first : first + 30] = np.nan
    assert error(after(u, y)[0]) < 0.003


def test_a_load_that_wanders_through_a_long_rest_is_no_change():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        u = log(seed, 4000 + 40 * seed)[0]
        u = np.append(u, np.full(18_000, u[-1]))
        load = np.cumsum(2e-3 * rng.normal(size=len(u)))
        estimator, _ = after(u, LAG.simulate(u, rng.normal(size=len(u)), squeeze=True) + load)
        assert estimator.changes == [] and error(estimator) < 0.03
