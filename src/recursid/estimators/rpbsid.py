"""RPBSID (Houtzager, van Wingerden and Verhaegen 2012)."""

from typing import Any, ClassVar, Self

import numpy as np

from recursid._arrays import Array, count, fraction, positive
from recursid._limits import check_memory
from recursid.core.briefing import HORIZON, Briefing
from recursid.core.estimator import Estimator
from recursid.core.sizes import counts, regressors
from recursid.kernels.methods import rpbsid
from recursid.kernels.numerics import bridge, lags, noise
from recursid.kernels.numerics.factored import ceiling
from recursid.models.forms import StateSpace, innovation_form


class RPBSID(Estimator):
    """Recursive predictor-based subspace identification, with the selection matrix S = [I 0].

    The model, and so the prediction, is zero until the last step has started. It has no constant term, so centre
    the data. `parameters` holds [A B K] and then [C D], column by column. The defaults are Table I of Grøtli,
    Haring and Fossøy.

    Parameters
    ----------
    order : int
        The number of states, at most `future` × outputs.
    past : int
        The past window.
    future : int
        The future window, at most `past`.
    forgetting : float
        λ of all three regressions.
    regularization : float
        They start from zero, with P = I / `regularization`.
    start : int, optional
        The sample, from `past` on, of the first VARX regression and the first state. The model follows from the next.
        By default the three start as in the toolbox: at `past` - 1, 3 × `past` - 1 and 3 × `past`.
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    sample_time : float
        The period, which `model` carries.

    References
    ----------
    Houtzager, van Wingerden and Verhaegen, 2012, and their PBSID toolbox.

    Examples
    --------
    >>> import recursid
    >>> u, e = np.random.default_rng(0).normal(size=(2, 3000))
    >>> estimator = RPBSID(order=1, forgetting=0.995)
    >>> trace = estimator.run(u, recursid.ARMAX([0.8], [2.0], noise_gain=0.1).simulate(u, e))
    >>> estimator.model.poles.round(1)
    array([0.8])
    """

    method_names = ("rpbsid",)
    _examples: ClassVar = {
        "rpbsid": {},
        "rpbsid_early": {"start": 5},
        "rpbsid_2x2": {"order": 3, "past": 4, "future": 3, "forgetting": 0.99, "n_inputs": 2, "n_outputs": 2},
    }

    def __init__(
        self,
        order: int = 2,
        past: int = 5,
        future: int = 5,
        forgetting: float = 0.9,
        regularization: float = 0.2,
        *,
        start: int | None = None,
        n_inputs: int = 1,
        n_outputs: int = 1,
        sample_time: float = 1.0,
    ) -> None:
        past, n_inputs, n_outputs = counts(count("past", past, 1), n_inputs, n_outputs).values()
        n_varx = regressors(past, n_inputs, n_outputs) - 1
        numbers = 4 * n_varx**2 + bridge.numbers(past + 1, n_outputs, n_varx * n_outputs)
        check_memory(numbers, past=past, n_inputs=n_inputs, n_outputs=n_outputs)
        super().__init__(n_inputs, n_outputs, sample_time, past)
        if count("future", future, 1) > past:
            raise ValueError(f"future must be at most past = {past}, got {future}")
        if count("order", order, 1) > future * n_outputs:
            raise ValueError(f"order must be at most future × n_outputs = {future * n_outputs}, got {order}")
        start = None if start is None else count("start", start, past, 10**15)
        rate = fraction("forgetting", forgetting)
        prior = 1 / positive("regularization", regularization)

        def stage(targets: int, n: int) -> rpbsid.Stage:
            diagonal = np.full(n, prior)
            limit = ceiling(diagonal, rate)
            return rpbsid.Stage(
                theta=np.zeros((targets, n)), columns=np.zeros((n, n)), diagonal=diagonal, limit=limit, peak=np.zeros(n)
            )

        self._state = rpbsid.State(
            varx_from=past - 1 if start is None else start,
            state_from=3 * past - 1 if start is None else start,
            model_from=3 * past if start is None else start + 1,
            forgetting=rate,
            lags=lags.start(past, past, n_inputs, n_outputs, wait=False),
            varx=stage(n_outputs, n_varx),
            output=stage(n_outputs, order + n_inputs),
            transition=stage(order, order + n_inputs + n_outputs),
            previous=np.zeros(order + n_inputs + n_outputs),
            previous_output=np.zeros(n_outputs),
            following=np.zeros(order),
            counters=np.zeros(2, np.int64),
            noise=noise.start(n_outputs),
            bridge=bridge.start(past + 1, n_outputs, n_varx * n_outputs),
        )
        self._work = rpbsid.workspace(self._state)
        self._declare(
            order=order,
            past=past,
            future=future,
            forgetting=forgetting,
            regularization=regularization,
            start=start,
            n_inputs=n_inputs,
            n_outputs=n_outputs,
            sample_time=sample_time,
        )

    @staticmethod
    def skip(order: int, future: int, n_outputs: int, **settings: Any) -> str | None:
        """Why a study must pass over a plant that gives these settings, if it must."""
        if 0 < order <= future * n_outputs:
            return None
        return f"its order is {order}, and a future of {future} allows 1 to {future * n_outputs}"

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        window = max(HORIZON, briefing.degree)
        return cls(briefing.order, window, window, briefing.forgetting, 1 / briefing.diffuse, **briefing.sizes)

    def _advance(self, state: rpbsid.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        rpbsid.run(self._handles.to(state), self._handles.to(self._work), u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return np.concatenate([stage.theta.ravel(order="F") for stage in (self._state.transition, self._state.output)])

    @property
    def kalman_gain(self) -> Array:
        """K of the innovation form, (order, outputs)."""
        return self._state.transition.theta[:, -self.n_outputs :].copy()

    @property
    def model(self) -> StateSpace:
        """The estimate now, in innovation form."""
        order = len(self._state.following)
        A, B, K = np.hsplit(self._state.transition.theta, [order, order + self.n_inputs])
        C, D = np.hsplit(self._state.output.theta, [order])
        return innovation_form(A, B, C, D, K, noise.estimate(self._state.noise), self.sample_time)
