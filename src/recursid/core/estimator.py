"""The protocol of every estimator, and the work that they share."""

import copy
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, floats, positive, record, signal
from recursid.core.excitation import POOR, excitation
from recursid.core.results import Prediction, Trace
from recursid.kernels.vectors import LARGEST, out_of_range
from recursid.models.armax import ARMAX
from recursid.models.state_space import StateSpace
from recursid.storage.documents import save

_RECENT = 200  # Samples of input on which excitation is judged, at least.


class Estimator(ABC):
    """Predicts each output before it sees it, then learns from it.

    A subclass keeps all that changes in `_state`, a named tuple of arrays and further named tuples,
    and implements `_advance`. `update`, `predict`, `forecast` and `save` follow from those two.
    """

    _state: Any
    _arguments: tuple[tuple[Any, ...], dict[str, Any]]
    _input_name = "u"

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        estimator = super().__new__(cls)
        estimator._arguments = copy.deepcopy((args, kwargs))  # `save` rebuilds the estimator from them.
        return estimator

    def __init__(self, n_inputs: int, n_outputs: int, sample_time: float = 1.0, input_lags: int = 0) -> None:
        self.n_inputs = count("n_inputs", n_inputs)
        self.n_outputs = count("n_outputs", n_outputs, 1)
        self.sample_time = positive("sample_time", sample_time)
        self.samples_seen = 0
        self._input_lags = input_lags
        self._recent = np.full((max(_RECENT, 10 * n_inputs * (input_lags + 1)), n_inputs), np.nan)
        self._no_history = np.empty((0, 0))
        self._unread = (np.empty((1, n_outputs)), np.empty((1, n_outputs, n_outputs)))  # For the prediction in `update`

    def __copy__(self) -> Self:
        """A fork that goes on independently. Only what never changes is shared."""
        fork = object.__new__(type(self))
        vars(fork).update(vars(self), _state=_copied(self._state), _recent=self._recent.copy())
        for scratch in {"_work", "_unread"} & set(vars(self)):
            vars(fork)[scratch] = copy.deepcopy(vars(self)[scratch])
        return fork

    @abstractmethod
    def _advance(self, state: Any, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        """Take `state` through the samples, filling `mean`, `covariance`, and `history` if it has rows."""

    @property
    def parameters(self) -> Array:
        """The estimate now, as a flat copy. Polynomial models follow the order of the paper's (9)."""
        return self._public_parameters(self._raw_parameters()[None])[0]

    def _raw_parameters(self) -> Array:
        """The parameters as the kernel writes them into its history."""
        return np.zeros(0)

    def _public_parameters(self, history: Array) -> Array:
        return history

    @property
    def parameter_covariance(self) -> Array:
        """The covariance of `parameters`."""
        raise AttributeError(f"{type(self).__name__} keeps no covariance of its parameters")

    @property
    def model(self) -> ARMAX | StateSpace:
        """The estimate now, as a model."""
        raise AttributeError(f"{type(self).__name__} has no dynamic model")

    @property
    def poorly_excited(self) -> bool:
        """Whether the last 200 or so inputs were too plain to tell the parameters apart."""
        recent = np.roll(self._recent, -self.samples_seen, axis=0)
        return excitation(recent, self._input_lags, centre=self._input_name == "u") < POOR

    def predict(self, u: ArrayLike | None = None) -> Prediction:
        """Predict the next output, given the input at the same sample. Changes nothing."""
        inputs = self._sample(self._input_name, u, self.n_inputs)
        trace = self._look_ahead(inputs)
        return Prediction(trace.prediction[0], trace.covariance[0])

    def forecast(self, u: ArrayLike | None = None, steps: int | None = None) -> Trace:
        """Predict one step for each row of future inputs, or `steps` of a time series. Changes nothing."""
        inputs = signal(self._input_name, u, self.n_inputs, count("steps", steps, 1) if u is None else 0)
        if steps not in (None, len(inputs)):
            raise ValueError(f"steps is {steps} but {self._input_name} has {len(inputs)} samples")
        return self._look_ahead(inputs)

    def update(self, u: ArrayLike | None, y: ArrayLike) -> None:
        """Learn from one sample. NaN marks a missing value."""
        inputs, outputs = (self._sample(self._input_name, u, self.n_inputs), self._sample("y", y, self.n_outputs))
        self._check(inputs, outputs)
        mean, covariance = self._unread
        self._advance(self._state, inputs, outputs, mean, covariance, self._no_history)
        self._recent[self.samples_seen % len(self._recent)] = inputs
        self.samples_seen += 1

    def run(self, u: ArrayLike | None, y: ArrayLike, *, keep_parameters: bool = False) -> Trace:
        """Predict and update through a record, from the present state. Time is the first axis."""
        given = floats("y", y)
        if u is not None:
            u = signal(self._input_name, u, self.n_inputs)
        inputs, outputs = record(u, given, self.n_inputs, self.n_outputs)
        self._check(inputs, outputs)
        samples, n = outputs.shape
        mean, covariance = np.empty((samples, n)), np.empty((samples, n, n))
        history = np.empty((samples, len(self._raw_parameters()))) if keep_parameters else self._no_history
        self._advance(self._state, inputs, outputs, mean, covariance, history)
        self.samples_seen += samples
        last = inputs[-len(self._recent) :]
        self._recent[np.arange(self.samples_seen - len(last), self.samples_seen) % len(self._recent)] = last
        parameters = self._public_parameters(history) if keep_parameters else None
        if given.ndim == 1:
            return Trace(mean[:, 0], covariance[:, 0, 0], parameters)
        return Trace(mean, covariance, parameters)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and the state as JSON, for `recursid.load`."""
        save(self, path)

    def _look_ahead(self, inputs: Array) -> Trace:
        """Run a copy of the state over samples whose outputs are all missing."""
        samples, n = len(inputs), self.n_outputs
        unseen, mean, covariance = (np.full((samples, n), np.nan), np.empty((samples, n)), np.empty((samples, n, n)))
        self._check(inputs, unseen)
        self._advance(_copied(self._state), inputs, unseen, mean, covariance, self._no_history)
        return Trace(mean, covariance)

    def _sample(self, name: str, value: ArrayLike | None, channels: int) -> Array:
        """One sample, as a record of one row."""
        if channels == 1 and isinstance(value, float):
            return np.array([[value]])
        if value is None and channels == 0:
            return np.zeros((1, 0))
        array = floats(name, value)
        if array.size != channels or array.ndim > 1 or value is None:
            got = None if value is None else array.shape
            raise ValueError(f"{name} must have shape ({channels},) at sample {self.samples_seen}, got {got}")
        return np.array(array, ndmin=2)

    def _check(self, inputs: Array, outputs: Array) -> None:
        if not out_of_range(inputs, outputs):
            return
        for name, array in ((self._input_name, inputs), ("y", outputs)):
            for row, channel in np.argwhere(np.abs(array) > LARGEST)[:1]:
                earlier = f" of this call, after {self.samples_seen} earlier samples" if self.samples_seen else ""
                where = f"{row}{earlier}" if len(array) > 1 else self.samples_seen
                raise ValueError(
                    f"{name} is {array[row, channel]} at sample {where}; values must be finite and "
                    f"under {LARGEST:g}, and NaN marks a missing one"
                )

    def _arrays(self) -> dict[str, np.ndarray]:
        """Every array that changes, by name."""
        return {"recent_inputs": self._recent, **dict(_named_arrays(self._state))}


def _named_arrays(state: Any, prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, part in state._asdict().items():
        if isinstance(part, tuple):
            yield from _named_arrays(part, f"{prefix}{name}.")
        elif isinstance(part, np.ndarray):
            yield prefix + name, part


def _copied(state: Any) -> Any:
    if isinstance(state, tuple):
        return type(state)(*map(_copied, state))
    return state.copy() if isinstance(state, np.ndarray) else state
