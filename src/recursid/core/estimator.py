"""The protocol of every estimator, and the work that they share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar, Self

import numba
import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, flag, floats, record, signal
from recursid._limits import check_memory
from recursid.core.excitation import POOR, excitation
from recursid.core.live import Live
from recursid.core.results import Prediction, Trace
from recursid.core.settings import Settled
from recursid.core.state import Handles, copied, named_arrays, overwrite, owned, with_arrays
from recursid.kernels.compiler.references import mirror
from recursid.kernels.numerics.frames import UNWRITTEN, Samples
from recursid.kernels.numerics.vectors import LARGEST, out_of_range
from recursid.models.forms import ARMAX, StateSpace
from recursid.storage.declaration import is_shipped
from recursid.storage.documents import save
from recursid.storage.values import encode

_RECENT = 200  # Samples of input on which excitation is judged, at least.
_TURN = 2 * 10**7  # Samples times numbers of state in one call of a kernel, which cannot be interrupted.


class Estimator(Settled, ABC):
    """Predicts each output before it sees it, then learns from it.

    Time is the first axis of every record, and NaN or None marks a missing value. Each argument of a constructor is
    an attribute of the same name. Only `sample_time` can be set later; `clone` changes the others.

    A subclass keeps all that changes in ``_state``, a named tuple of arrays and further named tuples, and implements
    ``_advance``. Everything else here follows from those two.

    Parameters
    ----------
    n_inputs : int
        Channels of u; 0 for a time series.
    n_outputs : int
        Channels of y.
    sample_time : float
        The period, which `model` carries.
    input_lags : int
        The past inputs that `poorly_excited` must be able to tell apart.

    Attributes
    ----------
    samples_seen : int
        The samples that it has been through, gaps included.
    state_version : int
        Of the class's arrays. A subclass that changes them raises it, and overrides ``_migrate`` for older files.

    Examples
    --------
    >>> from typing import NamedTuple
    >>> import recursid
    >>> class Level(NamedTuple):
    ...     mean: np.ndarray
    >>> class Smoother(recursid.Estimator):
    ...     def __init__(self, rate=0.5):
    ...         super().__init__(n_inputs=0, n_outputs=1)
    ...         self._state = Level(np.zeros(1))
    ...     def _advance(self, state, u, y, mean, covariance, history):
    ...         for k in range(len(y)):
    ...             mean[k], covariance[k] = state.mean, 1.0
    ...             state.mean[:] += self.rate * np.nan_to_num(y[k] - state.mean)
    >>> Smoother(0.25).run(None, [4, 4, 4]).prediction
    array([0.  , 1.  , 1.75])
    >>> Smoother(0.25)
    Smoother(rate=0.25)
    """

    state_version: ClassVar[int] = 1
    _examples: ClassVar[dict[str, dict[str, Any]]] = {}  # Settings that the contract suite tries, by name
    _input_name = "u"
    _state: Any
    _rejected: np.ndarray | None = None  # If `_advance` screens: what it last refused, (samples, inputs + outputs)
    _unread_by_predict: ClassVar[tuple[str, ...]] = ()  # Arrays of the state that the next prediction does not need
    _work: Any = ()  # Scratch arrays, which a fork must not share

    def __init__(self, n_inputs: int, n_outputs: int, sample_time: float = 1.0, input_lags: int = 0) -> None:
        self.n_inputs = count("n_inputs", n_inputs)
        self.n_outputs = count("n_outputs", n_outputs, 1)
        self.sample_time = sample_time
        self.samples_seen = 0
        self._input_lags = input_lags
        recent = max(_RECENT, 10 * self.n_inputs * (int(input_lags) + 1))
        check_memory(recent * self.n_inputs + 4 * self.n_outputs**2, n_inputs=n_inputs, n_outputs=n_outputs)
        self._recent = np.full((recent, n_inputs), np.nan)
        self._handles = Handles()
        self._no_history = np.empty((0, 0))
        self._unread = (np.empty((1, n_outputs)), np.empty((1, n_outputs, n_outputs)))  # For the prediction in `update`

    @abstractmethod
    def _advance(self, state: Any, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        """Take `state` through the samples, filling `mean`, `covariance`, and `history` if it has rows."""

    def _bound(self, state: Any, sample: Samples) -> tuple[Callable[[], None], memoryview | None]:
        """`_advance` on arrays that stay the same, and the flags of what it rejects if it screens."""
        return partial(self._advance, state, *sample), None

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
        """The covariance of `parameters`, (parameters, parameters)."""
        raise AttributeError(f"{type(self).__name__} keeps no covariance of its parameters")

    @property
    def model(self) -> ARMAX | StateSpace:
        """The estimate now, as a model of its own that later samples do not change."""
        raise AttributeError(f"{type(self).__name__} has no dynamic model")

    @property
    def poorly_excited(self) -> bool:
        """Whether the last 200 or so inputs were too plain to tell the parameters apart."""
        recent = np.roll(self._recent, -self.samples_seen, axis=0)
        return excitation(recent, self._input_lags, centre=self._input_name == "u") < POOR

    def predict(self, u: ArrayLike | None = None) -> Prediction:
        """Predict the next output. Changes nothing.

        Parameters
        ----------
        u : array_like, (inputs,)
            The input at the same sample; a number for one input, and None for a time series.

        Returns
        -------
        Prediction
            Its mean is (outputs,).
        """
        live = self._handles.live or self._go_live()
        if live and (prediction := live.predict(u)):
            return prediction
        trace = self._look_ahead(self._sample(self._input_name, u, self.n_inputs))
        return Prediction(trace.prediction[0], trace.covariance[0])

    def forecast(self, u: ArrayLike | None = None, steps: int | None = None, *, squeeze: bool = False) -> Trace:
        """Predict several steps ahead. Changes nothing.

        Parameters
        ----------
        u : array_like, (steps, inputs) or (steps,)
            The future inputs; None for a time series.
        steps : int, optional
            How far to look, for a time series.
        squeeze : bool
            Drop the axis of the outputs if there is only one.

        Returns
        -------
        Trace
            Its prediction is (steps, outputs).
        """
        if u is None:
            steps = count("steps", steps, 1)
            check_memory(steps * (2 + self.n_outputs) * self.n_outputs, steps=steps)
        inputs = signal(self._input_name, u, self.n_inputs, steps or 0)
        if steps not in (None, len(inputs)):
            raise ValueError(f"steps is {steps} but {self._input_name} has {len(inputs)} samples")
        trace = self._look_ahead(inputs)
        return trace._squeezed() if flag("squeeze", squeeze) else trace

    def update(self, u: ArrayLike | None, y: ArrayLike | None) -> None:
        """Learn from one sample.

        Parameters
        ----------
        u : array_like, (inputs,)
            A number for one input, and None for a time series.
        y : array_like, (outputs,)
            A number for one output. In u and y, NaN or None marks a missing channel, and None a missing sample.
        """
        live = self._handles.live or self._go_live()
        if not (live and live.take(u, y, False)):
            self._take_sample(u, y, *self._unread)

    def step(self, u: ArrayLike | None, y: ArrayLike | None) -> Prediction:
        """`predict` and then `update`, in one call that costs as much as the second.

        Parameters
        ----------
        u : array_like, (inputs,)
            As for `update`.
        y : array_like, (outputs,)
            As for `update`.

        Returns
        -------
        Prediction
            What was predicted before y was seen.
        """
        live = self._handles.live or self._go_live()
        if live and (prediction := live.take(u, y, True)):
            return prediction
        mean, covariance = np.empty((1, self.n_outputs)), np.empty((1, self.n_outputs, self.n_outputs))
        self._take_sample(u, y, mean, covariance)
        return Prediction(mean[0], covariance[0], self._rejected is not None and bool(self._rejected.any()))

    def run(
        self, u: ArrayLike | None, y: ArrayLike, *, keep_parameters: bool = False, squeeze: bool | None = None
    ) -> Trace:
        """Predict and update through a record, from the present state.

        Ctrl-C stops it within moments. The estimator has then been through `samples_seen` samples exactly.

        Parameters
        ----------
        u : array_like, (samples, inputs) or (samples,)
            None for a time series.
        y : array_like, (samples, outputs) or (samples,)
            The measured outputs.
        keep_parameters : bool
            Keep `parameters` after each sample, in the trace.
        squeeze : bool, optional
            Whether to drop the axis of the outputs if there is only one. By default the result has the shape of y.

        Returns
        -------
        Trace
            Row k has seen ``u[:k+1]`` and ``y[:k]``.
        """
        given = floats("y", y)
        flat = given.ndim == 1 if squeeze is None else flag("squeeze", squeeze)
        if u is not None:
            u = signal(self._input_name, u, self.n_inputs)
        inputs, outputs = record(u, given, self.n_inputs, self.n_outputs)
        self._check(inputs, outputs)
        samples, n = outputs.shape
        mean, covariance = np.empty((samples, n)), np.empty((samples, n, n))
        history = np.empty((samples, len(self._raw_parameters()))) if keep_parameters else self._no_history
        rejected = np.zeros((samples, self.n_inputs + n), bool)
        for turn in self._turns(samples):
            self._take(inputs[turn], outputs[turn], mean[turn], covariance[turn], history[turn])
            if self._rejected is not None:
                rejected[turn] = self._rejected
        parameters = self._public_parameters(history) if keep_parameters else None
        trace = Trace(mean, covariance, parameters, rejected[:, self.n_inputs :], rejected[:, : self.n_inputs])
        return trace._squeezed() if flat else trace

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and the state as JSON, for `recursid.load`.

        Parameters
        ----------
        path : str or path
            The file, which is replaced atomically.
        """
        save(self, path)

    def _go_live(self) -> Live | None:
        """The quick path for single samples. It knows no check but the range, and no state but `_state`."""
        kind = type(self)
        if is_shipped(kind) and kind._check is Estimator._check and not numba.config.DISABLE_JIT:
            self._handles.live = Live(self, self._handles.lock)
        return self._handles.live

    def _rewind(self, fork: Self) -> None:
        """Take on the state of a fork, which is much cheaper than making a new estimator."""
        mirror(self._handles.to(self._state), fork._handles.to(fork._state))
        self._recent[:], self.samples_seen = fork._recent, fork.samples_seen

    def _turns(self, samples: int) -> list[slice]:
        """A long record goes to the kernel in pieces, since Python handles Ctrl-C only between them."""
        length = 16
        if samples > length:
            length += _TURN // (200 + self._handles.size(self._state))
        return [slice(first, first + length) for first in range(0, samples, length)]

    def _take_sample(self, u: ArrayLike | None, y: ArrayLike | None, mean: Array, covariance: Array) -> None:
        inputs, outputs = self._sample(self._input_name, u, self.n_inputs), self._sample("y", y, self.n_outputs)
        self._check(inputs, outputs)
        self._take(inputs, outputs, mean, covariance, self._no_history)

    def _take(self, inputs: Array, outputs: Array, mean: Array, covariance: Array, history: Array) -> None:
        """Advance the state, and count the samples that it has been through, wherever an interrupt lands."""
        covariance.fill(UNWRITTEN)
        with self._handles.lock:
            seen = self.samples_seen
            try:
                self._advance(self._state, inputs, outputs, mean, covariance, history)
                self._count(seen, inputs)
            except BaseException:
                self._count(seen, inputs[: np.count_nonzero(covariance[:, 0, 0] != UNWRITTEN)])
                raise

    def _count(self, seen: int, inputs: Array) -> None:
        recent, now = self._recent, seen + len(inputs)
        if len(inputs) == 1:
            recent[seen % len(recent)] = inputs
        else:
            last = inputs[-len(recent) :]
            recent[np.arange(now - len(last), now) % len(recent)] = last
        vars(self)["samples_seen"] = now  # Past `__setattr__`, which would cost as much as the kernel.

    def _look_ahead(self, inputs: Array) -> Trace:
        """Run a copy of the state over samples whose outputs are all missing."""
        samples, n = len(inputs), self.n_outputs
        unseen, mean, covariance = np.full((samples, n), np.nan), np.empty((samples, n)), np.empty((samples, n, n))
        self._check(inputs, unseen)
        with self._handles.lock:
            state = self._handles.spare(self._state) if is_shipped(type(self)) else copied(self._state)
            for turn in self._turns(samples):
                self._advance(state, inputs[turn], unseen[turn], mean[turn], covariance[turn], self._no_history)
        return Trace(mean, covariance)

    def _sample(self, name: str, value: ArrayLike | None, channels: int) -> Array:
        """One sample, as a record of one row."""
        if channels == 1 and isinstance(value, float):
            return np.array([[value]])
        if value is None:
            return np.full((1, channels), np.nan)
        array = floats(name, value)
        if array.size != channels or array.ndim > 1:
            raise ValueError(f"{name} must have shape ({channels},) at sample {self.samples_seen}, got {array.shape}")
        return np.array(array, ndmin=2)

    def _check(self, inputs: Array, outputs: Array) -> None:
        if not out_of_range(inputs, outputs):
            return
        name, array = (self._input_name, inputs) if (np.abs(inputs) > LARGEST).any() else ("y", outputs)
        row, channel = np.argwhere(np.abs(array) > LARGEST)[0]
        earlier = f" of this call, after {self.samples_seen} earlier samples" if self.samples_seen else ""
        where = f"{row}{earlier}" if len(array) > 1 else self.samples_seen
        raise ValueError(
            f"{name} is {array[row, channel]} at sample {where}; values must be finite and "
            f"under {LARGEST:g}, and NaN marks a missing one"
        )

    def __copy__(self) -> Self:
        """A fork that goes on independently. Only what never changes is shared."""
        fork = object.__new__(type(self))
        vars(fork).update(vars(self))
        with self._handles.lock:
            vars(fork)["samples_seen"] = self.samples_seen
            for name in ("_state", "_work", "_recent", "_unread"):
                vars(fork)[name] = copied(getattr(self, name))
        vars(fork)["_handles"] = Handles()
        return fork

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update({name: with_arrays(value, owned) for name, value in attributes.items()})

    def _arrays(self) -> dict[str, np.ndarray]:
        """Every array that changes, by name."""
        return {"recent_inputs": self._recent, **dict(named_arrays(self._state))}

    def _design(self) -> dict[str, Any]:
        """Whatever gives the arrays their meaning, beyond the settings and `state_version`."""
        return {}

    def _migrate(self, arrays: dict[str, Any], version: int, design: dict[str, Any]) -> dict[str, Any]:
        """The arrays of a file as this class has them now. None in place of an array starts it afresh."""
        if version != self.state_version:
            raise ValueError(f"{type(self).__name__} has no migration from state version {version}")
        return arrays

    def _learnt(self) -> dict[str, Any]:
        learnt = {
            "samples_seen": self.samples_seen,
            "state_version": self.state_version,
            "design": self._design(),
            "state": self._arrays(),
        }
        return learnt if is_shipped(type(self)) else learnt | {"attributes": self._plain_attributes()}

    def _plain_attributes(self) -> dict[str, Any]:
        """A user's subclass may keep more in its public attributes. Any that is no plain data is left to `__init__`."""
        found = {}
        for name, value in vars(self).items():
            if not name.startswith("_") and (name not in self._fixed or name == "sample_time"):
                with suppress(TypeError):
                    encode(value)
                    found[name] = value
        return found

    def _restore(self, learnt: dict[str, Any]) -> None:
        version = count("state_version", learnt["state_version"], 1)
        if version > self.state_version:
            raise ValueError(f"its state has version {version}, newer than {self.state_version}: upgrade to read it")
        self.samples_seen = count("samples_seen", learnt["samples_seen"])
        overwrite(self._arrays(), self._migrate(learnt["state"], version, learnt["design"]))
        if not is_shipped(type(self)):
            vars(self).update(learnt["attributes"])
