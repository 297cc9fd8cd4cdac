"""The yardstick that any model should beat."""

from typing import ClassVar, Self

import numpy as np

from recursid._arrays import Array, square_root
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.kernels.methods import persistence
from recursid.kernels.numerics import colour, noise
from recursid.models.forms import ARMAX


class Persistence(Estimator):
    """Predicts each output by its last measured value, and ignores the inputs.

    Parameters
    ----------
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    sample_time : float
        The period, which `model` carries.

    Examples
    --------
    >>> Persistence(n_inputs=0).run(None, [1, 3, float("nan"), 2]).prediction
    array([nan,  1.,  3.,  3.])
    """

    method_names = ("persistence",)
    _examples: ClassVar = {"persistence": {"n_inputs": 2, "n_outputs": 2}}

    def __init__(self, *, n_inputs: int = 1, n_outputs: int = 1, sample_time: float = 1.0) -> None:
        super().__init__(n_inputs, n_outputs, sample_time)
        self._state = persistence.State(
            last=np.full(n_outputs, np.nan),
            age=np.ones(n_outputs),
            noise=noise.start(n_outputs),
            colour=colour.start(n_outputs),
        )
        self._declare(n_inputs=n_inputs, n_outputs=n_outputs, sample_time=sample_time)

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        return cls(**briefing.sizes)

    def _advance(
        self, state: persistence.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        persistence.run(state, y, mean, covariance)

    @property
    def model(self) -> ARMAX:
        """A random walk."""
        return ARMAX(
            np.eye(self.n_outputs),
            input_gain=np.zeros((self.n_outputs, self.n_inputs)),
            noise_gain=square_root(noise.estimate(self._state.noise)),
            sample_time=self.sample_time,
        )
