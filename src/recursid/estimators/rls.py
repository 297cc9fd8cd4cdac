"""Recursive least squares (Carlsson 2011)."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count
from recursid._limits import check_memory
from recursid.core.adaptation import (
    Adaptation,
    Gradient,
    RandomWalk,
    Window,
    regression_covariance,
    regression_numbers,
    start_regression,
)
from recursid.core.estimator import Estimator
from recursid.kernels.methods import regression
from recursid.kernels.numerics import noise
from recursid.kernels.numerics.frames import Samples


class RLS(Estimator):
    """Estimates θ in y = φᵀθ + e. The regressors φ, (samples, n_parameters), take the place of u.

    A regressor with NaN gives a prediction of NaN and teaches nothing. With several outputs,
    ``parameters.reshape(n_parameters, n_outputs)`` has a column for each.

    Parameters
    ----------
    n_parameters : int
        The number of regressors.
    forgetting : float
        λ, in (0, 1].
    initial_covariance : float or array_like, (n_parameters,) or (n_parameters, n_parameters)
        P(0), relative to the noise variance, which is learnt.
    n_outputs : int
        The channels of y.
    initial_parameters : array_like, (n_parameters × n_outputs,), optional
        θ(0). The default is zero.
    adaptation : Forgetting, RandomWalk, Window or Gradient, optional
        Another law, in place of `forgetting`.
    sample_time : float
        The period. It is only kept.

    References
    ----------
    Carlsson, *Recursive identification*, 2011.

    Examples
    --------
    >>> estimator = RLS(2, initial_covariance=1e9)
    >>> trace = estimator.run([[1, 0], [1, 1], [1, 2]], [3, 5, 7])
    >>> estimator.parameters.round(6)
    array([3., 2.])
    """

    _input_name = "regressors"
    _examples: ClassVar = {
        "rls": {"n_parameters": 3, "forgetting": 0.98},
        "rls_outputs": {"n_parameters": 3, "n_outputs": 2},
        "rls_walk": {"n_parameters": 2, "adaptation": RandomWalk([0, 0.01])},
        "rls_window": {"n_parameters": 2, "adaptation": Window(20)},
        "rls_gradient": {"n_parameters": 2, "adaptation": Gradient(0.5)},
    }

    def __init__(
        self,
        n_parameters: int,
        forgetting: float = 1.0,
        initial_covariance: ArrayLike = 1e3,
        *,
        n_outputs: int = 1,
        initial_parameters: ArrayLike | None = None,
        adaptation: Adaptation | None = None,
        sample_time: float = 1.0,
    ) -> None:
        sizes = {"n_parameters": count("n_parameters", n_parameters, 1), "n_outputs": count("n_outputs", n_outputs, 1)}
        check_memory(regression_numbers(**sizes), **sizes)
        super().__init__(n_parameters, n_outputs, sample_time)
        start = start_regression(
            np.arange(n_parameters), n_outputs, forgetting, adaptation, initial_covariance, initial_parameters
        )
        self._state = regression.State(regression=start, noise=noise.start(n_outputs))
        self._work = regression.workspace(n_parameters, n_outputs)
        self._declare(
            n_parameters=n_parameters,
            forgetting=forgetting,
            initial_covariance=initial_covariance,
            n_outputs=n_outputs,
            initial_parameters=initial_parameters,
            adaptation=adaptation,
            sample_time=sample_time,
        )

    def _advance(
        self, state: regression.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        self._bound(state, Samples(u, y, mean, covariance, history))[0]()

    def _bound(self, state: regression.State, sample: Samples) -> tuple[Callable[[], None], None]:
        return self._handles.call(regression.run, state, self._work, sample), None

    def _raw_parameters(self) -> Array:
        return self._state.regression.theta.flatten(order="F")

    @property
    def noise_covariance(self) -> Array:
        """The estimated covariance of e, (outputs, outputs)."""
        return noise.estimate(self._state.noise)

    @property
    def parameter_covariance(self) -> Array:
        """P times `noise_covariance`, (parameters, parameters)."""
        return regression_covariance(self._state.regression, self.noise_covariance)
