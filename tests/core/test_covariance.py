"""`parameter_covariance` against the scatter of many estimates."""

import numpy as np
import pytest

import recursid as r

ROOT = 0.1 * np.linalg.cholesky([[1, 0.95], [0.95, 1]])
PLANT = r.ARMAX(0.6 * np.eye(2), [[1.0], [0.5]], noise_gain=ROOT)
COUPLED = r.ARMAX([[0.6, 0.25], [-0.25, 0.6]], [[1.0], [0.5]], noise_gain=ROOT)
TWO = {"n_outputs": 2}


def correlation(covariance):
    return covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: r.RLS(1, **TWO),
        lambda: r.RecursiveARX(1, 1, **TWO),
        lambda: r.RecursiveARMAX(1, 1, 1, **TWO),
        lambda: r.RecursiveOE(1, 1, **TWO),
        lambda: r.AdaptiveARMAX(1, **TWO),
        lambda: r.CharacteristicFilter(1, noise_gain=ROOT, **TWO),
        lambda: r.PeterkaFilter(1, noise_covariance=ROOT @ ROOT.T, **TWO),
    ],
)
def test_correlated_noise_correlates_the_outputs_parameters(make):
    estimates, claimed = [], []
    for seed in range(200):
        rng, estimator = np.random.default_rng(seed), make()
        u, e = rng.normal(size=600), rng.normal(size=(600, 2))
        plant = COUPLED if isinstance(estimator, r.AdaptiveARMAX) else PLANT  # It sets what is not there to 0.
        estimator.run(u, np.outer(u, [1, 2]) + e @ ROOT.T if isinstance(estimator, r.RLS) else plant.simulate(u, e))
        estimates.append(estimator.parameters)
        claimed.append(correlation(estimator.parameter_covariance))
        assert np.linalg.eigvalsh(claimed[-1]).min() > 0
    measured = correlation(np.cov(estimates, rowvar=False))
    pairs = slice(2 if isinstance(estimator, r.AdaptiveARMAX) else 0, None, 2)  # Each level starts afresh on its own.
    assert np.diag(measured, 1)[pairs][0] > 0.7
    np.testing.assert_allclose(np.diag(np.mean(claimed, axis=0), 1)[pairs], np.diag(measured, 1)[pairs], atol=0.2)
