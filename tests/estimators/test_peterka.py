import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recursid as r
from recursid.testing import example_record

TWO = {"n_inputs": 2, "n_outputs": 2}


@given(st.integers(0, 999))
def test_peterka_lemma_7_and_generalised_least_squares_agree(seed):
    rng = np.random.default_rng(seed)
    u, y = example_record(2, 2, 60, seed)
    C, root = 0.5 * rng.normal(size=(2, 2, 2)), np.tril(0.3 * rng.normal(size=(2, 2)), -1) + np.eye(2)
    gains = np.hstack([C[1] @ root, C[0] @ root, root])
    mixing = np.zeros((116, 120))
    for k in range(58):
        mixing[2 * k : 2 * k + 2, 2 * k : 2 * k + 6] = gains
    V, Z = mixing @ mixing.T, np.kron(oracles.regressors(u, y, 2), np.eye(2))
    posterior = np.linalg.inv(np.eye(22) / 10 + Z.T @ np.linalg.solve(V, Z))
    expected = posterior @ Z.T @ np.linalg.solve(V, y[2:].ravel())
    estimators = [
        r.PeterkaFilter(2, moving_average=C, noise_covariance=root @ root.T, initial_covariance=10, **TWO),
        r.PeterkaFilter(2, autocovariances=V[:6, :2].reshape(3, 2, 2), initial_covariance=10, **TWO),
        r.CharacteristicFilter(2, gains[:, :4], root, initial_covariance=[10] * 22 + [1] * 4, **TWO),
    ]
    traces = [estimator.run(u, y) for estimator in estimators]
    for estimator, trace in zip(estimators, traces, strict=True):
        np.testing.assert_allclose(estimator.parameters, expected, rtol=0, atol=1e-8)
        np.testing.assert_allclose(estimator.parameter_covariance, posterior, rtol=0, atol=1e-8)
        np.testing.assert_allclose(trace.prediction, traces[2].prediction, rtol=0, atol=1e-8)
        np.testing.assert_allclose(trace.covariance, traces[2].covariance, rtol=1e-8, atol=1e-8)


def test_time_varying_factors_beat_the_steady_state_on_the_unit_circle():
    ratios = []
    for seed in range(100):
        e = np.random.default_rng(seed).normal(size=101)
        y, errors = np.diff(e), []
        for steady in (False, True):
            estimator = r.PeterkaFilter(0, moving_average=[-1], steady_state=steady, n_inputs=0, bias=False)
            errors.append(np.mean((y - estimator.run(None, y).prediction)[50:] ** 2))
        ratios.append(errors)
    np.testing.assert_allclose(np.mean(ratios, axis=0), [1, 2], rtol=0.15)  # Aasnaes and Kailath's factor of two


@pytest.mark.parametrize("transform", ["difference", "log_ratio"])
def test_a_transform_equals_transforming_by_hand(transform):
    u, steps = example_record()
    levels = np.cumsum(0.05 * steps, axis=0)
    back = np.exp if transform == "log_ratio" else np.array
    estimator, by_hand = (
        r.PeterkaFilter(2, moving_average=[0.3], transform=transform),
        r.PeterkaFilter(2, moving_average=[0.3]),
    )
    trace = estimator.run(u, back(levels))
    expected = levels[:-1] + by_hand.run(u[1:], np.diff(levels, axis=0)).prediction
    np.testing.assert_allclose(trace.prediction[1:], back(expected), atol=1e-8)
    np.testing.assert_allclose(
        estimator.model.impulse_response(9), np.cumsum(by_hand.model.impulse_response(9), axis=0), atol=1e-8
    )


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: r.PeterkaFilter(1, autocovariances=[1, 0.6]), "belong to no moving average"),
        (lambda: r.PeterkaFilter(1, autocovariances=[1], moving_average=[0.5]), "excludes"),
        (lambda: r.PeterkaFilter(1, transform="log_ratio").run([1, 1], [1, 0]), "not at sample 1"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
