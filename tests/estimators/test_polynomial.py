import numpy as np
import oracles
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from zoo import PLANT, simulate

import recursid as r
from recursid.kernels.numerics.stability import contraction
from recursid.testing import example_record


def test_arx_is_least_squares_on_the_lags():
    u, y = example_record(2, 2)
    estimator = r.RecursiveARX(2, 3, delay=0, n_inputs=2, n_outputs=2, forgetting=0.97)
    estimator.run(u, y)
    expected = oracles.weighted_least_squares(oracles.regressors(u, y, 2), y[2:], 0.97, 1e3 * np.eye(11))[0]
    np.testing.assert_allclose(estimator.parameters, expected.ravel(), atol=1e-9)
    np.testing.assert_array_equal(estimator.model.parameters, estimator.parameters)


@pytest.mark.parametrize("method", ["prediction_error", "extended"])
def test_armax_finds_the_plant_and_its_noise(method):
    estimator = r.RecursiveARMAX(2, 2, 2, method=method)
    estimator.run(*simulate(20_000))
    np.testing.assert_allclose(estimator.model.parameters, PLANT.parameters, atol=0.01)
    np.testing.assert_allclose(estimator.parameters[-2:], [0.2, -1], atol=0.05)


def test_output_error_is_unbiased_where_equation_error_is_not():
    rng = np.random.default_rng(0)
    u = rng.normal(size=20_000)
    y = scipy.signal.lfilter([0, 1], [1, -0.8], u) + rng.normal(size=20_000)
    arx, oe = r.RecursiveARX(1, 1, bias=False), r.RecursiveOE(1, 1, bias=False)
    arx.run(u, y), oe.run(u, y)
    signal_power = 1 / (1 - 0.8**2)
    assert arx.parameters[0] == pytest.approx(0.8 * signal_power / (signal_power + 1), abs=0.02)
    np.testing.assert_allclose(oe.parameters, [0.8, 1], atol=0.02)


def test_box_jenkins_finds_both_transfer_functions():
    rng = np.random.default_rng(0)
    u, e = rng.normal(size=(2, 30_000))
    y = 2 + scipy.signal.lfilter([0, 0, 1], [1, -0.7], u) + scipy.signal.lfilter([1, 0.5], [1, -0.9], 0.3 * e)
    estimator = r.RecursiveBJ(1, 1, 1, 1, delay=2)
    trace = estimator.run(u, y)
    np.testing.assert_allclose(estimator.parameters, [2 * (1 - 0.7), 0.7, 1, 0.9, 0.5], atol=0.05)
    by_model = r.KalmanPredictor(estimator.model).run(u, y).prediction
    np.testing.assert_allclose(by_model[-20:], trace.prediction[-20:], atol=0.01)


@njit
def contract(coefficients):
    return contraction(coefficients, 1.0, 0.99, np.empty(6))


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=6))
def test_contraction_brings_the_roots_just_inside(coefficients):
    largest = np.abs(np.roots([1, *coefficients[::-1]])).max()
    factor = contract(np.array(coefficients))
    assert factor * largest < 0.99 + 1e-9
    assert factor == 1 if largest < 0.98 else factor * largest > 0.49
