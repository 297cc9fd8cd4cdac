"""One sample at a time, through fixed buffers and with no type checked on the way to the kernel.

A call takes a microsecond or two, so each line counts. Whatever is unusual about a sample is left to
`Estimator`'s general path, which then gives the same numbers, or the error.
"""

from collections.abc import Callable
from threading import RLock
from typing import Any

import numpy as np

from recursid.core.results import Prediction
from recursid.core.state import copied, named_arrays
from recursid.kernels.compiler.compilation import bound
from recursid.kernels.compiler.references import Reference
from recursid.kernels.numerics import frames

_new, _ndarray = object.__new__, np.ndarray


class Live:
    """For one estimator. `predict` and `take` give None for a sample that they leave to it."""

    def __init__(self, estimator: Any, lock: RLock) -> None:
        n_inputs, n = estimator.n_inputs, estimator.n_outputs
        sample = frames.Samples(
            np.zeros((1, n_inputs)), np.zeros((1, n)), np.zeros((1, n)), np.zeros((1, n, n)), np.empty((0, 0))
        )
        no_extents = np.empty((0, 2), np.int64)
        self._frame = Reference(frames.Frame(sample, estimator._recent, np.zeros(n_inputs), no_extents, no_extents))
        self._admit = bound(frames.admit, 0, self._frame).func
        self._fork: Callable[[], bool] | None = None
        self._u, self._y = (each.data.cast("B").cast("d") if each.size else None for each in sample[:2])
        self._one_input, self._one_output = n_inputs == 1, n == 1
        self._mean, self._covariance = sample.mean[0].copy, sample.covariance[0].copy
        self._attributes = vars(estimator)
        self._acquire, self._release = lock.acquire, lock.release
        self._advance: Callable[[], None]
        self._advance, self._rejected = estimator._bound(estimator._state, sample)

    def _prepare_to_predict(self, estimator: Any) -> Callable[[], bool]:
        """The spare state doubles the memory, so it is made only for those who call `predict`."""
        state = estimator._state
        spare = copied(state)
        read = [not name.startswith(estimator._unread_by_predict) for name, _ in named_arrays(state)]
        extents = [Reference(each).extents[read] for each in (state, spare)]
        sample, recent, displaced, *_ = self._frame.target
        self._look_ahead = estimator._bound(spare, sample)[0]
        self._fork = bound(frames.fork, Reference(frames.Frame(sample, recent, displaced, *extents)))
        return self._fork

    def predict(self, estimator: Any, u: Any) -> Prediction | None:
        self._acquire()
        try:
            if not _put(self._u, u, self._one_input):
                return None
            fork = self._fork or self._prepare_to_predict(estimator)
            if not fork():
                return None
            self._look_ahead()
            prediction = _new(Prediction)
            fields = prediction.__dict__
            fields["mean"], fields["covariance"] = self._mean(), self._covariance()
            return prediction
        finally:
            self._release()

    def take(self, u: Any, y: Any, answer: bool) -> Any:
        """With `answer` it gives the prediction, and otherwise True."""
        self._acquire()
        try:
            if not _put(self._u, u, self._one_input):
                return None
            if self._one_output and isinstance(y, float):
                self._y[0] = y  # type: ignore[index]
            elif not _put(self._y, y, False):
                return None
            attributes = self._attributes
            seen = attributes["samples_seen"]
            try:
                if not self._admit(seen, self._frame):
                    return None
                self._advance()
                attributes["samples_seen"] = seen + 1
            except BaseException:  # Such as Ctrl-C, before or after the kernel
                self._settle(seen)
                raise
            if not answer:
                return True
            prediction = _new(Prediction)
            fields = prediction.__dict__
            fields["mean"], fields["covariance"] = self._mean(), self._covariance()
            if self._rejected is not None:
                fields["rejected"] = any(self._rejected)
            return prediction
        finally:
            self._release()

    def rejected(self) -> list[bool]:
        """For each value of [u, y], whether `take` last took it for bad."""
        return [] if self._rejected is None else list(map(bool, self._rejected))

    def _settle(self, seen: int) -> None:
        frame = self._frame.target
        done = frame.sample.covariance[0, 0, 0] != frames.UNWRITTEN
        self._attributes["samples_seen"] = seen + int(done)
        if not done:
            frame.recent[seen % len(frame.recent)] = frame.displaced


def _put(target: Any, value: Any, single: bool) -> bool:
    """A memoryview takes an array only if it is a vector of floats of its own length."""
    if type(value) is _ndarray:
        try:
            target[:] = value
        except (TypeError, ValueError):
            return target is None and value.shape == (0,)
    elif single and isinstance(value, float):
        target[0] = value
    else:
        return value is None and target is None
    return True
