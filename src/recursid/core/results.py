"""What estimators return."""

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

from recursid._arrays import Array, number


@dataclass(frozen=True)
class Prediction:
    """One predicted sample.

    Parameters
    ----------
    mean : ndarray, (outputs,)
        The predicted outputs.
    covariance : ndarray, (outputs, outputs)
        The covariance of their errors.
    rejected : bool
        From `step`: whether a value of this sample was taken for bad, and treated as a gap.

    Examples
    --------
    >>> import recursid
    >>> known = recursid.KalmanPredictor(recursid.ARMAX([0.5], input_gain=2, noise_gain=3))
    >>> known.predict(1.0)
    Prediction(mean=array([2.]), covariance=array([[9.]]))
    """

    mean: Array
    covariance: Array
    rejected: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class Trace:
    """Predictions over a record. Row k has seen ``u[:k+1]`` and ``y[:k]``, and is NaN while the lags fill.

    Parameters
    ----------
    prediction : ndarray, (samples, outputs)
        Or (samples,) if it is squeezed, as it is for a flat y.
    covariance : ndarray, (samples, outputs, outputs)
        Of the predictions' errors; (samples,) if it is squeezed.
    parameters : ndarray, (samples, parameters), optional
        The estimate after each sample, if it was asked for.
    rejected : ndarray of bool, optional
        From `run`, in the shape of `prediction`: the values of y that were taken for bad, and treated as gaps.
    rejected_inputs : ndarray of bool, (samples, inputs), optional
        The same for u.

    Examples
    --------
    >>> lower, upper = Trace(np.array([10.0, 20.0]), np.array([1.0, 4.0])).interval(0.95)
    >>> upper.round(2)
    array([11.96, 23.92])
    """

    prediction: Array
    covariance: Array
    parameters: Array | None = None
    rejected: np.ndarray | None = None
    rejected_inputs: np.ndarray | None = None

    def interval(self, level: float = 0.95) -> tuple[Array, Array]:
        """The central Gaussian interval of each prediction.

        Parameters
        ----------
        level : float
            The probability inside it.

        Returns
        -------
        lower, upper : ndarray
            Each has the shape of `prediction`.
        """
        if not 0 < number("level", level) < 1:
            raise ValueError(f"level must be between 0 and 1, got {level!r}")
        variance = self.covariance if self.covariance.ndim == 1 else np.diagonal(self.covariance, 0, 1, 2)
        half_width = NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(variance)
        return self.prediction - half_width, self.prediction + half_width

    def _squeezed(self) -> "Trace":
        if self.prediction.shape[1] > 1:
            return self
        rejected = None if self.rejected is None else self.rejected[:, 0]
        return Trace(self.prediction[:, 0], self.covariance[:, 0, 0], self.parameters, rejected, self.rejected_inputs)


@dataclass(frozen=True)
class Assessment:
    """What an estimator says of its own model.

    Parameters
    ----------
    trusted : bool
        Whether there is no warning.
    warnings : list of str
        Why the model may be wrong, in words.
    responses : list of dict
        For each output that has a model, an entry for each input, as in the summary of `identify`. It has the `gain`,
        the `dead_time`, the `lags` and the `oscillations`, with their 95 % intervals.

    Examples
    --------
    >>> import recursid
    >>> estimator = recursid.AdaptiveARMAX(1)
    >>> _ = estimator.run(np.ones(100), np.random.default_rng(0).normal(size=100))
    >>> estimator.assess()
    Assessment(trusted=False, warnings=['Too little excitation: u has never moved.'], responses=[])
    """

    trusted: bool
    warnings: list[str]
    responses: list[dict[str, Any]]
