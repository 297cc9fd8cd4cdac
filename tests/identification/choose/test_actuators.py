"""Plants behind a nonlinear actuator."""

import numpy as np
import pytest
from plants import kinds, noisy, plain_fit, response, steps

import recursid as r


def play(u):
    moved = u.copy()
    for k in range(1, len(u)):
        moved[k] = np.clip(moved[k - 1], u[k] - 4, u[k] + 4)
    return moved


ACTUATORS = {
    "saturation": (lambda u: np.minimum(u, 65), "saturates above 65."),
    "dead_zone": (lambda u: u - np.clip(u, 42, 58), "has no effect between 42 and 58"),
    "equal_percentage": (lambda u: 20 * np.exp(u / 30), "acts through a curve"),
    "curve": (lambda u: u + 12 * np.tanh((u - 40) / 10), "acts through a curve"),
    "backlash": (play, "has backlash or sticks: after a turn it moves by 8"),
}


def output(actuator, u):
    acting = actuator(u)
    return 100 + 2 * acting[0] + response([2], [10, 1], acting - acting[0], 3)


@pytest.mark.parametrize("kind", ACTUATORS)
def test_it_is_named_and_simulates_another_log_in_its_levels(kind, tmp_path):
    actuator, words = ACTUATORS[kind]
    u = 50 + 30 * steps(0, 40, 30)
    found = r.identify(u, noisy(output(actuator, u), 0.002))
    assert found.summary["responses"][0]["actuator"]["kind"] == kind
    assert kinds(found) == ["nonlinear"] and words in found.warnings[0]

    other = 52 + 26 * steps(1, 30, 25)
    truth = output(actuator, other)
    assert plain_fit(truth, found.simulate(other, squeeze=True)) > 96
    assert plain_fit(truth, found.model.simulate(other, initial_state="steady", squeeze=True)) < 92


def test_friction_before_an_integrator_leaves_it_one():
    u = 5 * steps(10, 20, 30)
    speed = np.zeros(20 * len(u))
    for k, force in enumerate(np.repeat(u, 20)[:-1]):
        if speed[k] or abs(force) > 0.8:
            following = speed[k] + (2 * (force - 0.8 * np.sign(speed[k] or force)) - speed[k]) / 200
            speed[k + 1] = following if following * speed[k] >= 0 else 0
    (path,) = r.identify(u, noisy(np.cumsum(speed[::20]), 0.001)).summary["responses"]
    assert path["integrates"] and path["actuator"]["friction"] == pytest.approx(0.8, rel=0.05)


def test_a_curve_that_turns_back_is_no_actuator_and_the_model_is_doubted():
    u = steps(0, 40, 30)
    found = r.identify(u, noisy(response([2], [10, 1], u - 0.8 * np.sin(5 * u))))
    actuator = found.summary["responses"][0]["actuator"]
    assert actuator is None and any(each["doubts_model"] for each in found.summary["diagnosis"])


def test_an_input_that_is_only_on_or_off_has_none():
    u = 5.0 * (steps(0, 30, 20) > 0)
    y = response([2], [10, 1], u)
    assert r.identify(u, noisy(np.maximum(y - 1.6, 0))).summary["responses"][0]["actuator"] is None


def test_its_limits_keep_their_digits_at_a_high_level():
    u = 1500 + 8 * steps(0, 20, 30)
    found = r.identify(u, noisy(output(lambda each: np.clip(each, 1496, 1504), u), 0.001))
    assert "saturates below 1496 and above 1504." in found.warnings[0]


def test_the_report_draws_it(tmp_path):
    u = 50 + 30 * steps(0, 20, 30)
    r.identify(u, noisy(output(ACTUATORS["saturation"][0], u))).save(tmp_path)
    assert "<h2>The actuator</h2>" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("seed", range(4))
def test_a_load_is_not_taken_for_an_actuator(seed):
    """With so few steps, a curve can follow much of the load."""
    u = steps(seed, 8, 100)
    load = np.cumsum(np.random.default_rng(seed).normal(size=len(u)))
    clean = response([2], [10, 1], u)
    found = r.identify(u, noisy(clean) + 0.4 * clean.std() * load / load.std())
    assert found.summary["responses"][0]["actuator"] is None


@pytest.mark.parametrize("method", [None, "adaptive"])
def test_without_one_the_simulation_is_that_of_the_model(method):
    u = 50 + 30 * steps(0, 10, 40)
    found = r.identify(u, noisy(output(lambda each: each, u)), method=method)
    np.testing.assert_allclose(found.simulate(u[100:]), found.model.simulate(u[100:], initial_state="steady"))


def test_an_input_with_a_gap_cannot_be_simulated():
    u = steps(0, 10, 40)
    with pytest.raises(ValueError, match="no gaps"):
        r.identify(u, noisy(response([2], [10, 1], u))).simulate([0, np.nan])


def test_friction_that_hides_a_slow_lag_is_found_with_it():
    """The mass stops soon after each step, so that a linear fit sees little more than the quick lag."""
    u = steps(3, 25, 60)
    pole = np.exp(-1 / 150)
    speed = 0.0
    force = np.zeros(len(u))
    for k, value in enumerate(u):
        force[k] = value - np.clip(value + speed * pole / (1 - pole), -0.3, 0.3)
        speed = pole * speed + (1 - pole) * force[k]
    y = response([2 * 90, 2], np.convolve([150, 1], [3, 1]), force)
    (path,) = r.identify(u, noisy(y, 0.005)).summary["responses"]
    assert path["actuator"]["friction"] == pytest.approx(0.3, rel=0.05)
    assert path["gain"] == pytest.approx(2, rel=0.05)


def test_noise_on_a_logged_input_that_is_on_or_off_is_no_saturation():
    u = 5.0 * (steps(0, 40, 20) > 0.4)
    y = response([2], [10, 1], u)
    (path,) = r.identify(noisy(u, 0.05, 1), noisy(y, 0.002)).summary["responses"]
    assert path["actuator"] is None and path["gain"] == pytest.approx(2, rel=0.03)
