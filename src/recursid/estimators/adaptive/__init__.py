"""An ARMAX estimator that needs only the degree."""

import numpy as np

from recursid._arrays import Array, count, square_root
from recursid.core.adaptation import interleave
from recursid.core.estimator import Estimator
from recursid.estimators.adaptive.bank import STEADY, TUNING, build_bank
from recursid.kernels import adaptive, bridge, lags, noise
from recursid.kernels.factored import expand
from recursid.models.armax import ARMAX, from_coefficients


class AdaptiveARMAX(Estimator):
    """Learns an ARMAX model of the given degree, with its noise and its rate of change.

    Fifteen filters run for each output and are mixed by their recent predictive likelihood. The cost
    per sample is fixed, and neither units nor offsets matter. `parameters` is g, GY, GU and Gu, as for
    `CharacteristicFilter`; `model` also holds the noise.

    >>> rng = np.random.default_rng(0)
    >>> u, plant = rng.normal(size=2000), ARMAX([0.8], [2.0], past_noise_gain=[0.05], noise_gain=0.1)
    >>> estimator = AdaptiveARMAX(degree=1)
    >>> trace = estimator.run(u, plant.simulate(u, errors=rng.normal(size=2000)))
    >>> estimator.parameters.round(1) + 0
    array([0. , 0.8, 2. , 0. ])
    """

    def __init__(self, degree: int, n_inputs: int = 1, n_outputs: int = 1, *, sample_time: float = 1.0) -> None:
        self.degree = count("degree", degree, 1)
        super().__init__(n_inputs, n_outputs, sample_time, degree)
        past = lags.start(degree, degree, n_inputs, n_outputs)
        self._bank, prefilters, theta = build_bank(degree, n_inputs, n_outputs)
        n = theta.shape[2]
        self._state = adaptive.State(
            lags=past,
            origin=np.zeros(len(past.values)),
            residuals=np.zeros(degree * n_outputs),
            scale=np.zeros(n),
            sample=np.zeros(2, np.int64),
            prefilters=prefilters,
            filtered=np.zeros((*prefilters.shape[:2], degree * (n + 2))),
            theta=theta,
            columns=np.zeros((*theta.shape, n)),
            diagonal=np.zeros_like(theta),
            limit=np.zeros(theta.shape[1:]),
            peak=np.zeros(n),
            scores=np.zeros(theta.shape[:2]),
            noise=noise.start(n_outputs),
            bridge=bridge.start(degree, n_outputs),
        )
        self._work = adaptive.workspace(self._state), bridge.workspace(self._state.bridge)

    def _advance(
        self, state: adaptive.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        adaptive.run(state, self._bank, TUNING, *self._work, u, y, mean, covariance, history)

    def _mixture(self) -> tuple[Array, Array]:
        """The weights, (outputs, candidates), and the mean of [g GY GU Gu C] under them."""
        weights, blended = np.empty_like(self._state.scores), np.empty_like(self._work[0].blended)
        adaptive.mix(self._state, self._bank, weights, blended)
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
        """The rate of forgetting that each output uses now: the candidates' weighted mean."""
        return self._mixture()[0] @ self._bank.forgetting

    @property
    def parameter_covariance(self) -> Array:
        """The covariance of the mixture. A parameter whose regressor has never moved has infinite variance."""
        state, known = self._state, len(self._state.origin)
        weights, blended = self._mixture()
        to_zero = np.eye(known)
        to_zero[0] -= state.origin
        blocks = []
        for c, variance in enumerate(np.diag(noise.estimate(state.noise))):
            factors = zip(weights[c], state.columns[c], state.diagonal[c], strict=True)
            within = sum(weight * expand(columns, diagonal)[:known, :known] for weight, columns, diagonal in factors)
            offsets = state.theta[c, :, :known] - blended[c, :known]
            block = to_zero @ (variance * within + offsets.T * weights[c] @ offsets) @ to_zero.T
            unmoved = np.flatnonzero(state.scale[:known] == 0)
            block[unmoved, unmoved] = np.inf
            blocks.append(block)
        return interleave(blocks)

    @property
    def model(self) -> ARMAX:
        """The mixture now. It follows change, and may be unstable in directions that recent data leave open."""
        return self._model(self._mixture()[1])

    @property
    def steady_model(self) -> ARMAX:
        """The prediction-error estimate that forgets nothing: the better one to simulate, if the plant is constant."""
        return self._model(self._state.theta[:, STEADY])

    def _model(self, theta: Array) -> ARMAX:
        n, root = self.n_outputs, square_root(noise.estimate(self._state.noise))
        coefficients = self._public_parameters(theta.ravel(order="F")[None]).reshape(-1, n).T
        past_noise = (theta[:, len(self._state.origin) :].reshape(n, self.degree, n) @ root).reshape(n, -1)
        return from_coefficients(coefficients, self.degree, self.n_inputs, past_noise, root, self.sample_time)
