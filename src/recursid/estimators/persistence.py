"""The yardstick that any model should beat."""

import numpy as np

from recursid._arrays import Array, square_root
from recursid.core.estimator import Estimator
from recursid.kernels import noise, persistence
from recursid.models.armax import ARMAX


class Persistence(Estimator):
    """Predicts each output by its last measured value, and ignores the inputs.

    >>> Persistence(n_inputs=0).run(None, [1, 3, float("nan"), 2]).prediction
    array([nan,  1.,  3.,  3.])
    """

    def __init__(self, *, n_inputs: int = 1, n_outputs: int = 1, sample_time: float = 1.0) -> None:
        super().__init__(n_inputs, n_outputs, sample_time)
        self._state = persistence.State(np.full(n_outputs, np.nan), np.ones(n_outputs), noise.start(n_outputs))

    def _advance(
        self, state: persistence.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        persistence.run(state, y, mean, covariance)

    @property
    def model(self) -> ARMAX:
        return ARMAX(
            np.eye(self.n_outputs),
            input_gain=np.zeros((self.n_outputs, self.n_inputs)),
            noise_gain=square_root(noise.estimate(self._state.noise)),
            sample_time=self.sample_time,
        )
