"""Changes that only a refit finds, by looking back over its samples."""

from itertools import product

import numpy as np
import pytest
from changing import lags, response
from scipy.signal import lfilter

import recursid as r
from recursid.kernels.adaptive.model.arrays import DIFFERENCE, IDLE, SIGNAL, SPLIT_AT, STAGE
from recursid.kernels.adaptive.model.watch import DISPUTED
from recursid.scores.models import relative_error

FIRST = lags([4.5])
CHANGES = [lags([12], 2), lags([1.5], 0.5)]
CHANGED = pytest.mark.parametrize("changed", CHANGES, ids=["slower", "quicker"])


def steps(rng, samples, hold):
    return np.repeat(rng.uniform(-1, 1, samples // hold), hold)


def log(seed, changed, at):
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.choice([-1.0, 1.0], at), 10)[: at + 1200]
    return u, response(FIRST, changed, u, at) + rng.normal(0, 0.05, len(u))


def assert_reported_and_learnt(estimator, changed, at):
    (reported,) = estimator.changes
    assert at < reported < at + 700
    step = estimator.model.step_response(60)[:, 0, 0]
    assert relative_error(step, lfilter(*changed, np.ones(60))) < 0.05


@CHANGED
@pytest.mark.parametrize("at", [600, 5000], ids=["young", "old"])
@pytest.mark.parametrize("seed", range(3))
def test_a_change_is_found_though_another_input_first_moves_just_after_it(seed, at, changed):
    u, y = log(seed, changed, at)
    estimator = r.AdaptiveARMAX(2, n_inputs=2)
    estimator.run(np.column_stack([u, np.arange(len(u)) > at + 15]), y)
    assert_reported_and_learnt(estimator, changed, at)


@CHANGED
@pytest.mark.parametrize("seed", range(3))
def test_a_change_is_found_after_a_start_in_which_the_input_was_mostly_missing(seed, changed):
    u, y = log(seed, changed, 600)
    u[30:480][np.arange(450) % 100 > 30] = np.nan
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, y)
    assert_reported_and_learnt(estimator, changed, 600)


def test_a_change_is_mostly_found_before_the_model_was_ever_confirmed():
    found = []
    for seed, changed in product(range(20), CHANGES):
        rng = np.random.default_rng(seed)
        u = steps(rng, 900, 10)
        estimator = r.AdaptiveARMAX(2)
        estimator.run(u, response(FIRST, changed, u, 160) + rng.normal(0, 0.02, len(u)))
        found.append(len(estimator.changes) == 1 and estimator.changes[0] > 160)
    assert np.mean(found) > 0.5


