import json
import warnings
from pathlib import Path

import numpy as np
import oracles
import pytest
from zoo import PLANT, simulate

import recursid as r
from recursid.testing import example_record


@pytest.mark.parametrize("case", ["siso", "mimo"])
def test_rpbsid_matches_the_authors_toolbox(case):
    known = json.loads((Path(__file__).parents[1] / "samples/rpbsid.json").read_text())[case]
    u, y = np.array(known["u"]), np.array(known["y"])
    settings = {key: known[key] for key in ("order", "past", "forgetting", "regularization")}
    estimator = r.RPBSID(future=known["future"], n_inputs=u.shape[1], n_outputs=y.shape[1], **settings)
    trace, model = estimator.run(u, y), estimator.model
    for name, value in zip("ABCDK", [model.A, model.B, model.C, model.D, estimator.kalman_gain], strict=True):
        np.testing.assert_allclose(value, known[name], rtol=0, atol=1e-8)
    np.testing.assert_allclose(trace.prediction, oracles.rpbsid(u, y, **settings)[0], atol=1e-8)


def test_ssarx_recovers_a_plant_in_closed_loop_where_n4sid_is_biased():
    rng = np.random.default_rng(0)
    u, y, e = np.zeros(30_000), np.zeros(30_000), rng.normal(size=30_000)
    for k in range(1, len(y)):
        y[k] = 0.9 * y[k - 1] + u[k - 1] + e[k] + 0.5 * e[k - 1]
        u[k] = 0.5 * rng.normal() - 0.6 * y[k]
    truth = r.ARMAX([0.9], [1.0]).impulse_response(10)
    assert np.abs(r.SSARX(1, 10).fit(u, y).model.impulse_response(10) - truth).max() < 0.04
    assert np.abs(r.Subspace(1, 10).fit(u, y).model.impulse_response(10) - truth).max() > 0.1


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize("weighting", ["n4sid", "cva", "moesp", None])
def test_batch_methods_give_an_honest_predictor_in_any_units(weighting, direct):
    u, y = example_record(2, 2, 4000)
    y = (y + direct * u) * [1e3, 1e-2]
    method = r.Subspace(2, weighting=weighting, direct=direct) if weighting else r.SSARX(2, direct=direct)
    trace = method.fit(u[:3000], y[:3000]).run(u, y)
    assert r.fit(y[3000:], trace.prediction[3000:]) > 75
    assert r.nees(y[3000:], trace.prediction[3000:], trace.covariance[3000:]) == pytest.approx(1, abs=0.1)


def test_batch_methods_refuse_what_they_cannot_use():
    u, y = example_record()
    with pytest.raises(ValueError, match="horizon 40 needs"):
        r.Subspace(2, 40).fit(u, y)
    with pytest.raises(ValueError, match="must vary"):
        r.Subspace(2).fit(0 * u, y)
    y[9] = np.nan
    with pytest.raises(ValueError, match="y is not finite at sample 9"):
        r.SSARX(2).fit(u, y)


def test_kalman_predictor_equals_the_dense_filter_with_correlated_noise():
    rng = np.random.default_rng(0)
    A, B, C, F, H = (
        0.4 * rng.normal(size=(3, 3)),
        rng.normal(size=(3, 1)),
        *rng.normal(size=(1, 2, 3)),
        rng.normal(size=(3, 4)),
        rng.normal(size=(2, 4)),
    )
    u, y = example_record(1, 2)
    model = r.StateSpace(A, B, C, state_noise_gain=F, noise_gain=H, state_bias=[1, 2, 3], output_bias=[4, 5])
    trace, x, P = r.KalmanPredictor(model, initial_covariance=2.0).run(u, y), np.zeros(3), 2 * np.eye(3)
    for k in range(len(y)):
        mean, S = C @ x + [4, 5], C @ P @ C.T + H @ H.T
        np.testing.assert_allclose(trace.prediction[k], mean, atol=1e-10)
        np.testing.assert_allclose(trace.covariance[k], S, atol=1e-10)
        K = (A @ P @ C.T + F @ H.T) @ np.linalg.inv(S)
        x, P = A @ x + B @ u[k] + [1, 2, 3] + K @ (y[k] - mean), A @ P @ A.T + F @ F.T - K @ S @ K.T


