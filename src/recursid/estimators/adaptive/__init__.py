"""An ARMAX estimator that needs only the degree."""

from typing import Any, ClassVar, Self

import numpy as np

from recursid._arrays import Array, square_root
from recursid._limits import check_memory
from recursid.core.adaptation import joint_covariance
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.core.sizes import counts, regressors
from recursid.estimators.adaptive import bank
from recursid.estimators.adaptive.transfer import transferred
from recursid.kernels import adaptive, bridge, lags, noise
from recursid.kernels.factored import expand, factorise, root
from recursid.models.forms import ARMAX, from_coefficients


class AdaptiveARMAX(Estimator):
    """Learns an ARMAX model of the given degree, with its noise and its rate of change.

    Fifteen filters run for each output and are mixed by their recent predictive likelihood. The cost per sample is
    fixed, and neither units nor offsets matter. `parameters` is g, GY, GU and Gu, as for `CharacteristicFilter`;
    `model` also holds the noise.

    Parameters
    ----------
    degree : int
        The past samples of y, u and the noise in the model.
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    sample_time : float
        The period, which `model` carries.

    Examples
    --------
    >>> u, e = np.random.default_rng(0).normal(size=(2, 2000))
    >>> plant = ARMAX([0.8], [2.0], past_noise_gain=[0.05], noise_gain=0.1)
    >>> estimator = AdaptiveARMAX(degree=1)
    >>> trace = estimator.run(u, plant.simulate(u, e))
    >>> estimator.parameters.round(1) + 0
    array([0. , 0.8, 2. , 0. ])
    """

    method_names = ("adaptive",)
    _examples: ClassVar = {
        "adaptive": {"degree": 2},
        "adaptive_2x2": {"degree": 1, "n_inputs": 2, "n_outputs": 2},
        "adaptive_series": {"degree": 2, "n_inputs": 0},
    }

    def __init__(self, degree: int, n_inputs: int = 1, n_outputs: int = 1, *, sample_time: float = 1.0) -> None:
        sizes, members = counts(degree, n_inputs, n_outputs, least_degree=1), len(bank.CANDIDATES)
        degree, n_inputs, n_outputs = sizes.values()
        n = regressors(**sizes) + degree * n_outputs
        check_memory(members * n_outputs * n**2 + bridge.numbers(degree, n_outputs, n * n_outputs, members), **sizes)
        self.degree = degree
        super().__init__(n_inputs, n_outputs, sample_time, degree)
        past = lags.start(degree, degree, n_inputs, n_outputs, patience=20)
        layout, prefilters, theta = bank.build(degree, n_inputs, n_outputs)
        self._state = adaptive.State(
            lags=past,
            origin=np.zeros(len(past.values)),
            residuals=np.zeros(degree * n_outputs),
            scale=np.zeros(n),
            counters=np.zeros(2, np.int64),
            prefilters=prefilters,
            filtered=np.zeros((*prefilters.shape[:2], degree * (n + 2))),
            theta=theta,
            columns=np.zeros((*theta.shape, n)),
            diagonal=np.zeros_like(theta),
            limit=np.zeros(theta.shape[1:]),
            peak=np.zeros(n),
            scores=np.zeros(theta.shape[:2]),
            noise=noise.start(n_outputs),
            bridge=bridge.start(degree, n_outputs, n * n_outputs, members),
        )
        self._work = adaptive.workspace(self._state, layout, bank.TUNING)

    @staticmethod
    def skip(degree: int, **settings: Any) -> str | None:
        """Why a study must pass over a plant that gives these settings, if it must."""
        return "it has no dynamics" if degree == 0 else None

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        return cls(briefing.degree, **briefing.sizes)

    def _design(self) -> dict[str, Any]:
        return {"prefilters": bank.plain(bank.PREFILTERS), "candidates": bank.plain(bank.CANDIDATES)}

    def _migrate(self, arrays: dict[str, Any], version: int, design: dict[str, Any]) -> dict[str, Any]:
        arrays = super()._migrate(arrays, version, design)
        return arrays if design == self._design() else transferred(arrays, design, self._state, self._work.bank)

    def _advance(
        self, state: adaptive.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        adaptive.run(self._handles.to(state), self._handles.to(self._work), u, y, mean, covariance, history)

    def _mixture(self) -> tuple[Array, Array]:
        """The weights, (outputs, candidates), and the mean of [g GY GU Gu C] under them."""
        weights, blended = np.empty_like(self._state.scores), np.empty_like(self._work.blended)
        adaptive.mix(self._state, self._work.bank, weights, blended)
        return weights, blended

    def _raw_parameters(self) -> Array:
        return self._mixture()[1].ravel(order="F")

    def _public_parameters(self, history: Array) -> Array:
        """Leave out the noise model, and move the bias from the first sample's levels to zero."""
        origin, n = self._state.origin, self.n_outputs
        parameters = history[:, : len(origin) * n].copy()
        parameters[:, :n] += origin[1 : 1 + n]
        for j in range(1, len(origin)):
            parameters[:, :n] -= origin[j] * parameters[:, j * n : (j + 1) * n]
        return parameters

    @property
    def forgetting(self) -> Array:
        """The rate of forgetting that each output uses now, (outputs,), as the candidates' weighted mean."""
        return self._mixture()[0] @ self._work.bank.forgetting

    @property
    def parameter_covariance(self) -> Array:
        """The covariance of the mixture. A parameter whose regressor has never moved has infinite variance."""
        state, known = self._state, len(self._state.origin)
        weights, blended = self._mixture()
        to_zero = np.eye(known)
        to_zero[0] -= state.origin
        covariance, roots = noise.estimate(state.noise), []
        for c, variance in enumerate(np.diag(covariance)):
            factors = zip(weights[c], state.columns[c], state.diagonal[c], strict=True)
            within = sum(weight * expand(columns, diagonal)[:known, :known] for weight, columns, diagonal in factors)
            offsets = state.theta[c, :, :known] - blended[c, :known]
            roots.append(to_zero @ root(*factorise(within + offsets.T * weights[c] @ offsets / variance)))
        joint = joint_covariance(roots, covariance)
        unmoved = np.flatnonzero(np.repeat(state.scale[:known] == 0, self.n_outputs))
        joint[unmoved, unmoved] = np.inf
        return joint

    @property
    def model(self) -> ARMAX:
        """The mixture now. It follows change, and may be unstable in directions that recent data leave open."""
        return self._model(self._mixture()[1])

    @property
    def steady_model(self) -> ARMAX:
        """The prediction-error estimate that forgets nothing. Simulate this one if the plant is constant."""
        return self._model(self._state.theta[:, bank.CANDIDATES.index(bank.STEADY)])

    def _model(self, theta: Array) -> ARMAX:
        n, noise_gain = self.n_outputs, square_root(noise.estimate(self._state.noise))
        coefficients = self._public_parameters(theta.ravel(order="F")[None]).reshape(-1, n).T
        past_noise = (theta[:, len(self._state.origin) :].reshape(n, self.degree, n) @ noise_gain).reshape(n, -1)
        return from_coefficients(coefficients, self.degree, self.n_inputs, past_noise, noise_gain, self.sample_time)
