"""The outside packages, against batch least squares and the true plant."""

import sys
import warnings
from functools import partial

import numpy as np
import pytest
from studies import planned, results

import recursid
from recursid.bench.peers.nfoursid import NFourSID
from recursid.bench.peers.padasip import Padasip
from recursid.bench.peers.river import River
from recursid.bench.peers.statsmodels import Statsmodels
from recursid.bench.settings.building import SettingsError
from recursid.testing import check_causality, check_run_in_pieces

PACKAGES = ["river", "padasip", "statsmodels", "nfoursid"]
TWO_BY_TWO = {"n_inputs": 2, "n_outputs": 2}
A = [[0.1, 0.0, 0.5, 0.2], [0.0, -0.2, -0.1, 0.7]]
B = [[0.3, 0.0, 1.0, 0.5], [0.1, -0.4, 0.0, 2.0]]
PLANT = recursid.ARMAX(A, B, np.zeros((2, 2)), noise_gain=0.05 * np.eye(2), bias=[40.0, -300.0], delay=3)


def logged(plant=PLANT, samples=600):
    """With offsets and unlike scales, once the start has died out."""
    rng = np.random.default_rng(0)
    u = [20, -5][: plant.n_inputs] + [1, 10][: plant.n_inputs] * rng.normal(size=(samples + 100, plant.n_inputs))
    y = plant.simulate(u, rng.normal(size=(samples + 100, plant.n_errors)))
    return u[100:], y[100:]


def model_of(method, u, y):
    if hasattr(method, "fit"):
        return method.fit(u, y).model
    method.run(u, y)
    return method.model


def step_error(model, plant=PLANT):
    truth = plant.step_response(40)
    return np.linalg.norm(model.step_response(40) - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("delay", [0, 1, 4])
@pytest.mark.parametrize("kind", [River, Padasip, Statsmodels])
def test_a_regression_is_the_batch_least_squares_solution(kind, delay):
    u, y = logged()
    rows = range(max(2, delay + 1), len(y))
    regressors = np.array([[1, *y[k - 2], *y[k - 1], *u[k - delay - 1], *u[k - delay]] for k in rows])
    solution = np.linalg.lstsq(regressors, y[rows])[0].T
    bias, past_outputs, inputs = np.hsplit(solution, [1, 5])
    expected = recursid.ARMAX(past_outputs, inputs[:, :2], inputs[:, 2:], delay=delay)
    weak_prior = {River: {"beta": 1e3}, Padasip: {"eps": 1e-3}}.get(kind, {})

    model = model_of(kind(2, 2, delay, **TWO_BY_TWO, **weak_prior), u, y)

    assert step_error(model, expected) < 3e-4  # What the prior leaves
    level = model.simulate(np.tile(u[0], (300, 1)))[-1]
    np.testing.assert_allclose(level, expected.clone(bias=bias[:, 0]).simulate(np.tile(u[0], (300, 1)))[-1], 1e-5)


@pytest.mark.parametrize("kind", [River, Padasip])
def test_a_recursive_method_goes_across_gaps(kind):
    u, truth = logged()
    y = truth.copy()
    y[0] = y[200:230] = y[300::7, 1] = u[150, 0] = np.nan
    method = kind(2, 2, 4, **TWO_BY_TWO)

    prediction = method.run(u, y).prediction

    assert np.abs(prediction - truth)[200:].max() < 2
    assert step_error(method.model) < 0.02


@pytest.mark.parametrize("check", [check_causality, check_run_in_pieces])
@pytest.mark.parametrize("kind", [partial(River, noise_lags=1), Padasip])
def test_a_recursive_method_never_sees_ahead(kind, check):
    check(lambda: kind(2, 3, 0, **TWO_BY_TWO), *logged(samples=60))


def test_past_residuals_give_river_the_noise_model():
    plant = recursid.ARMAX([0.8], [1.0], past_noise_gain=[-0.3], noise_gain=0.5)
    u, y = logged(plant, 3000)
    model = model_of(River(1, 1, noise_lags=1), u, y)
    assert step_error(model, plant) < 0.05 < step_error(model_of(River(1, 1), u, y), plant)
    np.testing.assert_allclose([model.past_noise_gain[0, 0], model.noise_gain[0, 0]], [-0.3, 0.5], atol=0.03)


@pytest.mark.parametrize("kind", [River, Padasip, Statsmodels])
def test_extra_lags_make_up_for_a_noisy_sensor(kind):
    plant = recursid.StateSpace(0.8, 1, 1, noise_gain=0.7)
    u, y = logged(plant, 1500)
    short, long = (step_error(model_of(kind(1, 1, extra_lags=extra), u, y), plant) for extra in (0, 8))
    assert long < short / 4


def test_nfoursid_finds_the_plant_in_its_levels():
    plant = PLANT.clone(delay=0)
    u, y = logged(plant)
    predictor = NFourSID(order=4, horizon=6).fit(u, y)
    assert step_error(predictor.model, plant) < 0.01
    errors = (predictor.run(u, y).prediction - y)[50:]
    assert (np.sqrt(np.mean(errors**2, axis=0)) < 0.1).all()  # The noise is 0.05, and y varies by 10 and more.


@pytest.mark.parametrize(("samples", "message"), [(10, "horizon 2 needs 12"), (20_000, "would need 3.2 GB")])
def test_nfoursid_refuses_a_log_that_it_cannot_take(samples, message):
    with pytest.raises(ValueError, match=message):
        NFourSID(order=2).fit(np.arange(samples), np.arange(samples))


def test_an_overflow_is_quiet_and_fails_the_model():
    method = Padasip(1, 1, mu=0.5)
    with warnings.catch_warnings(action="error"):
        method.run(np.zeros((1200, 1)), np.zeros((1200, 1)))
    with pytest.raises(OverflowError, match="overflowed"):
        _ = method.model


def test_all_run_in_a_study_and_print_nothing(capfd):
    methods = f"methods=[{','.join(PACKAGES)}]"
    settings = ["system=two_by_two", "input=noise", "fault=gaps", "metrics=[step_error,relative_error]"]
    metrics = results("plain", methods, *settings, "seeds=1", "tuning.seeds=1").metrics
    medians = metrics.pivot(index="method", columns="metric", values="value").loc[PACKAGES]
    assert (medians["step_error"] < 0.2).all()
    assert (medians["relative_error"] < 2.5).all()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("package", PACKAGES)
def test_an_absent_package_is_skipped_with_its_reason(package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    study = planned("plain", f"methods=[{package},arx]")
    assert list(study["labels"]) == ["arx"]
    assert study["inapplicable"] == [f"{package} is skipped: {package} is not installed; pip install 'recursid[peers]'"]


def test_a_broken_package_is_skipped_with_its_own_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "nfoursid.nfoursid", None)
    (note,) = planned("plain", "methods=[nfoursid,arx]")["inapplicable"]
    assert "nfoursid cannot be imported (import of nfoursid.nfoursid halted" in note


def test_a_smoothing_at_which_river_learns_nothing_is_refused():
    with pytest.raises(SettingsError, match=r"^estimator\.river\.smoothing must be below 1"):
        planned("plain", "methods=[river]", "estimator.river.tune.smoothing=[1.0]")
