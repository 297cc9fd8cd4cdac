"""The Kalman filter of a known model."""

import copy
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, covariance, vector
from recursid._limits import check_memory
from recursid.core.estimator import Estimator
from recursid.kernels.methods import kalman
from recursid.kernels.numerics import spans
from recursid.models.forms import ARMAX, StateSpace


class KalmanPredictor(Estimator):
    """Predicts with a given model, of which it keeps a copy and learns nothing.

    Parameters
    ----------
    model : StateSpace or ARMAX, or a sequence of them
        A sequence has one model for each sample, and its last one holds on.
    initial_state : array_like, (order,), optional
        The default is zero.
    initial_covariance : float or array_like, (order,) or (order, order)
        Of that state. For a model in innovation form, the default of zero gives the steady-state predictor.
    sample_time : float, optional
        The period, in place of the model's.

    Examples
    --------
    >>> walk = StateSpace(A=1, B=None, C=1, state_noise_gain=1, noise_gain=1)
    >>> KalmanPredictor(walk).run(None, [1, 3, 2]).prediction
    array([0., 1., 3.])
    """

    _examples: ClassVar = {
        "kalman": {"model": ARMAX([-0.7, 1.5], [0.5, 1.0], None, [0.02, -0.1], 0.1, [0.3]), "initial_covariance": 1.0},
        "kalman_varying": {"model": [ARMAX([k / 9], [1], noise_gain=1) for k in range(8)]},
    }

    def __init__(
        self,
        model: StateSpace | ARMAX | Sequence[StateSpace | ARMAX],
        initial_state: ArrayLike | None = None,
        initial_covariance: ArrayLike = 0.0,
        *,
        sample_time: float | None = None,
    ) -> None:
        given = list(model) if isinstance(model, Sequence) else [model]
        if not given or not all(isinstance(each, StateSpace | ARMAX) for each in given):
            raise ValueError("model must be a StateSpace, an ARMAX or a sequence of them")
        models = [each.to_state_space() for each in given]
        first = models[0]
        if len({(m.order, m.n_inputs, m.n_outputs, m.n_errors) for m in models}) > 1:
            raise ValueError("model must have the same dimensions at every sample")
        super().__init__(first.n_inputs, first.n_outputs, first.sample_time if sample_time is None else sample_time)
        self._models = copy.deepcopy(models)
        check_memory(4 * (first.order + first.n_errors) ** 2, order=first.order, n_errors=first.n_errors)

        def joined(*names: str) -> Array:
            stacks = [np.array([getattr(m, name) for m in models]) for name in names]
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
        self._state = kalman.State(
            belief=belief,
            held_input=np.eye(1, 1 + first.n_inputs)[0],
            inputs=spans.start(first.n_inputs),
            sample=np.zeros(1, np.int64),
        )
        self._declare(
            model=model, initial_state=initial_state, initial_covariance=initial_covariance, sample_time=sample_time
        )

    def _advance(self, state: kalman.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        kalman.run(state, *self._matrices, u, y, mean, covariance)

    @property
    def state(self) -> Array:
        """The state predicted for the next sample, (order,)."""
        return self._state.belief.mean[self._models[0].n_errors :].copy()

    @property
    def model(self) -> StateSpace:
        """A copy of the model for the next sample."""
        model = copy.deepcopy(self._models[min(self.samples_seen, len(self._models) - 1)])
        model.sample_time = self.sample_time
        return model
