import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recursid as r
from recursid.testing import example_record

cases = given(
    seed=st.integers(0, 999),
    degree=st.integers(0, 3),
    n_inputs=st.integers(0, 2),
    n_outputs=st.integers(1, 3),
    extra_errors=st.integers(0, 2),
)


def random_case(seed, degree, n_inputs, n_outputs, extra_errors):
    rng, n_errors = np.random.default_rng(seed), n_outputs + extra_errors
    GE, Ge = 0.3 * rng.normal(size=(n_outputs, degree * n_errors)), rng.normal(size=(n_outputs, n_errors))
    n = n_outputs * (1 + degree * (n_outputs + n_inputs) + n_inputs) + degree * n_errors
    root = rng.normal(size=(n, n))
    return (*example_record(n_inputs, n_outputs, 50, seed), GE, Ge, root @ root.T + np.eye(n), rng.normal(size=n))


@pytest.mark.parametrize("forgetting", [1.0, 0.9])
@cases
def test_solves_the_optimisation_problem(forgetting, seed, degree, n_inputs, n_outputs, extra_errors):
    u, y, GE, Ge, P, start = random_case(seed, degree, n_inputs, n_outputs, extra_errors)
    estimator = r.CharacteristicFilter(
        degree, GE, Ge, forgetting, n_inputs=n_inputs, n_outputs=n_outputs, initial_covariance=P, initial_estimate=start
    )
    estimator.run(u, y)
    expected = oracles.problem_17(u, y, degree, GE, Ge, forgetting, P, start)
    np.testing.assert_allclose(estimator.parameters, expected, rtol=0, atol=1e-8)


@cases
def test_equals_the_literal_recursion(seed, degree, n_inputs, n_outputs, extra_errors):
    u, y, GE, Ge, P, _ = random_case(seed, degree, n_inputs, n_outputs, extra_errors)
    estimator = r.CharacteristicFilter(
        degree, GE, Ge, 0.95, n_inputs=n_inputs, n_outputs=n_outputs, initial_covariance=P
    )
    trace, n = estimator.run(u, y), len(estimator.parameters)
    means, covariances, _, last = oracles.lemma_7(u, y, degree, GE, Ge, 0.95, P)
    np.testing.assert_allclose(trace.prediction, means, atol=1e-8)
    np.testing.assert_allclose(trace.covariance, covariances, rtol=1e-7, atol=1e-8)
    np.testing.assert_allclose(estimator.parameter_covariance, last[:n, :n], atol=1e-8)
    np.testing.assert_array_equal(estimator.model.parameters, estimator.parameters)


def test_noise_that_enters_only_through_the_past():
    u, y = example_record()
    GE, Ge = np.array([[0.05, 0.1]]), np.zeros((1, 1))
    trace = r.CharacteristicFilter(2, GE, Ge, initial_covariance=10).run(u, y)
    np.testing.assert_allclose(trace.prediction, oracles.lemma_7(u, y, 2, GE, Ge, 1, 10 * np.eye(8))[0], atol=1e-8)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"noise_gain": np.ones((2, 2)), "n_outputs": 2}, r"rank 2, by \(8\)"),
        ({"noise_gain": 0}, "rank 1"),
        ({"past_noise_gain": [1, 2, 3]}, r"past_noise_gain must have shape \(1, 2\)"),
        ({"forgetting": 1.01}, "forgetting must be in"),
        ({"initial_covariance": -1}, "initial_covariance must be positive definite"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        r.CharacteristicFilter(2, **settings)
