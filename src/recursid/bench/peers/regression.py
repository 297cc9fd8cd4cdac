"""Takes an outside package's recursive regression through a log, with one regression for each output."""

from abc import ABC, abstractmethod

import numpy as np

from recursid._arrays import Array, positive
from recursid.bench.peers.lags import Lags
from recursid.bench.peers.optional import quiet
from recursid.core.results import Trace
from recursid.models.forms import ARMAX


class Level:
    """Each channel's first measured value. The regression works on deviations from it, so offsets do no harm."""

    def __init__(self, channels: int) -> None:
        self.value = np.zeros(channels)
        self._unknown = np.ones(channels, bool)

    def note(self, sample: Array) -> None:
        if self._unknown.any():
            np.copyto(self.value, sample, where=self._unknown & ~np.isnan(sample))
            self._unknown &= np.isnan(sample)


class Regression(ABC):
    """A missing input is held. A missing output is not learned from, and its prediction takes its place in the lags."""

    def __init__(self, lags: Lags, sample_time: float) -> None:
        self.lags = lags
        self.sample_time = positive("sample_time", sample_time)
        self._input_level = Level(lags.n_inputs)
        self._output_level = Level(lags.n_outputs)
        self._inputs = np.zeros((lags.delay + lags.inputs + 1, lags.n_inputs))  # Oldest first, up to the present
        self._outputs = np.zeros((lags.outputs, lags.n_outputs))
        self._residuals = np.zeros((lags.residuals, lags.n_outputs))
        self._squares = np.zeros((lags.n_outputs, lags.n_outputs))
        self._unfilled = max(lags.outputs, lags.delay + lags.inputs - 1)  # Samples until the lags are all known
        self._learned = 0

    @abstractmethod
    def _predict(self, regressor: Array) -> Array:
        """The package's prediction of each output."""

    @abstractmethod
    def _learn(self, regressor: Array, targets: Array) -> None:
        """The package's update for each output."""

    def run(self, u: Array, y: Array) -> Trace:
        """Predicts each sample of y, and then learns from it. A second call goes on where the first one stopped."""
        prediction = np.empty(y.shape)
        with quiet():
            for k in range(len(y)):
                regressor = self._regressor(u[k])
                expected = self._predict(regressor)
                prediction[k] = self._output_level.value + expected
                self._update(regressor, expected, y[k])
        return Trace(prediction, np.full((*y.shape, y.shape[1]), np.nan))

    @property
    def model(self) -> ARMAX:
        """In the log's levels. An overflow raises, so that a study counts the seed as failed."""
        with quiet():
            coefficients = np.column_stack([self._predict(unit) for unit in np.eye(self.lags.size)])
        if not (np.isfinite(coefficients).all() and np.isfinite(self._squares).all()):
            raise OverflowError("the regression has overflowed")
        output_levels = np.tile(self._output_level.value, self.lags.outputs)
        input_levels = np.tile(self._input_level.value, self.lags.inputs)
        levels = np.concatenate([[0], output_levels, input_levels, np.zeros(self._residuals.size)])
        coefficients[:, 0] += self._output_level.value - coefficients @ levels
        return self.lags.model(coefficients, self._squares / max(self._learned, 1), self.sample_time)

    def _regressor(self, u: Array) -> Array:
        self._input_level.note(u)
        _push(self._inputs, np.where(np.isnan(u), self._inputs[-1], u - self._input_level.value))
        inputs = self._inputs[1 : 1 + self.lags.inputs]
        return np.concatenate([[1.0], self._outputs.ravel(), inputs.ravel(), self._residuals.ravel()])

    def _update(self, regressor: Array, expected: Array, y: Array) -> None:
        self._output_level.note(y)
        targets = y - self._output_level.value
        missing = np.isnan(targets)
        residual = np.zeros(len(y))
        if missing.any():
            targets[missing] = expected[missing]
        elif self._unfilled:
            self._unfilled -= 1
        else:
            self._learn(regressor, targets)
            residual = targets - self._predict(regressor)
            self._squares += residual[:, None] * residual
            self._learned += 1
        _push(self._outputs, targets)
        _push(self._residuals, residual)


def _push(history: Array, sample: Array) -> None:
    history[:-1] = history[1:]
    history[-1:] = sample
