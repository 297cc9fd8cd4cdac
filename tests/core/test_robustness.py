"""Idle plants and missing samples."""

import numpy as np
import oracles
import pytest
from zoo import ESTIMATORS, PLANT, record_for, simulate

import recursid as r

NOISE = {"past_noise_gain": PLANT.past_noise_gain, "noise_gain": PLANT.noise_gain}
FORGETFUL = {
    "characteristic": lambda: r.CharacteristicFilter(2, forgetting=0.95, **NOISE),
    "rls": lambda: r.RLS(6, 0.95),
    "arx": lambda: r.RecursiveARX(2, 2, forgetting=0.95),
    "window": lambda: r.RecursiveARX(2, 2, adaptation=r.Window(40)),
    "walk": lambda: r.RecursiveARX(2, 2, adaptation=r.RandomWalk(1e-4)),
    "extended": lambda: r.RecursiveARMAX(2, 2, 2, method="extended", forgetting=0.95),
    "armax": lambda: r.RecursiveARMAX(2, 2, 2, forgetting=0.95),
    "oe": lambda: r.RecursiveOE(2, 2, forgetting=0.95),
    "bj": lambda: r.RecursiveBJ(2, 2, 2, 2, forgetting=0.95),
    "rpbsid": lambda: r.RPBSID(forgetting=0.95),
    "adaptive": lambda: r.AdaptiveARMAX(2),
}
IDLE = 1_000_000


@pytest.fixture(scope="module", params=["zero", "constant", "sine", "silent"])
def idle_record(request):
    rng = np.random.default_rng(0)
    u, e = rng.normal(size=(2, IDLE + 1600))
    idle = slice(1000, 1000 + IDLE)
    u[idle] = {"constant": 1.5, "sine": np.sin(0.1 * np.arange(IDLE))}.get(request.param, 0)
    e[idle] *= request.param != "silent"
    return u[:, None], PLANT.simulate(u, e) - 1.5 * (request.param == "silent")


@pytest.mark.slow
@pytest.mark.parametrize("name", FORGETFUL)
def test_a_million_idle_samples_do_no_harm(name, idle_record):
    (u, y), estimator = idle_record, FORGETFUL[name]()
    if name == "rls":
        u, y = oracles.regressors(u, y, 2), y[2:]
    estimator.run(u[:990], y[:990])
    assert not estimator.poorly_excited
    during = estimator.run(u[990:-600], y[990:-600])
    assert estimator.poorly_excited
    after = estimator.run(u[-600:], y[-600:])
    assert not estimator.poorly_excited
    for trace in (during, after):
        assert np.isfinite(trace.prediction).all() and np.isfinite(trace.covariance).all()
    usual = FORGETFUL[name]().run(u[-600:], y[-600:])  # The same samples, for one that never idled
    assert np.std((y[-600:] - after.prediction)[300:]) < 1.1 * np.std((y[-600:] - usual.prediction)[300:])


def test_one_sine_does_not_ruin_the_fit():
    u, y = simulate(3000, u=np.sin(0.1 * np.arange(3000)))
    assert r.fit(y[1000:], r.CharacteristicFilter(2, forgetting=0.9, **NOISE).run(u, y).prediction[1000:]) > 95


