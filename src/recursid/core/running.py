"""Takes an estimator's state through samples: checked, counted, under a lock, and safe from Ctrl-C."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Self

import numba
import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, floats
from recursid.core.live import Live
from recursid.core.results import Trace
from recursid.core.settings import HasSettings
from recursid.core.state import Handles, copied, owned, with_arrays
from recursid.kernels.compiler.references import mirror
from recursid.kernels.numerics.frames import UNWRITTEN, Samples
from recursid.kernels.numerics.vectors import LARGEST, out_of_range
from recursid.storage.declaration import is_shipped

# One call of a kernel cannot be interrupted, so its work is limited.
_TURN = 2 * 10**7  # Samples times numbers of state
_OVERHEAD = 200  # What a sample costs besides, in numbers of state
_LEAST_TURN = 16  # Samples


class Runner(HasSettings, ABC):
    """The part of `Estimator` between its public methods and its kernel. `Estimator.__init__` sets the attributes."""

    n_inputs: int
    n_outputs: int
    samples_seen: int
    _recent: Array  # A ring of the last inputs
    _handles: Handles
    _no_history: Array
    _input_name = "u"
    _state: Any
    _rejected: np.ndarray | None = None  # If `_advance` screens: what it last refused, (samples, inputs + outputs)
    _unread_by_predict: ClassVar[tuple[str, ...]] = ()  # Arrays of the state that the next prediction does not need
    _work: Any = ()  # Scratch arrays, which a fork must not share

    @abstractmethod
    def _advance(self, state: Any, u: Array, y: Array, mean: Array, covariance: Array, history: Array) -> None:
        """Take `state` through the samples, filling `mean`, `covariance`, and `history` if it has rows."""

    def _bound(self, state: Any, sample: Samples) -> tuple[Callable[[], None], memoryview | None]:
        """`_advance` on arrays that stay the same, and the flags of what it rejects if it screens."""
        return partial(self._advance, state, *sample), None

    def _go_live(self) -> Live | None:
        """The quick path for single samples. It knows no check but the range, and no state but `_state`."""
        kind = type(self)
        if is_shipped(kind) and kind._check is Runner._check and not numba.config.DISABLE_JIT:
            self._handles.live = Live(self, self._handles.lock)
        return self._handles.live

    def _last_rejected(self) -> list[bool]:
        """For each value of [u, y], whether the last `step` took it for bad. That must have had floats or arrays."""
        if self._handles.live is not None:
            return self._handles.live.rejected()
        return [] if self._rejected is None else self._rejected[-1].tolist()

    def _rewind(self, fork: Self) -> None:
        """Take on the state of a fork, which is much cheaper than making a new estimator."""
        mirror(self._handles.to(self._state), fork._handles.to(fork._state))
        self._recent[:], self.samples_seen = fork._recent, fork.samples_seen

    def _turns(self, samples: int) -> list[slice]:
        """A long record goes to the kernel in pieces, since Python handles Ctrl-C only between them."""
        length = _LEAST_TURN
        if samples > length:
            length += _TURN // (_OVERHEAD + self._handles.size(self._state))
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
        last = inputs[-len(recent) :]
        first_slot = (now - len(last)) % len(recent)
        fitting = min(len(last), len(recent) - first_slot)
        recent[first_slot : first_slot + fitting] = last[:fitting]
        if fitting < len(last):
            recent[: len(last) - fitting] = last[fitting:]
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
