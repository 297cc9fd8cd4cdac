"""The intervals that the user is given, against known plants and against a second derivation."""

import re

import numpy as np
import pytest
import scipy.signal
from plants import noisy, response, steps
from scipy.optimize import curve_fit

import recursid as r


def figures(path):
    """Each value with its interval, in the order in which they are printed."""
    sources = [(path, "gain"), (path, "dead_time"), *((lag, "time_constant") for lag in path["lags"])]
    sources += [(mode, key) for mode in path["oscillations"] for key in ("frequency", "damping")]
    return [(source[key], source[f"{key}_interval"]) for source, key in sources]


@pytest.fixture
def no_least_width(monkeypatch):
    monkeypatch.setattr("recursid.identification.export.widening.widen_to_least", lambda responses: None)


PLANTS = {
    "one lag": (lambda u, gain, lag: response([gain], [lag, 1], u), [3, 15], [1, 0.5]),
    "two lags": (
        lambda u, gain, a, b: response([gain], np.convolve([a, 1], [b, 1]), u),
        [-200, 40, 10],
        [1, 0.5, 0.5],
    ),
    "a mode": (lambda u, gain, w, z: response([gain * w**2], [1, 2 * z * w, w**2], u), [0.01, 0.1, 0.3], [1, 2, 1]),
}


@pytest.mark.parametrize("name", PLANTS)
def test_intervals_are_those_of_nonlinear_least_squares_in_the_units_of_the_log(name, no_least_width):
    plant, truth, units = PLANTS[name]
    u = steps(3, 20, 80)
    y = noisy(plant(u, *truth), 0.03)
    estimate, covariance = curve_fit(lambda u, *p: plant(u, *p[:-1]) + p[-1], u, y, [*truth, 0])
    halves = 1.96 * np.sqrt(covariance.diagonal()[:-1]) * units

    found = r.identify(u, y, sample_time=0.5, delay=0)
    given = figures(found.summary["responses"][0])
    printed = re.findall(r"95 %: (\S+) to (\S+)", repr(found))
    del given[1], printed[1]  # The dead time
    for (value, ends), words, centre, half in zip(given, printed, estimate[:-1] * units, halves, strict=True):
        assert value == pytest.approx(centre, abs=0.2 * half)
        for reach in (value - ends[0], ends[1] - value):  # An alternative structure may widen it.
            assert 0.85 * half < reach < (2.5 if name == "two lags" else 1.15) * half
        assert [float(each) for each in words] == pytest.approx(ends, abs=0.5 * half)


@pytest.mark.slow
def test_intervals_hold_the_truth_about_19_times_in_20():
    misses, deviations = np.zeros(3), []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        truth = [rng.uniform(0.5, 5), rng.integers(0, 15), rng.uniform(5, 25)]
        u = steps(seed, 8, 50)
        y = noisy(response([truth[0]], [truth[2], 1], u, truth[1]), 0.05, seed)
        given = figures(r.identify(u, y).summary["responses"][0])[:3]
        misses += [not low <= true <= high for true, (_, (low, high)) in zip(truth, given, strict=True)]
        deviations.append(
            [3.92 * (v - true) / (high - low) for true, (v, (low, high)) in zip(truth, given, strict=True)]
        )
    assert misses.max() <= 4
    spread = np.sqrt(np.mean(np.square(deviations), axis=0))
    assert spread[0] == pytest.approx(1, abs=0.4)
    assert 0.5 < spread[2] < 1.4  # That of the lag also holds a model with two.


@pytest.mark.parametrize("seed", range(10))
def test_where_lags_cannot_be_told_apart_each_interval_holds_its_estimate(seed):
    u = steps(seed, 3, 150)
    y = noisy(response([2], np.poly([-1 / 40, -1 / 30, -1 / 20]) * 24_000, u), 0.03, seed)
    found = r.identify(u, y, degree=3 + seed % 2, delay=0)
    for value, (low, high) in figures(found.summary["responses"][0]):
        assert low <= value <= (np.inf if high is None else high)


def test_the_band_of_the_step_response_ends_as_wide_as_the_interval_of_the_gain():
    u = steps(0)
    (found,) = r.identify(u, noisy(response([2], [15, 1], u)))._report.answer.responses
    assert 2 * found.band[-1] == pytest.approx(np.ptp(found.intervals["gain"]), rel=0.15)


def test_no_interval_is_narrower_than_half_a_percent_on_each_side():
    u = steps(0, 20, 80)
    (path,) = r.identify(u, response([-2], [15, 1], u)).summary["responses"]
    assert path["gain_interval"] == pytest.approx([-2.01, -1.99], rel=1e-4)
    assert path["lags"][0]["time_constant_interval"] == pytest.approx([14.925, 15.075], rel=1e-4)


def test_a_coarse_sensor_widens_the_interval_of_the_gain():
    u = np.repeat([0.0, 1.0], [100, 900])
    (path,) = r.identify(u, np.round(response([20.4], [30, 1], u))).summary["responses"]
    low, high = path["gain_interval"]
    assert path["gain"] < 20.2 and low < 20.4 < high < 21.5


def test_coloured_noise_widens_an_interval_to_twice_that_of_generalised_least_squares(no_least_width):
    u, errors = steps(1, 30, 60), 0.01 * np.random.default_rng(0).normal(size=1800)
    y = response([2], [15, 1], u) + scipy.signal.lfilter([1], [1, -0.9], errors)

    def whitened(signal):
        return scipy.signal.lfilter([1, -0.9], [1], signal)

    def plant(u, gain, lag, level):
        return whitened(response([gain], [lag, 1], u) + level)

    covariance = curve_fit(plant, u, whitened(y), [2, 15, 0])[1]
    (path,) = r.identify(u, y, delay=0).summary["responses"]
    assert np.ptp(path["gain_interval"]) == pytest.approx(2 * 3.92 * np.sqrt(covariance[0, 0]), rel=0.25)


def test_a_dead_time_that_is_clear_is_given_to_a_sample():
    u = steps(0)
    (path,) = r.identify(u, noisy(response([2], [15, 1], u, 12), 0.01), sample_time=2).summary["responses"]
    assert path["dead_time"] == 24 and path["dead_time_interval"] == pytest.approx([23, 25], abs=0.1)


def test_a_second_lag_that_narrowly_loses_widens_the_intervals():
    """A short lag looks like dead time, so the simpler model alone would be sure of a dead time that is not there."""
    u = np.repeat([0.0, 1.0], [50, 350])
    (path,) = r.identify(u, noisy(response([2], [40 * 5, 45, 1], u, 10), 0.08, 2)).summary["responses"]
    assert path["order"] == 1 and path["dead_time"] > 13
    assert path["dead_time_interval"][0] < 10


def test_a_jump_that_equals_an_earlier_start_at_every_sample_is_read_as_that():
    u = steps(0)
    (path,) = r.identify(u, noisy(response([1.2, 2], [10, 1], u, 3), 0.002)).summary["responses"]
    assert path["dead_time"] == pytest.approx(3 + 10 * np.log(1 - 0.06), abs=0.02)
