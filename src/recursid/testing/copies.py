"""Checks that an `Estimator` can be printed, cloned, pickled and saved."""

import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from recursid._arrays import Array
from recursid.core.stepwise import run_any
from recursid.storage.documents import load
from recursid.testing.comparison import Factory, assert_same


def check_repr(make: Factory, u: Array, y: Array) -> None:
    """`repr` names the class, holds no address, and does not change with learning.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> from recursid.testing import example_record
    >>> check_repr(lambda: recursid.RLS(1), *example_record())
    """
    estimator = make()
    before = repr(estimator)
    estimator.run(u, y)
    if not before.startswith(f"{type(estimator).__name__}(") or " at 0x" in before or repr(estimator) != before:
        raise AssertionError(f"repr does not give the class and its settings alone: {before}")


def check_cloning(make: Factory, u: Array, y: Array) -> None:
    """Each setting is an attribute, and a clone of a used estimator is a fresh one.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> from recursid.testing import example_record
    >>> check_cloning(lambda: recursid.RLS(1), *example_record())
    """
    estimator = make()
    expected = run_any(estimator, u, y)
    if missing := [name for name in estimator.get_params() if not hasattr(estimator, name)]:
        raise AssertionError(f"the settings {', '.join(missing)} are no attributes")
    assert_same(expected, run_any(estimator.clone(), u, y), "a clone differs from a fresh estimator")


def check_pickling(make: Factory, u: Array, y: Array) -> None:
    """A pickled estimator goes on, even if its arrays come back read-only, as from a memory map.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> from recursid.testing import example_record
    >>> check_pickling(lambda: recursid.RLS(1), *example_record())
    """

    def unpickled(estimator: Any) -> Any:
        buffers: list[pickle.PickleBuffer] = []
        stream = pickle.dumps(estimator, protocol=5, buffer_callback=buffers.append)
        return pickle.loads(stream, buffers=[buffer.raw().tobytes() for buffer in buffers])

    _goes_on(make, u, y, unpickled, "an unpickled estimator does not go on as it would have")


def check_saving(make: Factory, u: Array, y: Array) -> None:
    """A saved estimator goes on, with a `sample_time` that was set after it was made.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> from recursid.testing import example_record
    >>> check_saving(lambda: recursid.RLS(1), *example_record())
    """

    def reloaded(estimator: Any) -> Any:
        estimator.sample_time *= 0.5
        with tempfile.TemporaryDirectory() as folder:
            estimator.save(Path(folder, "estimator.json"))
            loaded = load(Path(folder, "estimator.json"))
        if loaded.sample_time != estimator.sample_time:
            raise AssertionError("the sample time is lost on saving")
        return loaded

    _goes_on(make, u, y, reloaded, "a loaded estimator does not go on as it would have")


def _goes_on(make: Factory, u: Array, y: Array, revive: Callable[[Any], Any], message: str) -> None:
    estimator, half = make(), len(y) // 2
    run_any(estimator, u[:half], y[:half])
    revived = revive(estimator)
    assert_same(run_any(estimator, u[half:], y[half:]), run_any(revived, u[half:], y[half:]), message)
