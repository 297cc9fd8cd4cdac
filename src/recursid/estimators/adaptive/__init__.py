"""An ARMAX estimator that needs only the degree."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, delays, flag, square_root
from recursid._limits import check_memory
from recursid.core.adaptation import covariance_of_all_outputs
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.core.sizes import counts, regressors
from recursid.core.state import copied
from recursid.estimators.adaptive import bank, migration
from recursid.kernels.adaptive import filters, loop
from recursid.kernels.adaptive.state import State, piece_of, start, workspace
from recursid.kernels.adaptive.watch import CHOSEN, REPORTED
from recursid.kernels.numerics import bridge, noise
from recursid.kernels.numerics.factored import root
from recursid.kernels.numerics.frames import Samples
from recursid.models.forms import ARMAX, from_coefficients


class AdaptiveARMAX(Estimator):
    """Tracks an ARMAX model of the given degree, with its noise, and reports when the plant changes.

    `model` is the estimate from all samples since the plant last changed. `parameters` is its g, GY, GU and Gu, as for
    `CharacteristicFilter`, and long forecasts are its own. The next sample is predicted by a mixture of fifteen quicker
    filters. The cost per sample is bounded, and neither units nor offsets matter.

    Parameters
    ----------
    degree : int
        The past samples of y, u and the noise in the model.
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    delay : int or array_like, (inputs,)
        The dead time in samples, for all inputs or for each. It adds no parameters. Before its first sample, an input
        is taken to have stood at that value.
    screen : bool
        Treat a spike, a bad-value code or a frozen sensor as a gap, and flag it in the trace's `rejected`. A spike that
        the next samples show to be a real move is taken back, though its flag stays.
    sample_time : float
        The period, which `model` carries.

    Examples
    --------
    >>> u, e = np.random.default_rng(0).normal(size=(2, 2000))
    >>> y = ARMAX([0.8], [2.0], noise_gain=0.1, delay=30).simulate(u, e, squeeze=True)
    >>> y[1000] = -9999
    >>> estimator = AdaptiveARMAX(degree=1, delay=30)
    >>> np.flatnonzero(estimator.run(u, y).rejected)
    array([1000])
    >>> estimator.parameters.round(1) + 0, estimator.changes
    (array([0. , 0.8, 2. , 0. ]), [])
    """

    method_names = ("adaptive",)
    state_version = 3
    _unread_by_predict = ("memory.", "watch.changes")
    _examples: ClassVar = {
        "adaptive": {"degree": 2},
        "adaptive_2x2": {"degree": 1, "n_inputs": 2, "n_outputs": 2},
        "adaptive_delay": {"degree": 2, "n_inputs": 2, "delay": [0, 3], "screen": False},
        "adaptive_series": {"degree": 2, "n_inputs": 0},
    }

    def __init__(
        self,
        degree: int,
        n_inputs: int = 1,
        n_outputs: int = 1,
        *,
        delay: ArrayLike = 0,
        screen: bool = True,
        sample_time: float = 1.0,
    ) -> None:
        sizes = counts(degree, n_inputs, n_outputs, least_degree=1)
        _check_size(**sizes)
        self.degree = sizes["degree"]
        dead_times = delays(delay, sizes["n_inputs"])
        super().__init__(n_inputs, n_outputs, sample_time, self.degree)
        quick, quick_work = bank.build(bank.PREFILTERS, bank.CANDIDATES, bank.TUNING, **sizes)
        slow, slow_work = bank.build(bank.SLOW_PREFILTERS, bank.SLOW_BANK, bank.SLOW_TUNING, **sizes)
        self._state = start(quick, slow, copied(quick), dead_times, flag("screen", screen))
        self._work = workspace(self._state, quick_work, slow_work, copied(quick_work), dead_times, bank.WATCH)
        self._declare(
            degree=degree, n_inputs=n_inputs, n_outputs=n_outputs, delay=delay, screen=screen, sample_time=sample_time
        )

    @staticmethod
    def skip(degree: int, **settings: Any) -> str | None:
        """Why a study must pass over a plant that gives these settings, if it must."""
        return "it has no dynamics" if degree == 0 else None

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        return cls(briefing.degree, **briefing.sizes)

    def _arrays(self) -> dict[str, np.ndarray]:
        return {migration.stored_name(name): array for name, array in super()._arrays().items()}

    def _design(self) -> dict[str, Any]:
        return {"prefilters": bank.plain(bank.PREFILTERS), "candidates": bank.plain(bank.CANDIDATES)}

    def _migrate(self, arrays: dict[str, Any], version: int, design: dict[str, Any]) -> dict[str, Any]:
        if version == 1:
            arrays = migration.add_slow_bank(arrays, design, self.samples_seen, self._arrays())
        if version < 3:
            arrays = migration.add_trial(arrays, self._arrays())
        if design != self._design():
            arrays = migration.change_quick_bank(arrays, design, self._state.quick, self._work.quick.bank)
        return arrays

    def _advance(self, state: State, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        piece = piece_of(u.copy(), y, mean, covariance, history)
        vars(self)["_rejected"] = piece.rejected
        self._handles.call(loop.run, state, self._work, piece)()

    def _bound(self, state: State, sample: Samples) -> tuple[Callable[[], None], memoryview]:
        piece = piece_of(*sample, peek=state is not self._state)
        return self._handles.call(loop.run, state, self._work, piece), piece.rejected[0].data

    @property
    def _chosen(self) -> int:
        return int(self._state.watch.counters[CHOSEN])

    def _raw_parameters(self) -> Array:
        return _coefficients(self._state.slow, self._chosen).ravel(order="F")

    @property
    def changes(self) -> list[int]:
        """The samples, from 0, at which a change of the plant's gain or dynamics was reported. The last 1,000."""
        watch = self._state.watch
        reported = watch.counters[REPORTED]
        return np.roll(watch.changes[:reported], -reported).tolist()

    @property
    def forgetting(self) -> Array:
        """The rate of forgetting of the mixture that predicts each output now, (outputs,)."""
        weights = np.exp(self._state.quick.scores)
        return weights @ self._work.quick.bank.forgetting / weights.sum(axis=1)

    @property
    def parameter_covariance(self) -> Array:
        """The covariance of `parameters`. One whose regressor has never moved has infinite variance."""
        state = self._state.slow
        n_plant = len(state.origin)
        to_zero = np.eye(n_plant)  # Moves the bias from the first sample's levels to zero.
        to_zero[0] -= state.origin
        roots = []
        for c in range(self.n_outputs):
            own = root(state.columns[c, self._chosen], state.diagonal[c, self._chosen])
            roots.append(to_zero @ own[:n_plant])
        covariance = covariance_of_all_outputs(roots, noise.estimate(state.noise))
        unmoved = np.repeat(state.scale[:n_plant] == 0, self.n_outputs)
        covariance[unmoved, unmoved] = np.inf
        return covariance

    @property
    def model(self) -> ARMAX:
        """The best estimate of the plant now. It follows slow drift, and keeps what it knew while u is still."""
        return self._model(self._state.slow, self._chosen)

    @property
    def steady_model(self) -> ARMAX:
        """The prediction-error estimate from all samples ever, which follows no change."""
        return self._model(self._state.quick, bank.CANDIDATES.index(bank.STEADY))

    def _model(self, state: filters.State, member: int) -> ARMAX:
        n = self.n_outputs
        noise_gain = square_root(noise.estimate(state.noise))
        coefficients = _coefficients(state, member)
        moving_average = state.theta[:, member, len(state.origin) :].reshape(n, self.degree, n)
        past_noise = (moving_average @ noise_gain).reshape(n, -1)
        model = from_coefficients(coefficients, self.degree, self.n_inputs, past_noise, noise_gain, self.sample_time)
        model.delay = self._work.delays.copy()
        return model


def _check_size(degree: int, n_inputs: int, n_outputs: int) -> None:
    n_filters = len(bank.CANDIDATES) + len(bank.SLOW_BANK)  # The rival's copies do not count towards the limit.
    n_parameters = regressors(degree, n_inputs, n_outputs) + degree * n_outputs
    numbers = n_filters * n_outputs * n_parameters**2
    numbers += bridge.numbers(degree, n_outputs, n_parameters * n_outputs, n_filters)
    check_memory(numbers, degree=degree, n_inputs=n_inputs, n_outputs=n_outputs)


def _coefficients(state: filters.State, member: int) -> Array:
    """[g GY GU Gu] of one filter, with the bias moved from the first sample's levels to zero."""
    coefficients = state.theta[:, member, : len(state.origin)].copy()
    coefficients[:, 0] += state.origin[1 : 1 + len(coefficients)] - coefficients @ state.origin
    return coefficients
