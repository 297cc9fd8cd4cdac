"""Logs of closed loops."""

import numpy as np
import pandas as pd
import pytest
import scipy.signal
from plants import kinds, noisy, response, steps

import recursid as r
from recursid.cli import main

SETPOINT = steps(0, 8, 125)
FIXED = np.zeros(1000)


def loop(setpoint, seed=0, denominator=(100, 25, 1), gain=1.5, reset=20, load=0.005, waits=False, added=FIXED):
    """A plant of gain 2 under PI control, with noise and a wandering load."""
    rng = np.random.default_rng(seed)
    (b,), a, _ = scipy.signal.cont2discrete(([2], denominator), 1.0)
    disturbance = 0.01 * rng.normal(size=len(setpoint)) + np.cumsum(load * rng.normal(size=len(setpoint)))
    u, y, clean = np.zeros((3, len(setpoint) + 2))
    integral = 0.0
    for k in range(2, len(u)):
        clean[k] = b[1:] @ u[[k - 1, k - 2]] - a[1:] @ clean[[k - 1, k - 2]]
        y[k] = clean[k] + disturbance[k - 2]
        error = setpoint[k - 2] - y[k - waits]
        integral += error / reset
        u[k] = gain * (error + integral) + added[k - 2]
    return u[2:] + 40, y[2:] + 50


def step_error(found, denominator=(100, 25, 1), samples=150):
    truth = response([2], denominator, np.ones(samples))
    return np.linalg.norm(found.model.step_response(samples, squeeze=True) - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("waits", [False, True], ids=["same sample", "next sample"])
@pytest.mark.parametrize("told", [False, True], ids=["without set point", "with"])
def test_a_loop_under_a_load_gives_the_plant_and_no_jump(told, waits):
    found = r.identify(*loop(SETPOINT, waits=waits), setpoint=SETPOINT if told else None)
    assert step_error(found) < 0.04 and found.model.step_response(1).item() == 0
    assert found.warnings == [] and "as under feedback" in repr(found)


@pytest.mark.parametrize("logged", [lambda u: u, lambda u: noisy(u, 0.05), lambda u: np.round(u, 2)])
def test_a_fixed_set_point_is_noticed_however_the_input_is_logged(logged):
    u, y = loop(FIXED)
    assert "set point moves too little or not at all" in " ".join(r.identify(logged(u), y).warnings)


def test_a_set_point_that_never_moves_is_named():
    found = r.identify(*loop(FIXED), setpoint=pd.Series(FIXED, name="SP"))
    assert "the set point SP never moves" in found.warnings[0]
    assert found.summary["responses"][0]["gain_interval"] == [None, None]


def test_a_set_point_that_hardly_moves_is_named():
    assert "moves too little, or too smoothly" in r.identify(*loop(SETPOINT / 1000), setpoint=SETPOINT).warnings[0]


def test_steps_that_are_added_at_a_fixed_set_point_reveal_the_plant():
    found = r.identify(*loop(FIXED, added=steps(0, 20, 50)), setpoint=FIXED)
    assert step_error(found) < 0.05 and "feedback" not in kinds(found)


def test_a_second_sensor_does_not_hide_a_fixed_set_point():
    u, y = loop(FIXED)
    found = r.identify(u, np.column_stack([y, noisy(response([1], [5, 1], u - 40), 0.1)]))
    assert "feedback" in kinds(found)


def test_an_unstable_plant_is_found_and_simulated():
    unstable = np.convolve([30, -1], [3, 1])
    u, y = loop(SETPOINT, denominator=unstable, gain=2, reset=60, load=0)
    found = r.identify(u, y)
    assert step_error(found, unstable, 60) < 0.01 and kinds(found) == ["unstable"]
    assert found.summary["validation"]["seen"]["fit"] > 95
    assert found.to_control().poles().real.max() == pytest.approx(1 / 30, rel=0.01)
    step = np.repeat([0.0, 1.0], 50)
    moved = found.simulate(40 + step, squeeze=True)
    np.testing.assert_allclose(moved - moved[0], response([2], unstable, step), rtol=0.02, atol=1e-9)
    predicted = r.KalmanPredictor(found.model, initial_covariance=1e4).run(u, y).prediction
    assert np.std((y - predicted)[200:]) < 0.012


def test_a_double_integrator():
    u = np.diff(steps(3, 60, 15), prepend=0)
    u = np.convolve(u, np.repeat([1.0, -1.0], 8))[: len(u)]
    found = r.identify(u, noisy(response([0.5], [1, 0, 0], u), 0.002), sample_time=0.1)
    (path,) = found.summary["responses"]
    assert path["integrators"] == 2 and path["gain"] == pytest.approx(50, rel=0.01)
    assert "Acceleration" in repr(found)


OPEN_LOOP = {
    "steps": steps(1, 20, 50),
    "short steps": steps(1, 100, 10),
    "noise": np.random.default_rng(1).normal(size=1000),
    "square wave": np.resize(np.repeat([0.0, 1.0], 30), 1000),
    "staircase": np.resize(np.repeat([0.0, 1, 2, 3, 2, 1], 25), 1000),
}


@pytest.mark.parametrize("name", OPEN_LOOP)
def test_a_direct_term_is_kept_in_an_open_loop(name):
    u = OPEN_LOOP[name]
    found = r.identify(u, noisy(response([8, 2], [10, 1], u), 0.01))
    assert found.model.step_response(1).item() == pytest.approx(0.8, rel=0.02) and found.warnings == []


def test_a_log_that_may_be_of_a_direct_term_or_of_a_controller_names_the_remedy():
    u = scipy.signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=1000))
    y = noisy(response([8, 2], [10, 1], u), 0.01)
    assert "--direct" in r.identify(u, y).warnings[0]
    found = r.identify(u, y, direct=True)
    assert found.model.step_response(1).item() == pytest.approx(0.8, rel=0.02) and "--direct" not in repr(found)


