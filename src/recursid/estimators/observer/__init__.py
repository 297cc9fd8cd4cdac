"""The adjusting observer of Ding, He, Chen and Guan."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, matrix, positive, vector
from recursid.core.estimator import Estimator
from recursid.estimators.observer.design import bounds
from recursid.kernels import colour, noise, observer, spans
from recursid.models.forms import StateSpace, innovation_form


class AdjustingObserver(Estimator):
    """A Luenberger observer of dx/dt = A x + B u, y = C x, for one output, stepped by Euler's rule.

    `parameters` is the present A, column by column. Through a gap it runs open loop, and its variance grows.

    Parameters
    ----------
    A : array_like, (order, order)
        The first estimate of the state matrix.
    B : array_like, (order, inputs)
        The input matrix.
    C : array_like, (order,)
        The output row.
    gain : array_like, (order,)
        L, such as `gershgorin_gain` gives.
    sample_time : float
        Δt.
    intervals : pair of array_like, (order, order), optional
        The lowest and highest A. With them, Algorithm 1 adjusts A.
    adjust_from : int
        The first sample that adjusts.
    regularization : float, optional
        σ of (23): the prior variance of C (I + Δt A), around the first A. The default is Δt² / 10; much more lets
        the adjustment run to the bounds.
    weights : array_like, (order, order), optional
        Γ of (26), entry by entry.
    initial_state : array_like, (order,), optional
        The default is zero.

    References
    ----------
    Ding, He, Chen and Guan, *System Parameter and State Estimator over Unknown Linear Systems*.

    Examples
    --------
    >>> observer = AdjustingObserver(A=-5, B=10, C=1, gain=[20], sample_time=0.01)
    >>> trace = observer.run(np.ones(100), np.full(100, 2.0))
    >>> observer.state.round(3)
    array([2.])
    """

    _examples: ClassVar = {
        "observer": {
            "A": np.diag([-3.0, -6.0]),
            "B": [[1], [2]],
            "C": [1, 1],
            "gain": [0.5, 0.5],
            "sample_time": 0.1,
            "intervals": (np.diag([-4.5, -9.0]), np.diag([-1.5, -3.0])),
        }
    }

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
            doubt=np.zeros((order, order)),
            inputs=spans.start(self.n_inputs),
            noise=noise.start(1),
            colour=colour.start(1),
        )

    def __setattr__(self, name: str, value: Any) -> None:
        """A new Δt changes the meaning of what was learnt of C (I + Δt A), so that is converted."""
        before = getattr(self, "sample_time", 1.0)
        super().__setattr__(name, value)
        if name == "sample_time" and hasattr(self, "_state"):
            state, ratio = self._state, self.sample_time / before
            state.row[:] = state.C + ratio * (state.row - state.C)
            state.diagonal[:] *= ratio**2

    def _advance(
        self, state: observer.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        observer.run(state, self.sample_time, u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return self._state.A.flatten(order="F")

    @property
    def state(self) -> Array:
        """The state predicted for the next sample, (order,)."""
        return self._state.x.copy()

    @property
    def model(self) -> StateSpace:
        """The discrete model that the observer steps: I + Δt A, Δt B, and Δt L as its Kalman gain."""
        state, step = self._state, self.sample_time
        A, D = np.eye(len(state.A)) + step * state.A, np.zeros((1, self.n_inputs))
        gain, variance = step * state.gain[:, None], noise.estimate(state.noise)
        return innovation_form(A, step * state.B, state.C[None], D, gain, variance, step)
