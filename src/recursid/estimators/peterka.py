"""The exact Bayesian ARMAX estimator of Peterka (1981)."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice, covariance, finite, flag, square_root, vector
from recursid._limits import check_memory
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.core.sizes import counts, regressors
from recursid.kernels.methods import peterka
from recursid.kernels.numerics import bridge, lags
from recursid.kernels.numerics.factored import expand, factorise
from recursid.models.forms import ARMAX, from_coefficients


class PeterkaFilter(Estimator):
    """The posterior of P in f = P z + v, where v is a moving average of known covariance.

    z is [1, past f, past u, u]. For any other regressor, pass it as u with ``degree=0, bias=False``.

    Parameters
    ----------
    degree : int
        The past samples of f and u in z.
    moving_average : array_like, (lags, outputs, outputs) or (lags,), optional
        C_1 … C_n of v. The default is white noise.
    noise_covariance : float or array_like, (outputs,) or (outputs, outputs), optional
        R_e, which goes with `moving_average`. The default is the identity.
    autocovariances : array_like, (lags + 1, outputs, outputs) or (lags + 1,), optional
        R_0 … R_n of v, in place of the last two.
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    transform : {"identity", "difference", "log_ratio"}
        Whether f is y, its step, or the step of its logarithm. Predictions are always of y.
    steady_state : bool
        Keep the given C_i fixed instead of factorising (15)-(16) as time goes, which is the usual, inexact, filter.
    bias : bool
        False leaves the 1 out of z.
    initial_covariance : float or array_like, (parameters,) or (parameters, parameters)
        The prior R_p, of P stacked by columns.
    initial_parameters : array_like, (parameters,), optional
        The prior mean. The default is zero.
    sample_time : float
        The period, which `model` carries.

    References
    ----------
    Peterka, *Real-time parameter estimation and output prediction for ARMA-type system models*, 1981.

    Examples
    --------
    >>> estimator = PeterkaFilter(0, moving_average=[-1.0], bias=False, initial_covariance=1e-12)
    >>> estimator.run([0, 0, 0], [0, 0, 0]).covariance.round(3)
    array([2.   , 1.5  , 1.333])
    """

    method_names = ("peterka",)
    _examples: ClassVar = {
        "peterka": {"degree": 2, "moving_average": [-1.0, 0.2], "noise_covariance": 0.01},
        "peterka_2x2": {
            "degree": 1,
            "autocovariances": [np.eye(2), [[0.2, 0.1], [0, 0.3]]],
            "n_inputs": 2,
            "n_outputs": 2,
        },
        "peterka_difference": {"degree": 1, "moving_average": [-0.5], "transform": "difference"},
    }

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
        sizes = counts(degree, n_inputs, n_outputs)
        first_regressor = 0 if flag("bias", bias) else 1
        n = (regressors(**sizes) - first_regressor) * sizes["n_outputs"]
        check_memory(5 * n**2 + bridge.numbers(sizes["degree"] + 1, sizes["n_outputs"], n), **sizes)
        self.degree = sizes["degree"]
        super().__init__(n_inputs, n_outputs, sample_time, degree)
        self._transform = choice("transform", transform, ("identity", "difference", "log_ratio"))
        if autocovariances is None:
            given = _blocks("moving_average", [] if moving_average is None else moving_average, n_outputs)
            noise = covariance("noise_covariance", 1.0 if noise_covariance is None else noise_covariance, n_outputs)
            moments = _autocovariances_of(given, noise)
        elif moving_average is not None or noise_covariance is not None or steady_state:
            raise ValueError("autocovariances excludes moving_average, noise_covariance and steady_state")
        else:
            moments = _valid_autocovariances(_blocks("autocovariances", autocovariances, n_outputs))
        reach = len(moments) - 1
        ma = np.zeros((reach + 1, reach, n_outputs, n_outputs))
        innovation = np.zeros_like(moments)
        innovation[:] = moments[0]
        if flag("steady_state", steady_state):
            ma[:] = given
            innovation[:] = noise
        columns, diagonal = factorise(covariance("initial_covariance", initial_covariance, n))
        differenced = self._transform != "identity"
        output_lags = self.degree + 1 if differenced else self.degree
        self._state = peterka.State(
            first_regressor=first_regressor,
            time_varying=not steady_state,
            differenced=differenced,
            autocovariances=moments,
            ma=ma,
            innovation=innovation,
            filtered=np.zeros((reach + 1, n_outputs, n + 1)),
            sample=np.zeros(1, np.int64),
            lags=lags.start(output_lags, self.degree, self.n_inputs, self.n_outputs),
            theta=vector("initial_parameters", initial_parameters, n),
            columns=columns,
            diagonal=diagonal,
            bridge=bridge.start(max(output_lags, reach), n_outputs, n),
        )
        self._work = peterka.workspace(self._state)
        self._declare(
            degree=degree,
            moving_average=moving_average,
            noise_covariance=noise_covariance,
            autocovariances=autocovariances,
            n_inputs=n_inputs,
            n_outputs=n_outputs,
            transform=transform,
            steady_state=steady_state,
            bias=bias,
            initial_covariance=initial_covariance,
            initial_parameters=initial_parameters,
            sample_time=sample_time,
        )

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        prior = briefing.diffuse * briefing.noise.max() ** 2
        return cls(briefing.degree, noise_covariance=briefing.noise**2, initial_covariance=prior, **briefing.sizes)

    def _advance(
        self, state: peterka.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        if self._transform != "log_ratio":
            peterka.run(self._handles.to(state), self._handles.to(self._work), u, y, mean, covariance, history)
            return
        peterka.run(self._handles.to(state), self._handles.to(self._work), u, np.log(y), mean, covariance, history)
        mean[:] = np.exp(np.minimum(mean, 200))  # The median of y, and the covariance to first order.
        covariance *= mean[:, :, None] * mean[:, None, :]

    def _check(self, inputs: Array, outputs: Array) -> None:
        super()._check(inputs, outputs)
        if self._transform == "log_ratio" and (outputs <= 0).any():
            sample = self.samples_seen + np.argwhere(outputs <= 0)[0, 0]
            raise ValueError(f"y must be positive for the log ratio, and is not at sample {sample}")

    def _raw_parameters(self) -> Array:
        return self._state.theta.copy()

    @property
    def parameter_covariance(self) -> Array:
        """R_p of (29)."""
        return expand(self._state.columns, self._state.diagonal)

    @property
    def model(self) -> ARMAX:
        """The model of y, or of log y for the log ratio, with the latest factors as its noise."""
        state, n = self._state, self.n_outputs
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
    check_memory(6 * (len(blocks) * n_outputs) ** 2, **{f"the lags of {name}": len(blocks)})
    return blocks


def _autocovariances_of(moving_average: Array, noise_covariance: Array) -> Array:
    """R_i = Σ C_{i+j} R_e C_jᵀ with C_0 = I. This is (5), with its misprint corrected."""
    blocks = np.concatenate([np.eye(len(noise_covariance))[None], moving_average])
    found = []
    for lag in range(len(blocks)):
        terms = blocks[lag:] @ noise_covariance @ blocks[: len(blocks) - lag].mT
        found.append(terms.sum(axis=0))
    return np.array(found)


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
