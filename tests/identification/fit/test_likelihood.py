"""The likelihood of a fit, against dense linear algebra."""

import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from recursid.kernels.numerics import transfer


def test_the_likelihood_equals_that_of_the_dense_covariance():
    c, d, y = np.array([0.5, 0.1]), np.array([-1.2, 0.4]), np.random.default_rng(0).normal(size=60)
    known = np.arange(60) % 7 != 3
    pulse = scipy.signal.lfilter([1, *c], [1, *d], np.eye(1, 3000)[0])
    covariance = scipy.linalg.toeplitz([pulse[k:] @ pulse[: 3000 - k] for k in range(60)])[np.ix_(known, known)]
    rows = y[None].copy()
    determinant = transfer.whiten(rows, known, np.array([0, 60]), c, d)
    assert np.sum(rows**2) == pytest.approx(y[known] @ np.linalg.solve(covariance, y[known]), rel=1e-6)
    assert determinant == pytest.approx(np.linalg.slogdet(covariance)[1], rel=1e-6)