def test_the_user_may_forbid_or_allow_a_direct_term():
    u = steps(1, 20, 50)
    assert r.identify(u, noisy(response([8, 2], [10, 1], u)), direct=False).model.step_response(1).item() == 0
    assert r.identify(*loop(FIXED), direct=True).model.step_response(1).item() < -0.3  # The controller's inverse


def test_the_command_reads_the_set_point_and_draws_it(tmp_path, capsys):
    u, y = loop(FIXED)
    pd.DataFrame({"sp": FIXED + 50, "u": u, "y": y}).to_csv(tmp_path / "log.csv", index=False)
    columns = ["--input", "u", "--output", "y", "--setpoint", "sp", "--no-direct"]
    assert main(["identify", str(tmp_path / "log.csv"), *columns, "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "the set point sp never moves" in printed and "From sp" not in printed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"setpoint": FIXED[1:]}, "setpoint has 999 samples but y has 1000"),
        ({"setpoint": FIXED + np.nan}, "a set point has no values"),
        ({"setpoint": FIXED + np.inf}, "setpoint must hold numbers"),
        ({"setpoint": np.zeros((1000, 13))}, "13 set points"),
        ({"direct": "no"}, "direct"),
        ({"direct": False, "method": "arx"}, "direct is for the default fit"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        r.identify(SETPOINT, SETPOINT, **options)


def test_a_set_point_cannot_be_given_twice():
    column = SETPOINT[:, None]
    with pytest.raises(ValueError, match="holds a set point already"):
        r.identify(r.Record(column, column, ("u",), ("y",), setpoint=column), setpoint=SETPOINT)


def test_the_inverse_of_a_controller_is_doubted_though_it_explains_the_log_exactly():
    load = np.repeat([0.0, 1.0, -0.5], [300, 600, 600])
    (b,), a, _ = scipy.signal.cont2discrete(([2], [100, 1]), 1.0)
    pi, integrator = 1.5 * np.array([1.05, -1]), [1, -1]
    y = scipy.signal.lfilter(np.convolve(a, integrator), np.convolve(a, integrator) + np.convolve(b, pi), load)
    u = -scipy.signal.lfilter(pi, integrator, y)
    for direct in (None, False):
        assert "inverse of a controller" in " ".join(r.identify(u, y, direct=direct).warnings)
    assert "feedback" not in kinds(r.identify(u, y, direct=True))


def test_a_plant_that_jumps_and_returns_under_steps_is_no_controller():
    u = steps(0)
    assert r.identify(u, noisy(response([20, 0], [20, 1], u))).warnings == []


def test_a_plain_gain_beside_a_fixed_set_point_may_be_a_proportional_controller():
    y = response([1], [10, 1], steps(0, 8, 125))
    u = np.round(-1.5 * y, 4)
    assert "feedback" in kinds(r.identify(u, noisy(y, 0.01), setpoint=FIXED))
    assert "feedback" not in kinds(r.identify(u, noisy(y, 0.01)))


def test_an_input_that_is_white_is_under_no_feedback_if_the_user_allows_a_direct_term():
    u = np.sign(np.random.default_rng(0).normal(size=1000))
    found = r.identify(u, noisy(u - response([0.7], [20, 1], u), 0.01), direct=True)
    assert found.warnings == [] and found.summary["responses"][0]["gain"] == pytest.approx(0.3, abs=0.02)
