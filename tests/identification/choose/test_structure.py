"""The batch fit on plants that SciPy simulates in continuous time."""

import re

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from plants import noisy, response, steps

import recursid as r


def step_error(found, *plant):
    true = response(plant[0], plant[1], np.ones(1500), *plant[2:])
    return np.linalg.norm(np.cumsum(found.model.impulse_response(1500)) - true) / np.linalg.norm(true)


@pytest.mark.slow
@settings(max_examples=12, phases=[Phase.generate])
@given(st.floats(3, 60), st.floats(0.05, 3), st.integers(0, 200), st.floats(-0.5, 0.5), st.integers(0, 999))
def test_slow_late_and_ringing_plants_in_any_units(lag, damping, dead_time, zero, seed):
    plant = [2 * zero * lag + 1e-9, 2], [lag**2, 2 * damping * lag, 1], dead_time
    u = steps(seed, 20, 150)
    found = r.identify(1e3 * u + 5e4, 1e3 * noisy(response(*plant[:2], u, dead_time), seed=seed) - 7e5)
    assert step_error(found, *plant) < 0.05


@pytest.mark.parametrize(("zero", "quick", "dead_time"), [(8, 3, 32), (12, 8, 46), (20, 9, 53), (15, 4, 120)])
def test_an_inverse_response_is_not_taken_for_more_dead_time(zero, quick, dead_time):
    plant, u = ([-zero, 1], [22 * quick, 22 + quick, 1], dead_time), steps(zero, 80, 37)
    assert step_error(r.identify(u, noisy(response(*plant[:2], u, dead_time))), *plant) < 0.02


def test_the_continuous_model_is_in_the_units_of_the_log():
    u = steps(0)
    found = r.identify(u, noisy(response([3], [100, 4, 1], u, 8), 0.005), sample_time=0.5)
    s = 1j * np.array([0.01, 0.1, 0.2, 0.4])
    np.testing.assert_allclose(found.to_control()(s), 3 * np.exp(-4 * s) / (25 * s**2 + 2 * s + 1), rtol=0.02)


def test_an_integrator_has_a_slope():
    u = steps(1)
    (path,) = r.identify(u, noisy(response([0.05], [10, 1, 0], u), 0.002)).summary["responses"]
    assert path["integrates"] and path["gain"] == pytest.approx(0.05, rel=0.02)


def test_each_path_of_two_inputs_and_outputs_has_its_own_answer():
    u = np.column_stack([steps(2, 30, 50), steps(3, 25, 60)])
    truth = [(2, 10, 0), (-1, 30, 40), (0.5, 20, 12), (1.5, 5, 3)]
    parts = [response([gain], [lag, 1], u[:, k % 2], late) for k, (gain, lag, late) in enumerate(truth)]
    found = r.identify(u, noisy(np.column_stack([parts[0] + parts[1], parts[2] + parts[3]]), 0.01))
    paths = [(each["gain"], each["lags"][0]["time_constant"], each["dead_time"]) for each in found.summary["responses"]]
    np.testing.assert_allclose(paths, truth, rtol=0.05)
    assert r.fit(parts[0] + parts[1], found.model.simulate(u)[:, 0]) > 98 and found.warnings == []


def test_degree_and_delay_override():
    u = steps(4)
    (path,) = r.identify(u, noisy(response([2], [15, 1], u, 25)), degree=2, delay=20).summary["responses"]
    assert (path["order"], path["dead_time"]) == (2, 20)


U = steps(5, 30, 100)
Y = response([2], [15, 1], U)


def test_a_long_gap_in_the_input_is_left_out():
    assert step_error(r.identify(np.where(abs(np.arange(3000) - 1500) < 900, np.nan, U), noisy(Y)), [2], [15, 1]) < 0.02


