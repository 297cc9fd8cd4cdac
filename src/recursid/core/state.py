"""An estimator's state: a named tuple of arrays, of constants, and of further named tuples."""

from collections.abc import Callable, Iterator
from threading import RLock
from typing import Any

import numba
import numpy as np

from recursid.kernels.compiler.compilation import bound
from recursid.kernels.compiler.references import Reference, mirror

_MOST_REFERENCES = 8


class Handles:
    """An estimator's references to its tuples, and the spare state on which it looks ahead. A copy starts empty."""

    def __init__(self) -> None:
        self._references: dict[int, Reference] = {}
        self._original = self._spare = None
        self.lock = RLock()  # Kernels release the GIL, and those of one estimator share its scratch arrays.
        self._size = 0
        self.live: Any = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Handles, ()

    def to(self, target: Any) -> Any:
        """`target`, as a kernel takes it."""
        reference = self._references.get(id(target))
        if reference is None:
            if numba.config.DISABLE_JIT:
                return target
            if len(self._references) == _MOST_REFERENCES:
                self._references.clear()
            reference = self._references[id(target)] = Reference(target)
        return reference

    def call(self, kernel: Any, *tuples: Any) -> Callable[[], None]:
        """The kernel on the estimator's own tuples and, last, on one of this call's."""
        last = tuples[-1] if numba.config.DISABLE_JIT else Reference(tuples[-1])
        return bound(kernel, *map(self.to, tuples[:-1]), last)

    def size(self, state: Any) -> int:
        """The numbers in the state."""
        self._size = self._size or _numbers(state)
        return self._size

    def spare(self, state: Any) -> Any:
        """A copy of `state`, which the next call overwrites."""
        if state is self._original and not numba.config.DISABLE_JIT:
            mirror(self.to(self._spare), self.to(state))
        else:
            self._original, self._spare = state, copied(state)
        return self._spare


def _numbers(state: Any) -> int:
    total = 0
    for part in state:
        if isinstance(part, np.ndarray):
            total += part.size
        elif hasattr(part, "_fields"):
            total += _numbers(part)
    return total


def named_arrays(state: Any, prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, part in zip(state._fields, state, strict=True):
        if hasattr(part, "_fields"):
            yield from named_arrays(part, f"{prefix}{name}.")
        elif isinstance(part, np.ndarray):
            yield prefix + name, part


def with_arrays(state: Any, change: Callable[[np.ndarray], np.ndarray]) -> Any:
    """`state` with each of its arrays passed through `change`."""
    if isinstance(state, np.ndarray):
        return change(state)
    if isinstance(state, tuple):
        parts = [with_arrays(part, change) for part in state]
        return type(state)(*parts) if hasattr(state, "_fields") else tuple(parts)
    return state


def copied(state: Any) -> Any:
    return with_arrays(state, np.ndarray.copy)


def owned(array: np.ndarray) -> np.ndarray:
    """An array that a kernel may write to. One that was unpickled can be read-only, or a view of a file."""
    if type(array) is np.ndarray and array.flags.owndata and array.flags.writeable and array.flags.c_contiguous:
        return array
    return np.array(array, order="C")


def overwrite(arrays: dict[str, np.ndarray], stored: dict[str, Any]) -> None:
    """Fill `arrays` from those of a file. None there leaves an array as it is."""
    if differing := arrays.keys() ^ stored.keys():
        raise ValueError(f"its state and the class's differ in {', '.join(sorted(differing))}")
    for name, array in arrays.items():
        if stored[name] is not None:
            if stored[name].shape != array.shape:
                raise ValueError(f"{name} has shape {stored[name].shape}, not {array.shape}")
            array[...] = stored[name]
