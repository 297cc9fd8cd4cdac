"""river's `BayesianLinearRegression` as a recursive ARX or ARMAX method."""

import numpy as np

from recursid._arrays import Array, fraction, positive
from recursid.bench.peers.lags import checked_lags
from recursid.bench.peers.optional import imported
from recursid.bench.peers.regression import Regression


class River(Regression):
    """With `noise_lags`, past residuals are features too, as in river's `SNARIMAX`, which cannot pass over a gap.

    `beta` and `smoothing` are river's: the precision of the noise against a prior of 1, and the forgetting factor.
    """

    def __init__(
        self,
        output_lags: int,
        input_lags: int,
        delay: int = 1,
        *,
        noise_lags: int = 0,
        extra_lags: int = 0,
        beta: float = 1e6,
        smoothing: float | None = None,
        n_inputs: int = 1,
        n_outputs: int = 1,
        sample_time: float = 1.0,
    ) -> None:
        regression = imported("river.linear_model").BayesianLinearRegression
        lags = checked_lags(n_inputs, n_outputs, output_lags, input_lags, delay, extra_lags, noise_lags)
        super().__init__(lags, sample_time)
        beta = positive("beta", beta)
        if smoothing is not None and fraction("smoothing", smoothing) == 1:
            raise ValueError("smoothing must be below 1, at which river learns nothing; null is no forgetting")
        self._regressions = [regression(beta=beta, smoothing=smoothing) for _ in range(n_outputs)]

    def _predict(self, regressor: Array) -> Array:
        features = dict(enumerate(regressor.tolist()))
        return np.array([regression.predict_one(features) for regression in self._regressions])

    def _learn(self, regressor: Array, targets: Array) -> None:
        features = dict(enumerate(regressor.tolist()))
        for regression, target in zip(self._regressions, targets.tolist(), strict=True):
            regression.learn_one(features, target)