def test_scores_by_hand():
    assert r.fit([0, 2], [0.5, 1.5]) == pytest.approx(50)
    assert r.fit([0, 2, np.nan], [9, 9, 9]) == 0
    assert r.nees([[1, 2]], [[0, 0]], np.diag([1, 2])) == pytest.approx(1.5)
    u, y = simulate(5000)
    trace = r.KalmanPredictor(PLANT, initial_covariance=1).run(u, y)
    assert r.nees(y, trace.prediction, trace.covariance) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("weighting", ["n4sid", "cva", "moesp"])
def test_subspace_equals_sippys_own_call(weighting):
    from sippy_unipi import system_identification

    u, y = example_record(2, 2, 500)
    found = system_identification(y.T, u.T, weighting.upper(), SS_f=8, SS_fixed_order=3, SS_D_required=True)
    model = r.Subspace(3, 8, weighting=weighting, direct=True).fit(u, y).model
    for name in "ABCD":
        np.testing.assert_allclose(getattr(model, name), getattr(found, name), atol=1e-9)
    np.testing.assert_allclose(model.state_noise_gain, found.K @ model.noise_gain, atol=1e-9)


def test_subspace_gives_an_order_above_its_horizon():
    rng, poles = np.random.default_rng(0), np.array([-0.8, -0.4, 0.1, 0.4, 0.7, 0.9])
    plant = r.StateSpace(np.diag(poles), rng.normal(size=(6, 2)), rng.normal(size=(3, 6)), noise_gain=1e-3 * np.eye(3))
    u = rng.normal(size=(2000, 2))
    model = r.Subspace(6, 4).fit(u, plant.simulate(u, rng.normal(size=(2000, 3)))).model
    np.testing.assert_allclose(np.sort(model.poles), poles, atol=0.01)


@pytest.mark.parametrize("method", [r.Subspace, r.SSARX])
@pytest.mark.parametrize("seed", range(10))
def test_an_offset_draws_a_warning_and_centring_mends_it(method, seed):
    rng = np.random.default_rng(seed)
    a = np.poly(rng.uniform(0.3, 0.95, 2))
    plant = r.ARMAX(-a[:0:-1], [a.sum(), a.sum()], past_noise_gain=0.02 * a[:0:-1], noise_gain=0.02)
    u = 40 + rng.normal(size=1000)
    y = plant.simulate(u, rng.normal(size=1000), "steady")
    with warnings.catch_warnings(action="error"):
        method(2).fit(u, y)  # Levels that the gain explains are no offset.
        model = method(2, centre=True).fit(u, y + 900).model
    with pytest.warns(r.DataWarning, match="offset.*centre=True"):
        method(2).fit(u, y + 900)
    assert model.step_response(500)[-1].item() == pytest.approx(2, rel=0.05)
    assert r.fit(y[50:] + 900, model.simulate(u[50:], past=(u[:50], y[:50] + 900))) > 85


@pytest.mark.parametrize("method", [r.Subspace, r.SSARX])
def test_an_input_too_plain_for_the_horizon_draws_a_warning(method):
    k = np.arange(600)
    square, sines = 1.3 * (k % 30 < 15), np.sin(0.1 * k) + np.sin(0.7 * k)
    for u, horizon in [(square, 20), (sines, 10)]:
        with pytest.warns(r.DataWarning, match=f"too plain for horizon {horizon}"):
            method(2, horizon, centre=True).fit(*simulate(600, u=u))
    with warnings.catch_warnings(action="error"):
        method(2, 10, centre=True).fit(*simulate(600, u=square))
