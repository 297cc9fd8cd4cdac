"""RPBSID (Houtzager, van Wingerden and Verhaegen 2012)."""

import numpy as np

from recursid._arrays import Array, count, fraction, positive
from recursid.core.estimator import Estimator
from recursid.kernels import bridge, lags, noise, rpbsid
from recursid.kernels.factored import ceiling
from recursid.models.state_space import StateSpace, innovation_form


class RPBSID(Estimator):
    """Recursive predictor-based subspace identification, with the selection matrix S = [I 0].

    All three regressions start from zero with P = I / `regularization` and share `forgetting`. The
    model, and so the prediction, is zero for the first 3 · `past` samples. `parameters` holds
    [A B K] and then [C D], column by column. The defaults are Table I of Grøtli, Haring and Fossøy.
    """

    def __init__(
        self,
        order: int = 2,
        past: int = 5,
        future: int = 5,
        forgetting: float = 0.9,
        regularization: float = 0.2,
        *,
        n_inputs: int = 1,
        n_outputs: int = 1,
        sample_time: float = 1.0,
    ) -> None:
        super().__init__(n_inputs, n_outputs, sample_time, count("past", past, 1))
        if count("future", future, 1) > past:
            raise ValueError(f"future must be at most past = {past}, got {future}")
        if count("order", order, 1) > future * n_outputs:
            raise ValueError(f"order must be at most future × n_outputs = {future * n_outputs}, got {order}")
        forgetting, prior = fraction("forgetting", forgetting), 1 / positive("regularization", regularization)

        def stage(targets: int, n: int) -> rpbsid.Stage:
            diagonal = np.full(n, prior)
            limit = ceiling(diagonal, forgetting)
            return rpbsid.Stage(np.zeros((targets, n)), np.zeros((n, n)), diagonal, limit, np.zeros(n))

        window = lags.start(past, past, n_inputs, n_outputs)
        self._state = rpbsid.State(
            past=int(past),
            forgetting=forgetting,
            lags=window,
            varx=stage(n_outputs, len(window.values) - 1),
            output=stage(n_outputs, order + n_inputs),
            transition=stage(order, order + n_inputs + n_outputs),
            previous=np.zeros(order + n_inputs + n_outputs),
            previous_output=np.zeros(n_outputs),
            following=np.zeros(order),
            counters=np.zeros(2, np.int64),
            noise=noise.start(n_outputs),
            bridge=bridge.start(past, n_outputs),
        )
        self._work = bridge.workspace(self._state.bridge)

    def _advance(self, state: rpbsid.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        rpbsid.run(state, self._work, u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return np.concatenate([stage.theta.ravel(order="F") for stage in (self._state.transition, self._state.output)])

    @property
    def kalman_gain(self) -> Array:
        """K of the innovation form."""
        return self._state.transition.theta[:, -self.n_outputs :].copy()

    @property
    def model(self) -> StateSpace:
        order = len(self._state.following)
        A, B, K = np.hsplit(self._state.transition.theta, [order, order + self.n_inputs])
        C, D = np.hsplit(self._state.output.theta, [order])
        return innovation_form(A, B, C, D, K, noise.estimate(self._state.noise), self.sample_time)
