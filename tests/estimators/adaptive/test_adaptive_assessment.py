"""`assess` gives the plant's figures with honest intervals, and trusts a model only when it is right."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter
from studies import scores

import recursid as r
from recursid.kernels.adaptive.model.watch import CONFIRMED
from recursid.storage.documents import to_document


def lag(u, time_constant, gain=1.0):
    pole = np.exp(-1 / time_constant)
    return lfilter([0, gain * (1 - pole)], [1, -pole], u)


def random_steps(rng, samples=1500):
    return np.repeat(np.append(0, rng.uniform(-1, 1, samples // 50 - 1)), 50)


def assessed(u, y, degree=2, noise=0.02, seed=0, **settings):
    y = y + noise * np.random.default_rng(seed).normal(size=y.shape)
    estimator = r.AdaptiveARMAX(degree, u[0].size, y[0].size, **settings)
    estimator.run(u, y)
    return estimator, estimator.assess()


def holds(interval, value):
    return interval[0] <= value <= (np.inf if interval[1] is None else interval[1])


def test_the_figures_are_in_the_units_of_the_sample_time_and_their_intervals_hold():
    held = []
    for seed in range(30):
        u = random_steps(np.random.default_rng(seed))
        late = np.append(np.zeros(7), u[:-7])
        _, found = assessed(u, lag(late, 20, -2), noise=0.1, seed=seed, delay=7, sample_time=0.5)
        (path,) = found.responses
        assert found.trusted and found.warnings == []
        assert path["dead_time"] == 3.5 and holds(path["dead_time_interval"], 3.5)
        assert np.ptp(path["gain_interval"]) < 0.3
        held.append([holds(path["gain_interval"], -2), holds(path["lags"][0]["time_constant_interval"], 10)])
    assert (np.mean(held, axis=0) >= 0.9).all()


def test_it_has_the_entries_of_a_summary_and_changes_nothing():
    u = random_steps(np.random.default_rng(0))
    estimator, found = assessed(u, lag(u, 20))
    before = to_document(estimator)
    assert estimator.assess() == found and to_document(estimator) == before
    summary = r.identify(u, lag(u, 20) + 0.02 * np.random.default_rng(0).normal(size=len(u))).summary
    assert json.loads(json.dumps(found.responses))[0].keys() == summary["responses"][0].keys() - {"actuator"}


def test_each_input_has_its_own_time_constant():
    rng = np.random.default_rng(0)
    u = np.column_stack([random_steps(rng), np.roll(random_steps(rng), 20)])
    _, found = assessed(u, lag(u[:, 0], 40, 2) + lag(u[:, 1] - u[0, 1], 4, -1))
    assert found.trusted and [path["input"] for path in found.responses] == ["u1", "u2"]
    for path, gain, time_constant in zip(found.responses, (2, -1), (40, 4), strict=True):
        assert path["gain"] == pytest.approx(gain, rel=0.02)
        assert [each["time_constant"] for each in path["lags"]] == pytest.approx([time_constant], rel=0.05)


def test_outputs_that_drive_each_other():
    plant = r.ARMAX([[0.6, 0.25], [-0.25, 0.6]], [[1.0], [0.5]])
    u = np.random.default_rng(0).normal(size=1000)
    _, found = assessed(u, plant.simulate(u), degree=1, seed=1)
    assert found.trusted
    np.testing.assert_allclose([path["gain"] for path in found.responses], plant.step_response(99)[-1, :, 0], atol=0.02)


def test_an_integrator_and_an_oscillation():
    u = random_steps(np.random.default_rng(0))
    (ramp,) = assessed(u, lfilter([0, 0.01], [1, -1], u), degree=1)[1].responses
    assert ramp["integrates"] and ramp["gain"] == pytest.approx(0.01, rel=0.03)
    poles = np.exp(0.2 * (-0.1 + np.array([1j, -1j]) * np.sqrt(0.99)))
    (mode,) = assessed(u, lfilter([0, 0.04], np.poly(poles).real, u))[1].responses[0]["oscillations"]
    assert holds(mode["frequency_interval"], 0.2) and holds(mode["damping_interval"], 0.1)


def test_a_double_integrator_has_an_acceleration_for_its_gain():
    paths = []
    for seed in range(10):
        u = random_steps(np.random.default_rng(seed), 3000)
        _, found = assessed(u, lfilter([0, 0.001], [1, -2, 1], u), seed=seed)
        paths += found.responses if found.trusted else []
    assert len(paths) >= 8
    assert [path["integrators"] for path in paths] == [2] * len(paths)
    assert [path["gain"] for path in paths] == pytest.approx([0.001] * len(paths), rel=0.05)


def test_two_levels_that_each_integrate_are_no_double_integrator():
    """A fit that couples the outputs has both poles in each path, and a zero that cancels one."""
    for seed in range(30):
        rng = np.random.default_rng(seed)
        u = np.column_stack([random_steps(rng, 3000), np.roll(random_steps(rng, 3000), 20)])
        levels = lfilter([0, 0.01], [1, -1], u @ [[1, 0], [-1, 1]], axis=0)
        _, found = assessed(u, levels, noise=0.01, seed=seed)
        assert all(path["integrators"] < 2 for path in found.responses if path["input"] == "u2")


def warned(found, words):
    return not found.trusted and any(warning.startswith(words) for warning in found.warnings)


def test_too_little_excitation():
    assert warned(r.AdaptiveARMAX(2).assess(), "Too few samples")
    u = random_steps(np.random.default_rng(0))
    assert warned(assessed(u, lag(u, 20, 0.003))[1], "Too little excitation")
    assert warned(assessed(np.column_stack([u, 0 * u]), lag(u, 20))[1], "Too little excitation: u2 has never moved")


def test_a_slow_pole_that_follows_a_wandering_load_seldom_spoils_the_gain_and_is_then_doubted():
    """The degree is one too high. Such a pole hardly shows in the step response, but may double the gain."""
    found = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        u = random_steps(rng, 3000)
        found.append(assessed(u, lag(u, 10) + np.cumsum(rng.normal(0, 0.01, len(u))), seed=seed)[1])
    errors = np.abs([each.responses[0]["gain"] - 1 for each in found])
    assert np.mean(errors > 0.2) < 0.05
    far_off = [each for each, error in zip(found, errors, strict=True) if error > 0.5]
    assert far_off
    assert all(warned(each, "Too little excitation: the samples do not settle the gain") for each in far_off)


@pytest.mark.parametrize("seed", range(5))
def test_a_time_series_is_trusted_only_once_later_samples_have_confirmed_its_model(seed):
    y = lag(np.random.default_rng(seed).normal(size=1500), 5)
    estimator = r.AdaptiveARMAX(2, 0)
    for piece in np.split(y[:100], 5):
        estimator.run(None, piece)
        assert warned(estimator.assess(), "Too few samples")
    estimator.run(None, y[100:])
    assert estimator.assess().trusted


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_heater_that_is_stepped_at_its_second_sample_is_right_or_not_trusted(degree):
    """Nothing tells the response from a plant that was already on its way."""
    u = np.append(0, np.full(799, 50.0))
    for seed in range(3):
        noise = 0.1 * np.random.default_rng(seed).normal(size=800)
        readings = np.round((21 + lag(lag(u, 150, 0.7), 20) + noise) / 0.32) * 0.32
        _, found = assessed(u, readings, degree, noise=0)
        assert not found.trusted or found.responses[0]["gain"] == pytest.approx(0.7, rel=0.1)


def test_an_input_without_effect_is_not_taken_for_feedback():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        u = np.column_stack([random_steps(rng), np.roll(random_steps(rng), 20)])
        _, found = assessed(u, lag(u[:, 0], 60), degree=1, seed=seed)
        assert found.trusted, found.warnings


def test_a_rough_model_is_trusted_only_once_it_is_confirmed():
    u = random_steps(np.random.default_rng(0))
    estimator, _ = assessed(u, lag(u, 20), degree=1, noise=0.75)
    for confirmed in (False, True):
        estimator._state.model.watch.counters[0, CONFIRMED] = confirmed
        assert estimator.assess().trusted == confirmed


def test_a_bent_actuator():
    """Its gain does change with the level, so now and then it is taken for a change of the plant."""
    inputs = [random_steps(np.random.default_rng(seed)) for seed in range(10)]
    found = [assessed(u, lag(u + 0.5 * u**2, 20))[1] for u in inputs]
    assert not any(each.trusted for each in found)
    assert sum(warned(each, "A misfit: the gain") for each in found) >= 9


def test_a_degree_that_is_too_low():
    u = random_steps(np.random.default_rng(0))
    assert warned(assessed(u, lag(u, 2) + lag(u, 60, 2), degree=1)[1], ("A misfit: further", "Too little"))


def test_a_recent_change_is_doubted_until_the_new_model_is_confirmed():
    u = random_steps(np.random.default_rng(0), 4000)
    y = lag(np.where(np.arange(4000) < 2000, u, 1.6 * u), 20) + 0.01 * np.random.default_rng(1).normal(size=4000)
    estimator = r.AdaptiveARMAX(1)
    while not estimator.changes:
        estimator.update(u[estimator.samples_seen], y[estimator.samples_seen])
    assert warned(estimator.assess(), "A recent change")
    estimator.run(u[estimator.samples_seen :], y[estimator.samples_seen :])
    found = estimator.assess()
    assert found.trusted and holds(found.responses[0]["gain_interval"], 1.6)


def test_a_model_stays_trusted_through_a_long_rest():
    u = np.append(random_steps(np.random.default_rng(0)), np.zeros(20_000))
    _, found = assessed(u, lag(u, 20))
    assert found.trusted and holds(found.responses[0]["gain_interval"], 1)


@pytest.mark.slow
def test_drawn_cases_get_a_right_model_and_seldom_a_silently_wrong_one():
    table = scores("wild", "methods=[adaptive]", "actuator=linear", "seeds=100", "first_seed=40000")
    values = table.pivot_table(index="seed", columns="metric", values="value")
    assert values["right"].mean() > 0.75
    assert values["silently_wrong"].mean() <= 0.04
    assert values["doubted"][values["model_error"] < 0.05].mean() < 0.2
