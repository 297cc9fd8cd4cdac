"""Recursive least squares (Carlsson 2011)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count
from recursid.core.adaptation import Adaptation, regression_covariance, start_regression
from recursid.core.estimator import Estimator
from recursid.kernels import noise, regression
from recursid.kernels.compilation import entry_point

_MOST_UNROLLED = 8  # Up to here each size gets a kernel of its own, since loop overhead would be half the time.
_KERNELS: dict[int, Callable[..., None]] = {}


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
        self._unrolled = (0,) * n_parameters if n_outputs == 1 and n_parameters <= _MOST_UNROLLED else ()

    def _advance(
        self, state: regression.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        arguments, size = (state, self._unrolled, u, y, mean, covariance, history), len(self._unrolled)
        if size not in _KERNELS:  # `Estimator` hands over contiguous float64 only, so no other type varies.
            _KERNELS[size] = entry_point(regression.run, arguments)
        _KERNELS[size](*arguments)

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
