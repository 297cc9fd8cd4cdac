"""padasip's `FilterRLS` as a recursive ARX method."""

import numpy as np

from recursid._arrays import Array, fraction, positive
from recursid.bench.peers.lags import checked_lags
from recursid.bench.peers.optional import imported
from recursid.bench.peers.regression import Regression


class Padasip(Regression):
    """`mu` and `eps` are padasip's: the forgetting factor, and the inverse of the initial covariance."""

    def __init__(
        self,
        output_lags: int,
        input_lags: int,
        delay: int = 1,
        *,
        extra_lags: int = 0,
        mu: float = 1.0,
        eps: float = 1e-6,
        n_inputs: int = 1,
        n_outputs: int = 1,
        sample_time: float = 1.0,
    ) -> None:
        rls = imported("padasip").filters.FilterRLS
        lags = checked_lags(n_inputs, n_outputs, output_lags, input_lags, delay, extra_lags)
        super().__init__(lags, sample_time)
        mu = fraction("mu", mu)
        eps = positive("eps", eps)
        self._filters = [rls(lags.size, mu=mu, eps=eps, w="zeros") for _ in range(n_outputs)]

    def _predict(self, regressor: Array) -> Array:
        return np.array([each.predict(regressor) for each in self._filters])

    def _learn(self, regressor: Array, targets: Array) -> None:
        for each, target in zip(self._filters, targets, strict=True):
            each.adapt(target, regressor)
