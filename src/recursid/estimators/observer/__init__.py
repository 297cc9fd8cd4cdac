"""The adjusting observer of Ding, He, Chen and Guan."""

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, matrix, positive, vector
from recursid.core.estimator import Estimator
from recursid.estimators.observer.design import bounds
from recursid.kernels import noise, observer
from recursid.models.state_space import StateSpace, innovation_form


class AdjustingObserver(Estimator):
    """A Luenberger observer of dx/dt = A x + B u, y = C x, for one output, stepped by Euler's rule.

    With `intervals`, the lowest and highest A, Algorithm 1 adjusts A from sample `adjust_from` on.
    `regularization` is σ of (23): the prior variance of C (I + Δt A), around the first A. Its
    default is Δt² / 10; much more lets the adjustment run to the bounds. `weights` is Γ of (26),
    entry by entry. `parameters` is A, column by column.
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike,
        gain: ArrayLike,
        sample_time: float,
        *,
        intervals: tuple[ArrayLike, ArrayLike] | None = None,
        adjust_from: int = 0,
        regularization: float | None = None,
        weights: ArrayLike | None = None,
        initial_state: ArrayLike | None = None,
    ) -> None:
        order = len(matrix("A", A))
        estimate, inputs, output = (matrix("A", A, order, order), matrix("B", B, order), matrix("C", C, 1, order)[0])
        super().__init__(inputs.shape[1], 1, sample_time, order)
        low, high = (estimate, estimate) if intervals is None else intervals
        lowest, highest = bounds(low, high, order)
        if (estimate < lowest).any() or (estimate > highest).any():
            raise ValueError("intervals must contain A")
        stiffness = np.ones((order, order)) if weights is None else matrix("weights", weights, order, order)
        if (stiffness <= 0).any():
            raise ValueError("weights must be positive")
        prior = self.sample_time**2 / 10 if regularization is None else positive("regularization", regularization)
        self._state = observer.State(
            sample_time=self.sample_time,
            adjust_from=-1 if intervals is None else count("adjust_from", adjust_from),
            B=inputs,
            C=output,
            gain=vector("gain", gain, order),
            lowest=lowest,
            highest=highest,
            freedom=stiffness**-2,
            A=estimate,
            x=vector("initial_state", initial_state, order),
            previous_x=np.zeros(order),
            held_input=np.zeros(self.n_inputs),
            row=output + self.sample_time * output @ estimate,
            columns=np.zeros((order, order)),
            diagonal=np.full(order, prior),
            counters=np.zeros(2, np.int64),
            noise=noise.start(1),
        )

    def _advance(
        self, state: observer.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        observer.run(state, u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return self._state.A.flatten(order="F")

    @property
    def state(self) -> Array:
        """The state predicted for the next sample."""
        return self._state.x.copy()

    @property
    def model(self) -> StateSpace:
        """The discrete model that the observer steps: I + Δt A, Δt B, and Δt L as its Kalman gain."""
        state, step = self._state, self.sample_time
        A, D = np.eye(len(state.A)) + step * state.A, np.zeros((1, self.n_inputs))
        gain, variance = step * state.gain[:, None], noise.estimate(state.noise)
        return innovation_form(A, step * state.B, state.C[None], D, gain, variance, step)