@pytest.mark.parametrize(
    "make",
    [
        lambda: r.CharacteristicFilter(2, **NOISE),
        lambda: r.PeterkaFilter(2, moving_average=[-1, 0.2], noise_covariance=0.01),
        lambda: r.RecursiveARMAX(2, 2, 2),
        lambda: r.RecursiveBJ(2, 2, 2, 2),
        lambda: r.AdaptiveARMAX(2),
    ],
)
@pytest.mark.parametrize("share", [0.05, 0.3])
def test_missing_outputs_cost_no_more_than_they_cost_the_true_filter(make, share):
    u, y = simulate(20_000)
    y[np.random.default_rng(1).random(len(y)) < share] = np.nan
    estimator = make()
    trace, best = estimator.run(u, y), r.KalmanPredictor(PLANT).run(u, y)
    assert np.isfinite(trace.prediction[20:]).all()
    np.testing.assert_allclose(estimator.model.impulse_response(20), PLANT.impulse_response(20), atol=0.03)
    assert np.nanstd((y - trace.prediction)[5000:]) < 1.02 * np.nanstd((y - best.prediction)[5000:])
    assert r.nees(y[5000:], trace.prediction[5000:], trace.covariance[5000:]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_predicts_through_gaps_and_learns_nothing_in_them(name):
    estimator, whole = ESTIMATORS[name](), ESTIMATORS[name]()
    u, y = record_for(estimator, 3000)
    gappy = np.where(np.random.default_rng(0).random(y.shape) < 0.05, np.nan, y)
    trace = estimator.run(u, gappy)
    assert np.isfinite(trace.prediction[30:]).all() and np.isfinite(trace.covariance[30:]).all()
    assert np.std((y - trace.prediction)[1500:]) < 1.3 * np.std((y - whole.run(u, y).prediction)[1500:])
    parameters = estimator.parameters
    assert np.isfinite(estimator.run(u, y * np.nan).prediction).all()
    np.testing.assert_allclose(estimator.parameters, parameters, atol=1e-12)


@pytest.mark.parametrize("name", ["characteristic", "arx", "armax", "rpbsid", "adaptive", "peterka"])
def test_an_unstable_estimate_survives_a_long_gap(name):
    rng, estimator = np.random.default_rng(0), ESTIMATORS[name]()
    u = rng.normal(size=100)
    estimator.run(u, r.ARMAX([1.05], [1], noise_gain=0.1).simulate(u, rng.normal(size=100)))
    gap = estimator.run(rng.normal(size=50_000), np.full(50_000, np.nan))
    after = estimator.run(*simulate(500))
    for trace in (gap, after):
        assert np.isfinite(trace.prediction).all() and np.isfinite(trace.covariance).all()


@pytest.mark.parametrize("name", ["characteristic", "armax", "peterka", "adaptive"])
def test_a_missing_input_is_held_and_teaches_nothing_while_in_the_lags(name):
    u, y = simulate(300)
    estimator = ESTIMATORS[name]()
    estimator.run(u[:200], y[:200])
    parameters = estimator.parameters
    missing, held = estimator.predict(np.nan), estimator.predict(u[199])
    np.testing.assert_allclose(missing.mean, held.mean, rtol=1e-4 if name == "adaptive" else 0)
    assert (estimator.forecast([np.nan, 0]).covariance[1] > 10 * estimator.forecast([0, 0]).covariance[1]).all()
    u[200] = np.nan
    trace = estimator.run(u[200:], y[200:], keep_parameters=True)
    assert np.isfinite(trace.prediction).all()
    np.testing.assert_allclose(trace.parameters[:3], [parameters] * 3, atol=1e-3 * (name == "adaptive") + 1e-12)
    assert not np.array_equal(trace.parameters[3], trace.parameters[2])


def test_rls_with_gaps_equals_rls_without_those_rows():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(100, 3)), rng.normal(size=(100, 2))
    X[10, 1], y[20, 0], y[30] = np.nan, np.nan, np.nan
    estimator = r.RLS(3, 0.95, n_outputs=2)
    assert np.isnan(estimator.run(X, y).prediction).any(axis=1).nonzero()[0].tolist() == [10]
    for c, dropped in enumerate([[10, 20, 30], [10, 30]]):
        single = r.RLS(3, 0.95)
        single.run(np.delete(X, dropped, 0), np.delete(y[:, c], dropped))
        np.testing.assert_array_equal(estimator.parameters[c::2], single.parameters)


@pytest.mark.parametrize("name", ["armax", "peterka", "adaptive", None])
def test_forecast_intervals_widen_as_the_true_filters_do(name):
    """`adaptive` is held to 20 %, since it gives some weight to filters that remember only 25 samples."""
    u, y = simulate(5020)
    estimator, best = (ESTIMATORS[name]() if name else r.CharacteristicFilter(2, **NOISE), r.KalmanPredictor(PLANT))
    estimator.run(u[:5000], y[:5000]), best.run(u[:5000], y[:5000])
    ours, true = estimator.forecast(u[5000:]), best.forecast(u[5000:])
    np.testing.assert_allclose(ours.prediction, true.prediction, atol=0.1)
    np.testing.assert_allclose(
        ours.covariance / ours.covariance[0],
        true.covariance / true.covariance[0],
        rtol=0.2 if name == "adaptive" else 0.1,
    )
