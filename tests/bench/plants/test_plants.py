import numpy as np
import pytest
import scipy.signal
from zoo import PLANT

import recursid as r
from recursid.bench.plants import signals, systems
from recursid.bench.plants.plant import as_plant


def tanks(slope=0.0):
    return systems.two_tanks(301, [150, 100], 1.0, slope, 0.01, 0.005, 0.0, 10.0)


def test_lemma_1_gives_the_papers_noise_gain():
    model = tanks().armax
    np.testing.assert_allclose(model.past_noise_gain[0], [0.0009, 0.0042, 0, -0.009239], atol=5e-5)
    np.testing.assert_allclose(model.parameters, [0, -0.846482, 1.840344, 0.002983, 0.003154, 0], atol=1e-6)


def test_the_increasing_flow_is_the_mass_balance_under_a_zero_order_hold():
    flow = 1 + 0.005 * 200
    continuous = np.array([[-flow / 150, 0], [flow / 100, -flow / 100]]), np.array([[flow / 150], [0]])
    A, B, *_ = scipy.signal.cont2discrete((*continuous, np.eye(2), np.zeros((2, 1))), 10)
    np.testing.assert_allclose(np.hstack([A, B]), np.hstack([tanks(0.005).models[200].A, tanks(0.005).models[200].B]))


def test_the_simulation_equals_the_models_own_and_feeds_back_the_last_output():
    reference, errors = np.random.default_rng(0).normal(size=(2, 100, 1))
    u, y = systems.closed_loop(PLANT, 0.1).simulate(reference, errors)
    np.testing.assert_allclose(y, PLANT.to_state_space().simulate(u, errors), atol=1e-10)
    np.testing.assert_allclose(u[1:], reference[1:] - 0.1 * y[:-1])


def test_an_abrupt_change_keeps_the_dead_time_of_its_models():
    plant = systems.abrupt_change(10, r.ARMAX([0.5], [1], delay=15), r.ARMAX([0.5], [2], delay=15), 0.6)
    assert (plant.degree, plant.dead_time) == (1, 15)


def test_an_abrupt_change_switches_at_its_share():
    plant = systems.abrupt_change(10, r.StateSpace(0, 0, 0, 1), r.StateSpace(0, 0, 0, 2), 0.6)
    assert plant.simulate(np.ones((10, 1)), np.zeros((10, 0)))[1].ravel().tolist() == [1] * 6 + [2] * 4


def test_the_noise_that_peterka_is_told_is_the_plants():
    plant = as_plant(PLANT)
    np.testing.assert_allclose(plant.moving_average.ravel(), [-1, 0.2])
    np.testing.assert_allclose(plant.autocovariances.ravel(), np.array([2.04, -1.2, 0.2]) * 0.01)


def test_the_signals_have_the_properties_that_they_are_named_for():
    rng = np.random.default_rng(0)
    assert signals.square(8, 1, 4, 0, 2).ravel().tolist() == [2, 2, 0, 0] * 2
    sequence = signals.prbs(31, 1, rng, 1, 5, -1, 1).ravel()
    assert {sequence @ np.roll(sequence, lag) for lag in range(1, 31)} == {-1}
    sines = signals.multisine(400, 1, rng, 5, 0.5, 3.0, 2.0).ravel()
    assert np.flatnonzero(np.abs(np.fft.rfft(sines)) > 1e-6).tolist() == [0, 20, 40, 60, 80, 100]
    assert (sines.mean(), sines.std()) == pytest.approx((3, 2))
