"""The Kalman filter of a known model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, covariance, vector
from recursid.core.estimator import Estimator
from recursid.kernels import kalman
from recursid.models.armax import ARMAX
from recursid.models.state_space import StateSpace


class KalmanPredictor(Estimator):
    """Predicts with a given model, and learns nothing of it.

    `model` may be a sequence with one model for each sample; the last one holds on. The state starts
    at `initial_state` with covariance `initial_covariance`. For a model in innovation form, the
    default of zero gives the steady-state predictor.

    >>> walk = StateSpace(A=1, B=None, C=1, state_noise_gain=1, noise_gain=1)
    >>> KalmanPredictor(walk).run(None, [1, 3, 2]).prediction
    array([0., 1., 3.])
    """

    def __init__(
        self,
        model: StateSpace | ARMAX | Sequence[StateSpace | ARMAX],
        initial_state: ArrayLike | None = None,
        initial_covariance: ArrayLike = 0.0,
    ) -> None:
        given = list(model) if isinstance(model, Sequence) else [model]
        if not given or not all(isinstance(each, StateSpace | ARMAX) for each in given):
            raise ValueError("model must be a StateSpace, an ARMAX or a sequence of them")
        self._models = [each.to_state_space() for each in given]
        first = self._models[0]
        if len({(m.order, m.n_inputs, m.n_outputs, m.n_errors) for m in self._models}) > 1:
            raise ValueError("model must have the same dimensions at every sample")
        super().__init__(first.n_inputs, first.n_outputs, first.sample_time)

        def joined(*names: str) -> Array:
            stacks = [np.array([getattr(m, name) for m in self._models]) for name in names]
            return np.ascontiguousarray(np.concatenate([np.atleast_3d(stack) for stack in stacks], axis=2))

        self._matrices = (
            joined("noise_gain", "C"),
            joined("state_noise_gain", "A"),
            np.concatenate([joined("output_bias", "D"), joined("state_bias", "B")], axis=1),
        )
        belief = kalman.believe(
            first.n_errors,
            vector("initial_state", initial_state, first.order),
            covariance("initial_covariance", initial_covariance, first.order, definite=False),
        )
        self._state = kalman.State(belief, np.eye(1, 1 + first.n_inputs)[0], np.zeros(1, np.int64))

    def _advance(self, state: kalman.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        kalman.run(state, *self._matrices, u, y, mean, covariance)

    @property
    def state(self) -> Array:
        """The state predicted for the next sample."""
        return self._state.belief.mean[self._models[0].n_errors :].copy()

    @property
    def model(self) -> StateSpace:
        return self._models[min(self.samples_seen, len(self._models) - 1)]
