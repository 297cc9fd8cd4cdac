"""The exact Bayesian ARMAX estimator of Peterka (1981)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice, count, covariance, finite, flag, square_root, vector
from recursid.core.estimator import Estimator
from recursid.kernels import bridge, lags, peterka
from recursid.kernels.factored import expand, factorise
from recursid.models.armax import ARMAX, from_coefficients


class _State(NamedTuple):
    filter: peterka.State
    level: Array  # The last y, or its logarithm, for a transform that takes differences.
    drift: Array  # The summed predictions of f since each channel of `level` was measured,
    doubt: Array  # and their summed covariances.


class PeterkaFilter(Estimator):
    """The posterior of P in f = P z + v, where v is a moving average of known covariance.

    Give v as `moving_average` (C_1 … C_n) with `noise_covariance` (R_e), or as `autocovariances`
    (R_0 … R_n). f is y, its "difference" or its "log_ratio", as `transform` says, and predictions are
    of y. z is [1, past f, past u, u] with `degree` lags. For any other regressor, pass it as u with
    `degree=0, bias=False`; for any other f, pass it as y. `steady_state=True` keeps the given C_i
    fixed instead of factorising (15)-(16) as time goes, which is the usual, inexact, filter.

    >>> estimator = PeterkaFilter(0, moving_average=[-1.0], bias=False, initial_covariance=1e-12)
    >>> estimator.run([0, 0, 0], [0, 0, 0]).covariance.round(3)
    array([2.   , 1.5  , 1.333])
    """

    def __init__(
        self,
        degree: int,
        *,
        moving_average: ArrayLike | None = None,
        noise_covariance: ArrayLike | None = None,
        autocovariances: ArrayLike | None = None,
        n_inputs: int = 1,
        n_outputs: int = 1,
        transform: str = "identity",
        steady_state: bool = False,
        bias: bool = True,
        initial_covariance: ArrayLike = 1e6,
        initial_parameters: ArrayLike | None = None,
        sample_time: float = 1.0,
    ) -> None:
        self.degree = count("degree", degree)
        super().__init__(n_inputs, n_outputs, sample_time, degree)
        self._transform = choice("transform", transform, ("identity", "difference", "log_ratio"))
        if autocovariances is None:
            given = _blocks("moving_average", [] if moving_average is None else moving_average, n_outputs)
            noise = covariance("noise_covariance", 1.0 if noise_covariance is None else noise_covariance, n_outputs)
            full = np.concatenate([np.eye(n_outputs)[None], given])
            moments = np.array(  # (5), with its misprint corrected
                [(full[i:] @ noise @ full[: len(full) - i].mT).sum(axis=0) for i in range(len(full))]
            )
        elif moving_average is not None or noise_covariance is not None or steady_state:
            raise ValueError("autocovariances excludes moving_average, noise_covariance and steady_state")
        else:
            moments = _valid_autocovariances(_blocks("autocovariances", autocovariances, n_outputs))
        reach = len(moments) - 1
        ma, innovation = np.zeros((reach + 1, reach, n_outputs, n_outputs)), np.zeros_like(moments)
        innovation[:] = moments[0]
        if flag("steady_state", steady_state):
            ma[:], innovation[:] = given, noise
        past = lags.start(degree, degree, n_inputs, n_outputs)
        first_regressor = 0 if flag("bias", bias) else 1
        n = (len(past.values) - first_regressor) * n_outputs
        state = peterka.State(
            first_regressor,
            not steady_state,
            moments,
            ma,
            innovation,
            np.zeros((reach + 1, n_outputs, n + 1)),
            np.zeros(1, np.int64),
            past,
            vector("initial_parameters", initial_parameters, n),
            *factorise(covariance("initial_covariance", initial_covariance, n)),
            bridge.start(max(degree, reach), n_outputs),
        )
        self._state = _State(state, np.full(n_outputs, np.nan), np.zeros(n_outputs), np.zeros(n_outputs))
        self._work = bridge.workspace(state.bridge)

    def _advance(self, state: _State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        if self._transform == "identity":
            peterka.run(state.filter, self._work, u, y, mean, covariance, history)
            return
        levels = np.log(y) if self._transform == "log_ratio" else y
        last = np.where(state.doubt == 0, state.level, np.nan)  # A difference needs both its ends.
        steps = np.diff(levels, axis=0, prepend=last[None])
        peterka.run(state.filter, self._work, u, steps, mean, covariance, history)
        peterka.integrate(levels, state.level, state.drift, state.doubt, mean, covariance)
        if self._transform == "log_ratio":  # The median of y, and the covariance to first order.
            mean[:] = np.exp(np.minimum(mean, 200))
            covariance *= mean[:, :, None] * mean[:, None, :]

    def _check(self, inputs: Array, outputs: Array) -> None:
        super()._check(inputs, outputs)
        if self._transform == "log_ratio" and (outputs <= 0).any():
            sample = self.samples_seen + np.argwhere(outputs <= 0)[0, 0]
            raise ValueError(f"y must be positive for the log ratio, and is not at sample {sample}")

    def _raw_parameters(self) -> Array:
        return self._state.filter.theta.copy()

    @property
    def parameter_covariance(self) -> Array:
        """R_p of (29)."""
        return expand(self._state.filter.columns, self._state.filter.diagonal)

    @property
    def model(self) -> ARMAX:
        """The model of y, or of log y for the log ratio, with the latest factors as its noise."""
        state, n = self._state.filter, self.n_outputs
        root = square_root(state.innovation[0])
        past_noise = np.hstack([np.zeros((n, 0)), *(state.ma[0, ::-1] @ root)])
        coefficients = self.parameters.reshape(-1, n).T
        model = from_coefficients(coefficients, self.degree, self.n_inputs, past_noise, root, self.sample_time)
        if self._transform == "identity":
            return model
        on_steps = np.hstack([model.past_output_gain, -np.eye(n)])
        on_levels = np.hstack([np.zeros((n, n)), model.past_output_gain]) - on_steps
        return ARMAX(on_levels, model.past_input_gain, model.input_gain, past_noise, root, model.bias, self.sample_time)


def _blocks(name: str, value: ArrayLike, n_outputs: int) -> Array:
    blocks = finite(name, value)
    if blocks.size == 0 or (n_outputs == 1 and blocks.ndim <= 1):
        blocks = blocks.reshape(-1, n_outputs, n_outputs)
    if blocks.shape[1:] != (n_outputs, n_outputs):
        raise ValueError(f"{name} must have shape (lags, {n_outputs}, {n_outputs}), got {blocks.shape}")
    return blocks


def _valid_autocovariances(moments: Array) -> Array:
    """Refuse a sequence whose spectrum is negative somewhere: no moving average has it."""
    if len(moments) == 0:
        raise ValueError("autocovariances must hold at least R_0")
    scale = np.sqrt(np.diag(covariance("autocovariances[0]", moments[0], moments.shape[1])))
    half = np.fft.rfft(moments / np.outer(scale, scale), 512 * len(moments), axis=0)
    spectrum = half + half.conj().mT - moments[0] / np.outer(scale, scale)
    if np.linalg.eigvalsh(spectrum).min() < -1e-12:
        raise ValueError("autocovariances belong to no moving average: their spectrum is negative somewhere")
    return moments
