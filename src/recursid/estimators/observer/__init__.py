"""The adjusting observer of Ding, He, Chen and Guan."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice, count, matrix, positive, vector
from recursid._limits import check_memory
from recursid.core.estimator import Estimator
from recursid.estimators.observer.design import bounds
from recursid.kernels.methods import observer
from recursid.kernels.numerics import colour, noise, spans
from recursid.models.forms import StateSpace, innovation_form

ADJUSTMENTS = ("paper", "prediction_error", "kalman")
_EXAMPLE = {
    "A": np.diag([-3.0, -6.0]),
    "B": [[1], [2]],
    "C": [1, 1],
    "gain": [0.5, 0.5],
    "sample_time": 0.1,
    "intervals": (np.diag([-4.5, -9.0]), np.diag([-1.5, -3.0])),
}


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
        The lowest and highest A. With them, A is adjusted, within those bounds.
    adjust_from : int
        The first sample that adjusts.
    regularization : float, optional
        σ of (23): the prior variance of C (I + Δt A), around the first A. The default is Δt² / 10; much more lets
        the adjustment run to the bounds.
    weights : array_like, (order, order), optional
        Γ of (26), entry by entry: a heavier entry moves less. It shares out the change within a column, and scales the
        prior variance of that column by 1 / Γ², so that σ is that of the freest one.
    initial_state : array_like, (order,), optional
        The default is zero.
    adjustment : {"paper", "prediction_error", "kalman"}
        Algorithm 1, or one of ours, which need the arguments below and use neither `regularization` nor `weights`.
        The first is a Gauss-Newton update of the entries of A along the observer's own sensitivity. The second is the
        extended Kalman filter of x and A, whose gain replaces L from `adjust_from` on.
    entry_variances : array_like, (order, order), optional
        The prior variance of each entry of A, such as its squared standard error.
    error_variance : float, optional
        For "kalman", the variance of the noise on y. For "prediction_error", that of white noise with as much slow
        power as the plant's disturbances have at the output.
    process_variances : array_like, (order,), optional
        For "kalman" alone: the variance of the disturbance on each entry of dx/dt, which is new at each sample.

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
        "observer_ours": _EXAMPLE
        | {"adjustment": "prediction_error", "entry_variances": np.eye(2), "error_variance": 1.0},
        "observer": _EXAMPLE,
        "observer_kalman": _EXAMPLE
        | {"adjustment": "kalman", "entry_variances": np.eye(2), "error_variance": 0.1, "process_variances": [1, 1]},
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
        adjustment: str = "paper",
        entry_variances: ArrayLike | None = None,
        error_variance: float | None = None,
        process_variances: ArrayLike | None = None,
    ) -> None:
        order = len(matrix("A", A))
        estimate = matrix("A", A, order, order)
        inputs = matrix("B", B, order)
        output = matrix("C", C, 1, order)[0]
        super().__init__(inputs.shape[1], 1, sample_time, order)
        low, high = (estimate, estimate) if intervals is None else intervals
        lowest, highest = bounds(low, high, order)
        if (estimate < lowest).any() or (estimate > highest).any():
            raise ValueError("intervals must contain A")
        stiffness = np.ones((order, order)) if weights is None else matrix("weights", weights, order, order)
        if (stiffness <= 0).any():
            raise ValueError("weights must be positive")
        prior = self.sample_time**2 / 10 if regularization is None else positive("regularization", regularization)
        ours = choice("adjustment", adjustment, ADJUSTMENTS) != "paper"
        given = [entry_variances is not None, error_variance is not None]
        if given != [ours, ours]:
            raise ValueError("entry_variances and error_variance go together with an adjustment of ours")
        if (process_variances is None) == (adjustment == "kalman"):
            raise ValueError("process_variances goes together with adjustment='kalman'")
        process = vector("process_variances", process_variances, order)
        variances = matrix("entry_variances", entry_variances, order, order)
        if (variances < 0).any() or (process < 0).any():
            raise ValueError("entry_variances and process_variances must not be negative")
        self._state = observer.State(
            by_prediction_error=ours,
            by_kalman_gain=adjustment == "kalman",
            error_variance=positive("error_variance", error_variance) if ours else 0.0,
            entries=_entries(np.where(lowest < highest, variances, 0), process),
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
            diagonal=prior * _column_freedom(stiffness**-2, output[:, None] ** 2 * (lowest < highest)),
            counters=np.zeros(2, np.int64),
            doubt=np.zeros((order, order)),
            inputs=spans.start(self.n_inputs),
            noise=noise.start(1),
            colour=colour.start(1),
        )
        self._declare(
            A=A,
            B=B,
            C=C,
            gain=gain,
            sample_time=sample_time,
            intervals=intervals,
            adjust_from=adjust_from,
            regularization=regularization,
            weights=weights,
            initial_state=initial_state,
            adjustment=adjustment,
            entry_variances=entry_variances,
            error_variance=error_variance,
            process_variances=process_variances,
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
        """The discrete model that the observer steps, with I + Δt A, Δt B, and Δt L as its Kalman gain."""
        state, step = self._state, self.sample_time
        A, D = np.eye(len(state.A)) + step * state.A, np.zeros((1, self.n_inputs))
        gain, variance = step * state.gain[:, None], noise.estimate(state.noise)
        return innovation_form(A, step * state.B, state.C[None], D, gain, variance, step)


def _column_freedom(freedom: Array, reach: Array) -> Array:
    """The mean of 1 / Γ² over each column, weighted by how far its entries reach y, relative to the freest column."""
    if not reach.any():
        return np.ones(len(freedom))
    means = np.sum(freedom * reach, axis=0) / np.maximum(reach.sum(axis=0), 1e-300)
    return np.where(means > 0, means / means.max(), 1.0)


def _entries(variances: Array, process: Array) -> observer.Entries:
    places = np.ascontiguousarray(np.argwhere(variances > 0))
    check_memory(len(places) ** 2, **{"the entries with a variance": len(places)})
    return observer.Entries(
        places=places,
        sensitivity=np.zeros((len(places), len(variances))),
        process=process,
        state_covariance=np.zeros_like(variances),
        columns=np.zeros((len(places), len(places))),
        diagonal=variances[variances > 0],
    )
