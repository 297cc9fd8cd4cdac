"""Long spells in which the samples say nothing of the plant must neither spoil the model nor earn it trust."""

import numpy as np
import pytest
from scipy.signal import lfilter

import recursid as r


def lag(u, time_constant, gain=1.0):
    pole = np.exp(-1 / time_constant)
    return lfilter([0, gain * (1 - pole)], [1, -pole], u)


def steps(rng, samples, hold=50):
    return np.repeat(rng.uniform(-1, 1, samples // hold + 1), hold)[:samples]


def in_a_loop(rng, setpoint, integral=0.05, load=0.5, gain=2):
    """Two lags under a controller that acts in the same sample, with a coloured load at their input."""
    plant = np.poly(np.exp([-1 / 20, -1 / 5]))
    plant_input = np.array([0, gain * plant.sum(), 0])
    controller = np.array([1.2 + integral, -1.2])
    closed = np.convolve(plant, [1, -1]) + np.convolve(plant_input, controller)
    disturbance = lfilter(plant_input, plant, lag(rng.normal(0, load, len(setpoint)), 50))
    disturbance += rng.normal(0, 0.02, len(setpoint))
    error = lfilter(np.convolve(plant, [1, -1]), closed, setpoint - disturbance)
    return lfilter(controller, [1, -1], error), setpoint - error


def gain_of(estimator):
    return estimator.model.step_response(500)[-1].ravel()


def causes(estimator):
    return [warning.partition(":")[0] for warning in estimator.assess().warnings]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("delay", [0, 1])
def test_a_loop_at_a_fixed_set_point_keeps_its_model(seed, delay):
    rng = np.random.default_rng(seed)
    estimator = r.AdaptiveARMAX(2, delay=delay)
    estimator.run(*in_a_loop(rng, np.append(steps(rng, 3000, 200), np.zeros(20_000))))
    assert estimator.changes == []
    assert gain_of(estimator) == pytest.approx(2, rel=0.15)


def test_a_change_in_a_loop_is_still_found_when_the_set_point_moves():
    rng = np.random.default_rng(0)
    estimator = r.AdaptiveARMAX(2)
    estimator.run(*in_a_loop(rng, np.append(steps(rng, 4000, 200), np.zeros(400)), load=0))
    estimator.run(*in_a_loop(rng, np.append(np.zeros(400), steps(rng, 2000, 200)), load=0, gain=3))
    assert len(estimator.changes) == 1
    assert gain_of(estimator) == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize("direct", [None, False])
def test_the_inverse_of_a_proportional_controller_is_not_trusted(direct):
    estimator = r.AdaptiveARMAX(2, direct=direct)
    estimator.run(*in_a_loop(np.random.default_rng(0), np.zeros(6000), integral=0, load=1))
    assert "Feedback without set-point changes" in causes(estimator)


def test_a_large_daily_cycle_is_seldom_taken_for_a_change():
    changes = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        u = steps(rng, 20_000, 200)
        cycle = np.sin(2 * np.pi * np.arange(len(u)) / 1440)
        estimator = r.AdaptiveARMAX(2)
        estimator.run(u, lag(lag(u, 20), 5, 2) + cycle + rng.normal(0, 0.02, len(u)))
        changes += estimator.changes
    assert len(changes) <= 1


def test_a_misfit_is_remembered_through_a_rest():
    rng = np.random.default_rng(0)
    u = np.append(steps(rng, 3000, 20), np.zeros(6000))
    estimator = r.AdaptiveARMAX(1)
    estimator.run(u, lag(u, 5) + lag(u, 300) + rng.normal(0, 0.02, len(u)))
    assert "A misfit" in causes(estimator)


def test_an_input_that_has_rested_since_a_change_is_not_trusted_until_it_moves():
    rng = np.random.default_rng(0)
    u = np.column_stack([steps(rng, 12_000), steps(rng, 12_000, 71)])
    u[2000:9000, 1] = 0
    y = lag(np.where(np.arange(len(u)) < 5000, 2, 3) * u[:, 0], 20) + lag(u[:, 1], 5) + rng.normal(0, 0.02, len(u))
    estimator = r.AdaptiveARMAX(2, n_inputs=2)
    estimator.run(u[:9000], y[:9000])
    assert any("u2 has not moved since the plant changed" in each for each in estimator.assess().warnings)
    estimator.run(u[9000:], y[9000:])
    assert estimator.assess().trusted
    assert gain_of(estimator) == pytest.approx([3, 1], rel=0.05)


def test_a_sensor_that_has_long_been_silent_is_not_trusted():
    rng = np.random.default_rng(0)
    u = steps(rng, 2000)
    estimator = r.AdaptiveARMAX(1)
    estimator.run(u, lag(u, 20) + rng.normal(0, 0.02, len(u)))
    assert causes(estimator) == []
    estimator.run(u[:600], np.full(600, np.nan))
    assert causes(estimator) == ["Too few samples"]


@pytest.mark.parametrize("level", [0.0, 21.5])
def test_an_output_that_never_moves_can_be_assessed(level):
    estimator = r.AdaptiveARMAX(2)
    estimator.run(steps(np.random.default_rng(0), 2000), np.full(2000, level))
    assert not estimator.assess().trusted


def test_the_interval_of_the_dead_time_holds_one_that_was_not_given():
    rng = np.random.default_rng(0)
    u = steps(rng, 3000)
    estimator = r.AdaptiveARMAX(3)
    estimator.run(u[8:], lag(u, 20)[:-8] + rng.normal(0, 0.02, len(u) - 8))
    low, high = estimator.assess().responses[0]["dead_time_interval"]
    assert low <= 8 <= high < 15


def test_an_input_with_small_moves_gets_a_wide_interval():
    rng = np.random.default_rng(0)
    u = np.column_stack([steps(rng, 3000), 0.02 * steps(rng, 3000, 71)])
    estimator = r.AdaptiveARMAX(2, n_inputs=2)
    estimator.run(u, lag(u[:, 0], 20, 2) + lag(u[:, 1], 60) + rng.normal(0, 0.002, len(u)))
    strong, weak = (np.ptp(each["gain_interval"]) / each["gain"] for each in estimator.assess().responses)
    assert weak > 50 * strong
