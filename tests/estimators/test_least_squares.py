"""RLS, its adaptation laws, and its three arithmetic forms."""

import numpy as np
import oracles
import padasip
import pytest
from filterpy.kalman import KalmanFilter
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.recursive_ls import RecursiveLS

import recursid as r
from recursid.kernels.methods import roundoff
from recursid.kernels.numerics.factored import expand


def regression(seed=0, samples=200, n=4, outputs=()):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(samples, n))
    return X, X @ rng.normal(size=(n, *outputs)) + 0.1 * rng.normal(size=(samples, *outputs))


@given(st.integers(0, 999), st.integers(1, 8), st.integers(1, 3), st.floats(0.8, 1), st.sampled_from([1e-6, 1, 1e3]))
def test_equals_weighted_batch_least_squares(seed, n, n_outputs, forgetting, scale):
    X, y = regression(seed, 150, n, (n_outputs,))
    rng = np.random.default_rng(seed)
    root, mean = rng.normal(size=(n, n)), rng.normal(size=(n, n_outputs))
    prior = scale * (root @ root.T + np.eye(n))
    estimator = r.RLS(n, forgetting, prior, n_outputs=n_outputs, initial_parameters=mean.ravel())
    estimator.run(X, y)
    theta, P = oracles.weighted_least_squares(X, y, forgetting, prior, mean)
    np.testing.assert_allclose(estimator.parameters, theta.ravel(), atol=1e-9)
    expected = np.kron(P, estimator.noise_covariance)
    np.testing.assert_allclose(estimator.parameter_covariance, expected, rtol=1e-6, atol=1e-14)


def test_agrees_with_statsmodels_and_padasip():
    X, y = regression()
    history = r.RLS(4, initial_covariance=1e12).run(X, y, keep_parameters=True).parameters
    np.testing.assert_allclose(history[5:], RecursiveLS(y, X).fit().recursive_coefficients.filtered.T[5:], atol=1e-8)
    predictions = padasip.filters.FilterRLS(4, mu=0.97, eps=1e-3, w="zeros").run(y, X)[0]
    np.testing.assert_allclose(r.RLS(4, 0.97, 1e3).run(X, y).prediction, predictions, atol=1e-8)


def test_gradient_agrees_with_padasip():
    X, y = regression()
    predictions = padasip.filters.FilterNLMS(4, mu=0.3, eps=0.01, w="zeros").run(y, X)[0]
    np.testing.assert_allclose(r.RLS(4, adaptation=r.Gradient(0.3, 0.01)).run(X, y).prediction, predictions, atol=1e-12)


@pytest.mark.parametrize("drift", [np.diag([0, 0.01, 0, 1]), 0.01 * np.ones((4, 4)), 0.1 * np.eye(4) + 0.05])
def test_random_walk_is_a_kalman_filter(drift):
    X, y = regression()
    peer = KalmanFilter(4, 1)
    peer.P, peer.Q = 1e3 * np.eye(4), drift
    for row, value in zip(X, y, strict=True):
        peer.update(value, H=row[None])
        peer.predict()
    estimator = r.RLS(4, adaptation=r.RandomWalk(drift))
    estimator.run(X, y)
    np.testing.assert_allclose(estimator.parameters, peer.x.ravel(), atol=1e-9)
    np.testing.assert_allclose(estimator.parameter_covariance / estimator.noise_covariance, peer.P, atol=1e-9)


@pytest.mark.parametrize("length", [3, 25])
def test_window_is_least_squares_on_the_last_samples(length):
    X, y = regression(samples=300)
    X[100:160, 1] = 0  # A direction leaves the window altogether.
    history = r.RLS(4, adaptation=r.Window(length)).run(X, y, keep_parameters=True).parameters
    for k in range(300):
        last = slice(max(k + 1 - length, 0), k + 1)
        expected = oracles.weighted_least_squares(X[last], y[last], 1, 1e3 * np.eye(4))[0]
        np.testing.assert_allclose(history[k], expected, atol=1e-7)


def test_qr_agrees_with_the_svd_and_refuses_dependent_columns():
    X, y = regression(outputs=(2,))
    np.testing.assert_allclose(r.least_squares(X, y), np.linalg.lstsq(X, y)[0], atol=1e-12)
    with pytest.raises(ValueError, match="column 4 depends"):
        r.least_squares(np.column_stack([X, X[:, 0]]), y)


def test_the_three_forms_agree_with_qr():
    X, y = regression()
    expected = r.least_squares(np.vstack([X, np.eye(4) / 10]), np.append(y, np.zeros(4)))
    thetas, P = np.zeros((3, 4)), 100 * np.eye(4)
    upper, lower = (np.zeros((4, 4)), np.full(4, 100.0)), (np.eye(4), np.full(4, 100.0))
    roundoff.textbook(X, y, thetas[0], P)
    roundoff.bierman(X, y, thetas[1], *upper)
    roundoff.dyadic(X, y, thetas[2], *lower)
    np.testing.assert_allclose(thetas, [expected] * 3, atol=1e-10)
    np.testing.assert_allclose([expand(*upper), lower[0] * lower[1] @ lower[0].T], [P, P], atol=1e-12)


def test_ud_stays_positive_definite_in_float32_where_the_textbook_does_not():
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.normal(size=(4, 4)))[0]
    X = (rng.normal(size=(200, 4)) * np.logspace(0, -5, 4) @ rotation).astype(np.float32)
    y = X.sum(axis=1)
    thetas, P = np.zeros((2, 4), np.float32), np.float32(1e12) * np.eye(4, dtype=np.float32)
    columns, diagonal = np.zeros_like(P), np.diag(P).copy()
    failures, smallest = 0, np.inf
    for k in range(len(y)):
        failures += roundoff.textbook(X[k : k + 1], y[k : k + 1], thetas[0], P)
        smallest = min(smallest, np.linalg.eigvalsh(P.astype(float))[0])
    assert failures > 0 > smallest
    roundoff.bierman(X, y, thetas[1], columns, diagonal)
    assert (diagonal > 0).all()
    np.testing.assert_allclose(thetas[1], 1, atol=0.05)