def test_after_a_change_the_model_is_of_the_plant_now():
    y = noisy(response([2], [15, 1], U * np.repeat([1, 1.5], 1500)))
    assert step_error(r.identify(U, y), [3], [15, 1]) < 0.02


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((U,), {}, "y is missing"),
        ((U, Y[1:]), {}, "samples"),
        ((U, Y, -1), {}, "sample_time"),
        ((U, Y), {"delay": 3, "method": "arx"}, "delay is for"),
        ((U, np.append(Y[1:], np.inf)), {}, "y is inf at sample 2999"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        r.identify(*arguments, **options)


@pytest.mark.parametrize("seed", range(3))
def test_a_lag_that_is_longer_than_a_noisy_log_is_a_lag_with_an_open_interval(seed):
    u = steps(seed, 3, 60)
    found = r.identify(u, noisy(response([20], [900, 1], u), 0.3, seed))
    (path,) = found.summary["responses"]
    low, high = path["lags"][0]["time_constant_interval"]
    assert not path["integrates"] and low < 900 < (high or np.inf)
    assert path["gain_interval"][0] < 20 and path["gain_interval"][1] is None and found.warnings
    assert "nan" not in repr(found)


@pytest.mark.parametrize("hold", [150, 1000], ids=["short", "oversampled"])
def test_a_daily_load_is_named_and_is_no_part_of_the_plant(hold):
    u = steps(6, 8, hold)
    denominator = np.convolve([hold / 7.5, 1], [hold / 30, 1])
    clean = response([2], denominator, u)
    phase = 2 * np.pi * np.arange(len(u)) / (1.7 * hold)
    found = r.identify(u, noisy(clean, 0.01) + 0.5 * clean.std() * (np.sin(phase) + 0.3 * np.sin(2 * phase)))
    assert found.summary["responses"][0]["order"] == 2 and step_error(found, [2], denominator) < 0.005
    (period,) = re.findall(r"repeats in y every (\S+) samples", repr(found))
    assert float(period) == pytest.approx(1.7 * hold, rel=0.002)


def test_inputs_that_move_together_keep_their_own_paths():
    first = steps(0, 25, 60)
    u = np.column_stack([first, first + 0.2 * steps(1, 20, 75)])
    y = noisy(response([2], [200, 30, 1], u[:, 0], 20) + response([-1], [8, 1], u[:, 1]), 0.01)
    paths = r.identify(u, y).summary["responses"]
    np.testing.assert_allclose([(each["gain"], each["dead_time"]) for each in paths], [(2, 20), (-1, 0)], atol=0.05)


@pytest.mark.parametrize(("scale", "shift"), [(1.8, 32), (-1e-4, 0.3)])
def test_other_units_give_the_same_step_response(scale, shift):
    """The log is short and disturbed, so that many structures are nearly as good."""
    u = steps(3, 5, 60)
    y = noisy(response([2], [600, 50, 1], u, 4), 0.1) + np.cumsum(0.01 * np.random.default_rng(3).normal(size=300))
    step = r.identify(u, y).model.step_response(300)
    np.testing.assert_allclose(r.identify(u, scale * y + shift).model.step_response(300) / scale, step, rtol=1e-3)
    np.testing.assert_allclose(r.identify(scale * u + shift, y).model.step_response(300) * scale, step, rtol=1e-3)


def test_the_work_is_logged_as_progress(caplog):
    u = steps(0, 10, 40)
    with caplog.at_level("INFO", "recursid"):
        r.identify(u, noisy(np.column_stack([response([2], [15, 1], u), response([1], [5, 1], u)])))
    assert "Finding the model: output 2 of 2" in caplog.messages


def test_a_ramp_under_a_drift_is_a_lag_with_an_open_interval_and_a_known_slope():
    rng = np.random.default_rng(2)
    u = 30 * steps(2, 6, 40)
    drift = np.cumsum(0.06 * rng.normal(size=len(u)))
    found = r.identify(u, response([0.005], [1, 0], u) + drift + 0.1 * rng.normal(size=len(u)))
    (path,) = found.summary["responses"]
    assert not path["integrates"] and path["gain_interval"][1] is None
    assert "acts as an integrator from u to y with a slope of 0.00" in found.warnings[0]
    assert not any(each["doubts_model"] for each in found.summary["diagnosis"])


def test_a_log_may_start_at_a_step_that_is_still_in_its_dead_time():
    """The plant was at rest under an input that the log does not show."""
    u = np.append(0, 1 + 0.1 * np.sign(steps(0, 100, 8) + 1e-9))
    y = response([2 * 60, 2], np.convolve([100, 1], [2, 1]), u, 12)
    found = r.identify(u[1:], noisy(y, 0.05)[1:])
    (path,) = found.summary["responses"]
    assert path["order"] == 2 and found.warnings == []
    assert path["gain"] == pytest.approx(2, rel=0.05) and path["dead_time"] == pytest.approx(12, abs=0.3)


def test_experiments_that_each_start_at_a_step_may_have_levels_of_their_own(tmp_path):
    u = np.repeat([0.0, 50, 10], [1, 150, 150])
    files = []
    for seed, ambient in enumerate((20, 23)):
        y = ambient + noisy(response([0.5], [25, 1], u, 15), 0.02, seed)
        files.append(tmp_path / f"{seed}.csv")
        np.savetxt(files[-1], np.column_stack([u, y])[1:], delimiter=",", header="u,y", comments="")
    found = r.identify(r.read_record(files, inputs="u", outputs="y"))
    (path,) = found.summary["responses"]
    assert path["gain"] == pytest.approx(0.5, rel=0.01) and found.warnings == []
    assert path["order"] == 1 and found.summary["validation"]["seen"]["fit"] > 97.5


def test_a_daily_load_is_told_from_the_answer_to_a_daily_schedule():
    samples = np.arange(1000)
    u = 1.0 * (samples % 96 >= 48)
    y = noisy(response([2], [15, 1], u, 3)) + 0.4 * np.sin(2 * np.pi * samples / 96 + 1.6)
    assert r.identify(u, y).summary["responses"][0]["gain"] == pytest.approx(2, rel=0.05)
