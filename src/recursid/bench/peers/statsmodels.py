"""statsmodels' autoregressive distributed lag model, `ARDL`, as a batch ARX method."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, complete_record, positive
from recursid.bench.baselines.short_logs import most_lags
from recursid.bench.peers.lags import Lags, checked_lags
from recursid.bench.peers.optional import imported, quiet
from recursid.estimators.kalman import KalmanPredictor


class Statsmodels:
    """One `ARDL` with a constant for each output, in which the other outputs count as exogenous."""

    def __init__(
        self,
        output_lags: int,
        input_lags: int,
        delay: int = 1,
        *,
        extra_lags: int = 0,
        n_inputs: int = 1,
        n_outputs: int = 1,
        sample_time: float = 1.0,
    ) -> None:
        self._ardl = imported("statsmodels.tsa.ardl").ARDL
        self.lags = checked_lags(n_inputs, n_outputs, output_lags, input_lags, delay, extra_lags)
        self.extra_lags = extra_lags
        self.sample_time = positive("sample_time", sample_time)

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        inputs, outputs = complete_record(u, y)
        lags = self._lags_for(len(outputs))
        with quiet():
            fits = [self._fit_output(inputs, outputs, lags, index) for index in range(lags.n_outputs)]
        coefficients = np.array([row for row, _ in fits])
        residuals = np.array([residual for _, residual in fits])
        model = lags.model(coefficients, residuals @ residuals.T / residuals.shape[1], self.sample_time)
        return KalmanPredictor(model, initial_covariance=np.mean(outputs**2))

    def _lags_for(self, samples: int) -> Lags:
        """A short log gets fewer of the extra lags."""
        lags = self.lags
        most = most_lags(samples - lags.delay, lags.n_inputs + lags.n_outputs)
        excess = max(lags.outputs - most, 0)
        dropped = min(excess, self.extra_lags)
        return replace(lags, outputs=lags.outputs - dropped, inputs=lags.inputs - dropped)

    def _fit_output(self, u: Array, y: Array, lags: Lags, index: int) -> tuple[Array, Array]:
        """Its coefficients in the order of `Lags`, and its residuals."""
        import pandas as pd

        output_names = [f"y{channel}" for channel in range(lags.n_outputs)]
        input_names = [f"u{channel}" for channel in range(lags.n_inputs)]
        output_lags = list(range(1, 1 + lags.outputs))
        input_lags = list(range(lags.delay, lags.delay + lags.inputs))
        exogenous = pd.DataFrame(np.hstack([y, u]), columns=output_names + input_names)
        target = exogenous.pop(output_names[index])
        order = {name: (input_lags if name in input_names else output_lags) or None for name in exogenous}
        result = self._ardl(target, lags.outputs, exogenous if order else None, order or 0, trend="c").fit()
        terms = ["const"]
        terms += [f"{name}.L{lag}" for lag in reversed(output_lags) for name in output_names]
        terms += [f"{name}.L{lag}" for lag in reversed(input_lags) for name in input_names]
        return result.params[terms].to_numpy(), result.resid.to_numpy()
