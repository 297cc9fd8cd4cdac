"""The likelihood of a fit, against dense linear algebra."""

import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import model_rows
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Path, Structure
from recursid.kernels.numerics import whitening


def test_the_likelihood_equals_that_of_the_dense_covariance():
    c, d, y = np.array([0.5, 0.1]), np.array([-1.2, 0.4]), np.random.default_rng(0).normal(size=60)
    known = np.arange(60) % 7 != 3
    pulse = scipy.signal.lfilter([1, *c], [1, *d], np.eye(1, 3000)[0])
    covariance = scipy.linalg.toeplitz([pulse[k:] @ pulse[: 3000 - k] for k in range(60)])[np.ix_(known, known)]
    rows = y[None].copy()
    determinant = whitening.whiten(rows, known, np.array([0, 60]), c, d)
    assert np.sum(rows**2) == pytest.approx(y[known] @ np.linalg.solve(covariance, y[known]), rel=1e-6)
    assert determinant == pytest.approx(np.linalg.slogdet(covariance)[1], rel=1e-6)


def test_the_errors_of_an_unstable_plant_are_the_innovations_of_its_kalman_predictor():
    pole = np.exp(1 / 20)
    gain = pole - 1 / pole  # With no noise on the state, the Riccati equation mirrors the pole.
    rng = np.random.default_rng(0)
    u, y, innovations = np.zeros((3, 400))
    state = estimate = 0.0
    for k in range(1, 400):
        y[k] = state + 0.05 * rng.normal()
        u[k] = 3 * (y[k] - np.sign(np.sin(k / 30)))
        innovations[k] = y[k] - estimate
        state = pole * state + (1 - pole) * u[k]
        estimate = pole * estimate + (1 - pole) * u[k] + gain * innovations[k]

    signals = Signals(u[None], y, np.ones(400, bool), np.array([0, 400]), np.zeros((0, 400)))
    structure = Structure((Group((Path(0),), Denominator.from_poles([1 / 20])),))
    response, _, output = model_rows(signals, structure)
    np.testing.assert_allclose(output - response, innovations, atol=1e-10)
