"""The filter of Grøtli, Haring and Fossøy (2025)."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, covariance, flag, fraction, matrix, vector
from recursid._limits import check_memory
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.core.sizes import counts, regressors
from recursid.kernels.methods import characteristic
from recursid.kernels.numerics import lags
from recursid.kernels.numerics.factored import ceiling, expand, factorise
from recursid.models.forms import ARMAX, from_coefficients

_DIFFUSE = 1e6


class CharacteristicFilter(Estimator):
    """Lemma 7: estimates g, GY, GU and Gu of the ARMAX model (4), given its noise gains GE and Ge.

    Parameters
    ----------
    degree : int
        The past samples of y, u and e in the model.
    past_noise_gain : array_like, (outputs, degree × errors), optional
        GE, oldest sample first. The default is white noise.
    noise_gain : array_like, (outputs, errors), optional
        Ge. The default is the identity.
    forgetting : float
        λ, in (0, 1].
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    initial_covariance : float or array_like, optional
        P_0 of ζ, which is the parameters followed by the past errors: a number c for c I, a diagonal or a matrix.
        The default is 1e6 on the parameters and 1 on the errors.
    initial_estimate : array_like, optional
        ζ_0. The default is zero.
    bias : bool
        False leaves g out of the model and of ζ.
    sample_time : float
        The period, which `model` carries.

    References
    ----------
    Grøtli, Haring and Fossøy, *Characteristic Parameter Identification by Recursive Ordinary Least Squares*, 2025.

    Examples
    --------
    >>> estimator = CharacteristicFilter(degree=1, noise_gain=1e-3)
    >>> trace = estimator.run([1, 0, 2, 0, 1, 0], [0, 2, 1, 4.5, 2.25, 3.125])
    >>> estimator.parameters.round(6) + 0
    array([0. , 0.5, 2. , 0. ])
    """

    method_names = ("characteristic",)
    _examples: ClassVar = {
        "characteristic": {"degree": 2, "past_noise_gain": [0.02, -0.1], "noise_gain": [0.1], "forgetting": 0.95},
        "characteristic_2x2": {
            "degree": 1,
            "past_noise_gain": np.full((2, 3), 0.05),
            "noise_gain": 0.1 * np.eye(2, 3),
            "n_inputs": 2,
            "n_outputs": 2,
        },
        "characteristic_series": {"degree": 2, "n_inputs": 0, "bias": False},
    }

    def __init__(
        self,
        degree: int,
        past_noise_gain: ArrayLike | None = None,
        noise_gain: ArrayLike | None = None,
        forgetting: float = 1.0,
        *,
        n_inputs: int = 1,
        n_outputs: int = 1,
        initial_covariance: ArrayLike | None = None,
        initial_estimate: ArrayLike | None = None,
        bias: bool = True,
        sample_time: float = 1.0,
    ) -> None:
        sizes = counts(degree, n_inputs, n_outputs)
        n_errors = sizes["n_outputs"] if noise_gain is None else matrix("noise_gain", noise_gain).shape[1]
        size = sizes["n_outputs"] * regressors(**sizes) + (sizes["degree"] + 1) * (n_errors + sizes["n_outputs"])
        check_memory(5 * size**2, **sizes)
        self.degree = sizes["degree"]
        super().__init__(n_inputs, n_outputs, sample_time, degree)
        rate = fraction("forgetting", forgetting)
        self._noise_gain = matrix("noise_gain", np.eye(n_outputs) if noise_gain is None else noise_gain, n_outputs)
        self._past_noise_gain = matrix("past_noise_gain", past_noise_gain, n_outputs, degree * n_errors)
        gains = np.hstack([self._past_noise_gain, self._noise_gain])
        norms = np.linalg.norm(gains, axis=1, keepdims=True)
        if not norms.all() or np.linalg.matrix_rank(gains / norms) < n_outputs:
            raise ValueError(f"noise_gain and past_noise_gain must together have rank {n_outputs}, by (8)")

        past = lags.start(degree, degree, n_inputs, n_outputs)
        first_regressor = 0 if flag("bias", bias) else 1
        n_parameters, n_past_errors = (len(past.values) - first_regressor) * n_outputs, degree * n_errors
        diffuse = np.repeat([_DIFFUSE, 1.0], [n_parameters, n_past_errors])
        first_covariance = diffuse if initial_covariance is None else initial_covariance

        # The kernel's state is a block [e, errors of filled-in y] for each sample, and then ξ.
        blocks = np.arange((degree + 1) * (n_errors + n_outputs)).reshape(degree + 1, -1)
        errors, size = blocks[:, :n_errors].ravel(), blocks.size + n_parameters
        self._parameters = slice(blocks.size, size)
        zeta = np.concatenate([np.arange(blocks.size, size), errors[:n_past_errors]])
        mean, prior = np.zeros(size), np.zeros((size, size))
        noise_rows = np.zeros((n_outputs, blocks.size))
        noise_rows[:, errors], prior[errors, errors] = gains, 1
        prior[np.ix_(zeta, zeta)] = covariance("initial_covariance", first_covariance, len(zeta))
        mean[zeta] = vector("initial_estimate", initial_estimate, len(zeta))
        columns, diagonal = factorise(prior)
        self._state = characteristic.State(
            forgetting=rate,
            first_regressor=first_regressor,
            n_errors=n_errors,
            noise_rows=noise_rows,
            lags=past,
            mean=mean,
            columns=columns,
            diagonal=diagonal,
            limit=ceiling(np.diag(prior), rate),
            peak=np.zeros(size),
            counters=np.zeros(2, np.int64),
        )
        self._declare(
            degree=degree,
            past_noise_gain=past_noise_gain,
            noise_gain=noise_gain,
            forgetting=forgetting,
            n_inputs=n_inputs,
            n_outputs=n_outputs,
            initial_covariance=initial_covariance,
            initial_estimate=initial_estimate,
            bias=bias,
            sample_time=sample_time,
        )

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        noise, prior = np.diag(briefing.noise), briefing.diffuse * briefing.noise.max() ** 2
        return cls(briefing.degree, None, noise, briefing.forgetting, initial_covariance=prior, **briefing.sizes)

    def _advance(
        self, state: characteristic.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        characteristic.run(state, u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return self._state.mean[self._parameters].copy()

    @property
    def parameter_covariance(self) -> Array:
        """The parameters' block of P. It is calibrated only as far as the noise gains are right."""
        own = self._parameters
        return expand(self._state.columns[own, own], self._state.diagonal[own])

    @property
    def model(self) -> ARMAX:
        """The estimate now, with the given noise gains."""
        coefficients = self.parameters.reshape(-1, self.n_outputs).T
        return from_coefficients(
            coefficients, self.degree, self.n_inputs, self._past_noise_gain, self._noise_gain, self.sample_time
        )
