"""All that a model gives must agree, also where a polynomial is close to losing its poles."""

from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from lags import draw_poles, exact_step

import recursid as r


def armax(poles):
    """With a gain of 1."""
    a = np.poly(poles).real
    return r.ARMAX(-a[:0:-1], [a.sum()]), a


@pytest.mark.parametrize("lags", [[100, 60, 40, 20, 10], [100, 60, 40, 20, 10, 5], [30] * 6])
def test_the_step_response_of_many_lags_ends_at_the_gain(lags):
    model, _ = armax(np.exp(-1 / np.array(lags)))
    assert model.step_response(3000)[-1].item() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_a_polynomial_is_as_exact_as_its_coefficients_allow(seed):
    rng = np.random.default_rng(seed)
    round_off = np.inf
    while round_off > 1e-3:  # Beyond this the coefficients no longer hold the plant.
        poles = draw_poles(rng, 1 + seed % 8)
        model, a = armax(poles)
        round_off = np.finfo(float).eps * np.abs(a).sum() / np.prod(np.abs(1 - poles))
    close = {"atol": max(1e-9, 10 * round_off), "rtol": 0}
    exact = exact_step([0, a.sum()], a, 2000)
    np.testing.assert_allclose(model.step_response(2000, squeeze=True), exact, **close)
    np.testing.assert_allclose(model.simulate(np.ones(2000), squeeze=True), exact, **close)
    np.testing.assert_allclose(model.frequency_response([0], squeeze=True), 1, **close)
    np.testing.assert_allclose(model.to_control().dcgain(), 1, **close)


@pytest.mark.parametrize("as_armax", [False, True])
def test_dead_time_acts_as_its_own_states_would(as_armax, tmp_path):
    rng = np.random.default_rng(0)
    B, C, D = rng.normal(size=(2, 3)), rng.normal(size=(2, 2)), rng.normal(size=(2, 3))
    model = r.StateSpace(np.diag([0.9, 0.5]), B, C, D, state_bias=[1, 2], delay=[4, 0, 50])
    r.save(model.to_armax() if as_armax else model, tmp_path / "model.json")
    model = r.load(tmp_path / "model.json")
    plain = model.to_state_space()
    assert (plain.order, len(model.poles), model.delay.tolist()) == (56, 2, [4, 0, 50])

    u, state = rng.normal(size=(70, 3)), rng.normal(size=56)
    late = np.column_stack([np.append(np.zeros(delay), each)[:70] for each, delay in zip(u.T, [4, 0, 50], strict=True)])
    np.testing.assert_allclose(model.simulate(u), model.clone(delay=0).simulate(late))
    np.testing.assert_allclose(model.step_response(30), plain.step_response(30), atol=1e-12)
    np.testing.assert_allclose(model.frequency_response([0.3, 2]), plain.frequency_response([0.3, 2]))
    for start in (state, "steady"):
        np.testing.assert_allclose(model.simulate(u, initial_state=start), plain.simulate(u, initial_state=start))
    np.testing.assert_allclose(
        scipy.signal.dlsim(model.to_scipy(), u)[1], model.simulate(u) - model.simulate(0 * u), atol=1e-9
    )


def test_a_subclass_may_have_a_delay_of_its_own():
    class Pipe(r.StateSpace):
        def __init__(self, delay):
            super().__init__(np.eye(delay, k=-1), np.eye(delay, 1), np.eye(delay)[-1])
            self.delay = delay

    assert Pipe(2).clone().impulse_response(5, squeeze=True).tolist() == [0, 0, 1, 0, 0]


def test_a_dead_time_that_is_set_later_counts():
    model = r.StateSpace(0, 1, 1, delay=3)
    model.delay = np.array([1])
    assert model.impulse_response(4, squeeze=True).tolist() == [0, 0, 1, 0]


def test_a_stored_state_space_model_with_dead_time_opens():
    model = r.load(Path(__file__).parents[1] / "samples/saved/models/state_space_delay.json")
    assert model.impulse_response(5, squeeze=True).tolist() == [0, 0, 0, 2, 1]


def test_a_conversion_that_loses_slow_poles_warns():
    poles = np.exp(-1 / np.array([2000, 1000, 500, 300, 200, 100]))
    model = r.StateSpace(np.diag(poles), (1 - poles)[:, None], np.ones(6))
    with pytest.warns(RuntimeWarning, match="keep the StateSpace"):
        model.to_armax()