@pytest.mark.parametrize("seed", range(3))
def test_a_small_change_of_a_young_model_is_followed_without_a_report(seed):
    u = steps(np.random.default_rng(seed), 2700, 30)
    y = response(lags([10, 3]), lags([11, 3], 1.08), u, 1500)
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, y + np.random.default_rng(seed).normal(0, 0.01, len(u)))
    assert estimator.changes == []
    assert estimator.model.step_response(200, squeeze=True)[-1] == pytest.approx(1.08, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_young_time_series_whose_pole_moves_is_a_change(seed):
    noise = np.random.default_rng(seed).normal(size=2000)
    y = response(([1], [1, -0.9]), ([1], [1, 0.3]), noise, 1200)
    estimator = r.AdaptiveARMAX(2, n_inputs=0)
    estimator.run(np.zeros((len(y), 0)), y)
    (reported,) = estimator.changes
    assert 1200 < reported < 1500


@pytest.mark.parametrize("seed", range(3))
def test_the_split_has_the_place_and_the_size_of_a_change_of_gain(seed):
    """The gain goes from 0.9 to 1.1. That is 0.22 of the earlier one."""
    rng = np.random.default_rng(seed)
    u = rng.normal(size=400)
    y = response(lags([2], 0.9), lags([2], 1.1), u, 150) + rng.normal(0, 0.04, len(u))
    estimator = r.AdaptiveARMAX(1, direct=False)
    estimator.run(u[:250], y[:250])
    search = estimator._state.model.search
    for k in range(250, 400):
        if search.counters[STAGE] == IDLE and search.split[DIFFERENCE] > 30:
            break
        estimator.step(u[k], y[k])
    assert search.split[SPLIT_AT] == pytest.approx(158, abs=16)
    assert np.sqrt(search.split[DIFFERENCE] / search.split[SIGNAL]) == pytest.approx(0.22, abs=0.05)


def test_a_change_is_found_while_a_resting_input_rules_out_refits():
    """A young model leaves a difference to a refit, but must not wait for one that cannot be made."""
    rng = np.random.default_rng(0)
    u = np.repeat(rng.choice([-1.0, 1.0], (320, 2)), 10, axis=0)
    u[600:, 1] = 0.0
    plants = [lags([4.5]), lags([4.5], 2), lags([2], 1)]
    y = np.append(response(*plants[:2], u[:, 0], 1000)[:2000], lfilter(*plants[2], u[:, 0])[2000:])
    y += lfilter(*lags([4.5], 0.5), u[:, 1]) + rng.normal(0, 0.02, len(y))
    estimator = r.AdaptiveARMAX(1, n_inputs=2)
    estimator.run(u, y)
    assert np.array(estimator.changes) == pytest.approx([1100, 2200], abs=200)
    assert estimator.model.step_response(60)[-1, 0, 0] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("quiet", [slice(700, None), slice(1200)], ids=["last", "first"])
def test_a_spell_at_a_fixed_set_point_under_a_cycling_load_is_seldom_a_change(quiet):
    """Its samples want the inverse of the controller, and so differ from the others."""
    numerator, denominator = lags([14, 3])
    closed = np.polynomial.polynomial.polyadd(np.convolve(denominator, [1, -1]), np.convolve(numerator, [1.05, -1]))
    alarms = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        setpoint = steps(rng, 3000, 100)
        setpoint[quiet] = 0
        load = 0.3 * np.sin(np.arange(3000) / rng.uniform(5, 40)) + rng.normal(0, 0.005, 3000)
        error = lfilter(np.convolve(denominator, [1, -1]), closed, setpoint - load)
        estimator = r.AdaptiveARMAX(2, direct=False)
        estimator.run(lfilter([1.05, -1], [1, -1], error), setpoint - error)
        alarms += len(estimator.changes)
    assert alarms <= 4


def reported_and_learnt(u, at, rng):
    changed = lags([20], 3)
    estimator = r.AdaptiveARMAX(1)
    estimator.run(u, response(lags([10], 2), changed, u, at) + rng.normal(0, 0.03, len(u)))
    error = relative_error(estimator.model.step_response(100, squeeze=True), lfilter(*changed, np.ones(100)))
    return len(estimator.changes) == 1 and estimator.changes[0] > at and error < 0.05


@pytest.mark.parametrize("holds", [(60, 3), (3, 60)], ids=["quicker", "slower"])
def test_a_change_is_found_though_the_steps_change_their_rate_with_it(holds):
    found = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        u = np.concatenate([steps(rng, 1200, hold) for hold in holds])
        found += reported_and_learnt(u, 1200, rng)
    assert found >= 38


def test_a_change_is_mostly_found_under_an_input_that_wanders():
    """A refit can put much of such a change down to a load."""
    found = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        found += reported_and_learnt(np.cumsum(rng.normal(0, 0.05, 3000)), 2000, rng)
    assert found >= 36


@pytest.mark.parametrize("seed", range(5))
def test_quick_steps_that_give_way_to_slow_ones_are_no_change(seed):
    rng = np.random.default_rng(seed)
    u = np.append(steps(rng, 1200, 3), steps(rng, 1800, 60))
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, lfilter(*lags([10, 3]), u) + rng.normal(0, 0.02, len(u)))
    assert estimator.changes == []


def test_a_model_that_began_anew_without_a_report_is_not_trusted_until_it_is_confirmed():
    rng = np.random.default_rng(0)
    u = steps(rng, 2700, 30)
    y = response(lags([10, 3]), lags([11, 3], 1.08), u, 1500) + rng.normal(0, 0.01, len(u))
    estimator = r.AdaptiveARMAX(2)
    warnings = []
    for piece in np.split(np.arange(len(u)), 90):
        estimator.run(u[piece], y[piece])
        warnings += estimator.assess().warnings
    assert estimator.changes == []
    assert any(each.startswith("A recent change: the model of y began anew at sample") for each in warnings)
    assert estimator.assess().trusted


def test_a_change_of_two_outputs_is_reported_once():
    counts = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        u = steps(rng, 3000, 30)
        first = response(lags([10, 3]), lags([20, 6], 1.5), u, 2000)
        second = response(lags([6]), lags([12], 0.6), u, 2000)
        estimator = r.AdaptiveARMAX(2, n_outputs=2)
        estimator.run(u, np.column_stack([first, second]) + rng.normal(0, 0.02, (len(u), 2)))
        counts.append(len(estimator.changes))
    assert counts == [1] * 30


def test_the_model_is_not_trusted_while_a_refit_decides_on_a_difference():
    u, y = log(0, lags([4]), 2000)
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u[:2000], y[:2000])
    assert estimator.assess().trusted
    k = 2000
    while not estimator._state.model.watch.counters[0, DISPUTED]:
        estimator.step(u[k], y[k])
        k += 1
    assert estimator.changes == []
    assert estimator.assess().warnings[0].startswith("A recent change")


@pytest.mark.parametrize("seed", range(5))
def test_noise_that_changes_its_colour_is_no_change_of_the_plant(seed):
    rng = np.random.default_rng(seed)
    u = steps(rng, 3000, 10)
    noise = response(([1], [1, -0.9]), ([1], [1, 0.5]), rng.normal(0, 0.05, len(u)), 600)
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, lfilter(*FIRST, u) + noise)
    assert estimator.changes == []


def test_a_second_change_soon_after_the_first_is_mostly_reported_too():
    gain = np.repeat([1, 2, 0.5], [3600, 150, 750])
    both = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        u = steps(rng, len(gain), 10)
        estimator = r.AdaptiveARMAX(1)
        estimator.run(u, lfilter(*FIRST, gain * u) + rng.normal(0, 0.02, len(u)))
        both += len(estimator.changes) == 2
    assert both >= 15
