"""Recursive least squares (Carlsson 2011)."""

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count
from recursid.estimators.adaptation import Adaptation, regression_covariance, start_regression
from recursid.estimators.base import Estimator
from recursid.kernels import noise, regression


class RLS(Estimator):
    """Estimates θ in y = φᵀθ + e. The regressors φ take the place of u.

    `initial_parameters` and `initial_covariance` are the prior: θ(0), and P(0) relative to the noise
    variance, which is learnt. `adaptation` replaces `forgetting` by another law. With several outputs,
    `parameters.reshape(n_parameters, n_outputs)` has a column for each. A regressor with NaN gives a
    prediction of NaN and teaches nothing.

    >>> estimator = RLS(2, initial_covariance=1e9)
    >>> trace = estimator.run([[1, 0], [1, 1], [1, 2]], [3, 5, 7])
    >>> estimator.parameters.round(6)
    array([3., 2.])
    """

    _input_name = "regressors"

    def __init__(
        self,
        n_parameters: int,
        forgetting: float = 1.0,
        initial_covariance: ArrayLike = 1e3,
        *,
        n_outputs: int = 1,
        initial_parameters: ArrayLike | None = None,
        adaptation: Adaptation | None = None,
    ) -> None:
        super().__init__(count("n_parameters", n_parameters, 1), n_outputs)
        start = start_regression(
            np.arange(n_parameters), n_outputs, forgetting, adaptation, initial_covariance, initial_parameters
        )
        self._state = regression.State(start, noise.start(n_outputs))

    def _advance(
        self, state: regression.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        regression.run(state, u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return self._state.regression.theta.flatten(order="F")

    @property
    def noise_covariance(self) -> Array:
        """The estimated covariance of e."""
        return noise.estimate(self._state.noise)

    @property
    def parameter_covariance(self) -> Array:
        """P times the estimated noise variance."""
        return regression_covariance(self._state.regression, np.diag(self.noise_covariance))
