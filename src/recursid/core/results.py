"""What estimators return."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from recursid._arrays import Array, number


@dataclass(frozen=True)
class Prediction:
    """One predicted sample: `mean` is (outputs,) and `covariance` is (outputs, outputs)."""

    mean: Array
    covariance: Array


@dataclass(frozen=True)
class Trace:
    """Predictions over a record. Row k has seen u[:k+1] and y[:k], and is NaN while the lags fill.

    `prediction` has the shape of y. `covariance` is (samples, outputs, outputs), or (samples,) when
    y was flat. `parameters`, if it was asked for, holds the estimate after each sample.
    """

    prediction: Array
    covariance: Array
    parameters: Array | None = None

    def interval(self, level: float = 0.95) -> tuple[Array, Array]:
        """The lower and upper ends of the central Gaussian interval of each prediction."""
        if not 0 < number("level", level) < 1:
            raise ValueError(f"level must be between 0 and 1, got {level!r}")
        variance = self.covariance if self.covariance.ndim == 1 else np.diagonal(self.covariance, 0, 1, 2)
        half_width = NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(variance)
        return self.prediction - half_width, self.prediction + half_width
