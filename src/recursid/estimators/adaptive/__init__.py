"""An ARMAX estimator that needs only the degree, and tracks a plant."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, Integers, delays, flag, square_root
from recursid._limits import check_memory
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.core.results import Assessment
from recursid.core.sizes import counts, regressors
from recursid.core.state import copied
from recursid.estimators.adaptive import bank, migration, polynomials, uncertainty
from recursid.kernels.adaptive import filters, loop
from recursid.kernels.adaptive.model import arrays, predictor
from recursid.kernels.adaptive.model.watch import LEVEL
from recursid.kernels.adaptive.state import State, piece_of, start, workspace
from recursid.kernels.numerics import bridge, noise
from recursid.kernels.numerics.frames import Samples
from recursid.models.forms import ARMAX, from_coefficients


class AdaptiveARMAX(Estimator):
    """Tracks an ARMAX model of the given degree, with its noise, and reports when the plant changes.

    `model` is the estimate from all samples since the plant last changed. `parameters` is its g, GY, GU and Gu, as for
    `CharacteristicFilter`, and long forecasts are its own. The next sample is predicted by a mixture of twelve quicker
    filters. The cost per sample is bounded, and neither units nor offsets matter.

    Parameters
    ----------
    degree : int
        The past samples of y, u and the noise in the model. It uses fewer if the samples show no need for more.
    n_inputs, n_outputs : int
        The channels of u and y. A time series has no inputs.
    delay : int or array_like, (inputs,)
        The dead time in samples, for all inputs or for each. It adds no parameters. Before its first sample, an input
        is taken to have stood at that value.
    direct : bool, optional
        Whether an input without dead time may act on the output of its own sample. By default it may, until feedback
        from the outputs to it is noticed. Its entry of Gu is 0 from then on, and the prediction does not use it.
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
    state_version = 5
    _unread_by_predict = ("model.memory.", "model.excitation.", "model.watch.changes")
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
        direct: bool | None = None,
        screen: bool = True,
        sample_time: float = 1.0,
    ) -> None:
        sizes = counts(degree, n_inputs, n_outputs, least_degree=1)
        _check_size(**sizes)
        self.degree = sizes["degree"]
        dead_times = delays(delay, sizes["n_inputs"])
        super().__init__(n_inputs, n_outputs, sample_time, self.degree)
        self._build(bank.CANDIDATES, dead_times, None if direct is None else flag("direct", direct), screen)
        self._declare(
            degree=degree,
            n_inputs=n_inputs,
            n_outputs=n_outputs,
            delay=delay,
            direct=direct,
            screen=screen,
            sample_time=sample_time,
        )

    def _build(self, candidates: tuple[Any, ...], dead_times: Integers, direct: bool | None, screen: bool) -> None:
        """Make the state and the scratch arrays, with these filters in the quick bank."""
        sizes = (self.degree, self.n_inputs, self.n_outputs)
        quick, quick_work = bank.build(bank.PREFILTERS, candidates, bank.TUNING, *sizes)
        if direct is False:
            quick.direct[:] = dead_times > 0
        undecided = np.array((dead_times == 0) & (direct is None), np.int64)
        self._state = start(quick, copied(quick), dead_times, undecided, flag("screen", screen))
        proposals = bank.proposal_table(self.n_inputs, self.n_outputs)
        model_work = arrays.workspace(self._state.model, bank.WATCH, proposals, dead_times)
        self._work = workspace(self._state, quick_work, copied(quick_work), model_work, dead_times)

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
            arrays = migration.from_version_1(arrays, design, self.samples_seen, self._state.model)
        elif version < 4:
            arrays = migration.from_version_2_or_3(arrays, self._state.model)
        if version < 5:  # The model's arrays are in place, and any others that the file lacks start afresh.
            arrays = dict.fromkeys(self._arrays()) | arrays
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

    def _raw_parameters(self) -> Array:
        return polynomials.flattened(self._state.model)

    def _public_parameters(self, history: Array) -> Array:
        model = self._state.model
        fits = polynomials.unflattened(model, history)
        rows = [polynomials.coefficients(polynomials.equation(fit, c, model.fits)) for c, fit in enumerate(fits)]
        return np.stack(rows, axis=-1).reshape(len(history), rows[0].shape[1] * self.n_outputs)

    @property
    def changes(self) -> list[int]:
        """The samples, from 0, at which a change of the plant's gain or dynamics was reported. The last 1,000."""
        watch = self._state.model.watch
        reported = watch.reported[0]
        return np.roll(watch.changes[:reported], -reported).tolist()

    def assess(self) -> Assessment:
        """The gain, the dead time and the time constants of `model`, and whether it can be trusted. Changes nothing.

        Returns
        -------
        Assessment
            Its times are in the units of `sample_time`.
        """
        from recursid.estimators.adaptive.assessment.verdict import assess  # It loads SciPy.

        with self._handles.lock:
            return assess(self._state, self._work.delays, self.sample_time)

    @property
    def forgetting(self) -> Array:
        """The rate of forgetting of the mixture that predicts each output now, (outputs,)."""
        weights = np.exp(self._state.quick.scores)
        return weights @ self._work.quick.bank.forgetting / weights.sum(axis=1)

    @property
    def parameter_covariance(self) -> Array:
        """The covariance of `parameters`. One whose regressor has never moved has infinite variance."""
        return uncertainty.parameter_covariance(self._state.model, self._state.quick, self._noise_covariance())

    @property
    def model(self) -> ARMAX:
        """The best estimate of the plant now. It follows slow drift, and keeps what it knew while u is still."""
        rows = polynomials.equations(self._state.model)
        coefficients = np.vstack([polynomials.coefficients(row) for row in rows])
        moving_average = np.vstack([polynomials.oldest_first(row.C) for row in rows])
        return self._armax(coefficients, moving_average, self._noise_covariance())

    @property
    def steady_model(self) -> ARMAX:
        """The prediction-error estimate from all samples ever, which follows no change."""
        quick = self._state.quick
        member = bank.CANDIDATES.index(bank.STEADY)
        moving_average = quick.theta[:, member, len(quick.origin) :]
        return self._armax(_coefficients(quick, member), moving_average, noise.estimate(quick.noise))

    def _noise_covariance(self) -> Array:
        """Of the model's innovations. It has the correlations of the quick bank's."""
        model = self._state.model
        of_quick_bank = noise.estimate(self._state.quick.noise)
        own = model.predictors.errors[np.arange(self.n_outputs), model.watch.counters[:, LEVEL]]
        factors = np.sqrt(np.where(own > 0, own / np.diag(of_quick_bank), 1))
        return factors[:, None] * of_quick_bank * factors

    def _armax(self, coefficients: Array, moving_average: Array, noise_covariance: Array) -> ARMAX:
        n = self.n_outputs
        noise_gain = square_root(noise_covariance)
        past_noise = (moving_average.reshape(n, self.degree, n) @ noise_gain).reshape(n, -1)
        model = from_coefficients(coefficients, self.degree, self.n_inputs, past_noise, noise_gain, self.sample_time)
        model.delay = self._work.delays.copy()
        return model


def _check_size(degree: int, n_inputs: int, n_outputs: int) -> None:
    n_filters = len(bank.CANDIDATES)  # The rival's copies do not count towards the limit.
    n_parameters = regressors(degree, n_inputs, n_outputs) + degree * n_outputs
    numbers = n_filters * n_outputs * n_parameters**2
    numbers += bridge.numbers(degree, n_outputs, n_parameters * n_outputs, n_filters)
    numbers += 2 * (n_outputs + 3) * predictor.most_terms(degree, n_inputs, n_outputs) ** 2
    check_memory(numbers, degree=degree, n_inputs=n_inputs, n_outputs=n_outputs)


def _coefficients(state: filters.State, member: int) -> Array:
    """[g GY GU Gu] of one filter, with the bias moved from the first sample's levels to zero."""
    coefficients = state.theta[:, member, : len(state.origin)].copy()
    coefficients[:, 0] += state.origin[1 : 1 + len(coefficients)] - coefficients @ state.origin
    return coefficients
