"""The contract that every estimator keeps, as checks to run on your own.

Each check takes `make`, a function that returns a fresh estimator, and a record with time first. It
raises AssertionError if the estimator breaks the contract. The estimator needs `predict(u_k)` and
`update(u_k, y_k)`, and may have `run(u, y)`. A subclass of `recursid.Estimator` promises more.
"""

import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.core.results import Trace
from recursid.core.stepwise import run_any, run_stepwise
from recursid.models.forms import StateSpace
from recursid.storage.documents import load

__all__ = [
    "check_arguments_untouched",
    "check_causality",
    "check_cloning",
    "check_estimator",
    "check_pickling",
    "check_predict_changes_nothing",
    "check_read_only_arguments",
    "check_repr",
    "check_run_equals_loop",
    "check_run_in_pieces",
    "check_saving",
    "example_record",
]

Factory = Callable[[], Any]


def example_record(n_inputs: int = 1, n_outputs: int = 1, samples: int = 120, seed: int = 0) -> tuple[Array, Array]:
    """A record of a stable second-order plant with coloured noise, driven by white noise.

    Parameters
    ----------
    n_inputs, n_outputs : int
        The channels.
    samples : int
        The length.
    seed : int
        Of the plant's gains and of the signals.

    Returns
    -------
    u, y : ndarray, (samples, channels)

    Examples
    --------
    >>> u, y = example_record(n_outputs=2)
    >>> y.shape
    (120, 2)
    """
    rng = np.random.default_rng(seed)
    plant = StateSpace(
        [[0.7, 0.3], [-0.3, 0.7]],
        rng.normal(size=(2, n_inputs)),
        rng.normal(size=(n_outputs, 2)),
        state_noise_gain=0.1 * np.eye(2, 2 + n_outputs),
        noise_gain=0.1 * np.eye(n_outputs, 2 + n_outputs, 2),
    )
    u = rng.normal(size=(samples, n_inputs))
    return u, plant.simulate(u, rng.normal(size=(samples, plant.n_errors)))


def check_estimator(make: Factory, n_inputs: int = 1, n_outputs: int = 1) -> None:
    """Run every check on `example_record`. Those of `repr`, cloning, pickling and saving are for an `Estimator`.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    n_inputs, n_outputs : int
        The channels that it takes.

    Examples
    --------
    >>> import recursid
    >>> check_estimator(lambda: recursid.RLS(3), n_inputs=3)
    """
    u, y = example_record(n_inputs, n_outputs)
    if not np.isfinite(run_any(make(), u.copy(), y.copy()).prediction[len(y) // 2 :]).all():
        raise AssertionError("the predictions on the second half of the record are not all finite")
    for check in (
        check_arguments_untouched,
        check_read_only_arguments,
        check_causality,
        check_run_equals_loop,
        check_run_in_pieces,
        check_predict_changes_nothing,
    ):
        check(make, u, y)
    if isinstance(make(), Estimator):
        for check in (check_repr, check_cloning, check_pickling, check_saving):
            check(make, u, y)


def check_causality(make: Factory, u: Array, y: Array) -> None:
    """Changing y[k:] and u[k+1:] leaves the predictions up to k as they were.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> check_causality(lambda: recursid.RLS(1), *example_record())
    """
    expected = run_any(make(), u, y)
    for k in (1, len(y) // 4, len(y) // 2, len(y) - 1):
        other_u, other_y = u.copy(), y.copy()
        other_y[k:] += 1 + np.abs(y[k:])
        other_u[k + 1 :] += 1
        _same(expected, run_any(make(), other_u, other_y), f"a prediction up to {k} has seen y[{k}] or later", k + 1)


def check_run_equals_loop(make: Factory, u: Array, y: Array) -> None:
    """`run` gives what `predict` and `update` give in turn.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> check_run_equals_loop(lambda: recursid.RLS(1), *example_record())
    """
    _same(run_any(make(), u, y), run_stepwise(make(), u, y), "run differs from the predict/update loop")


def check_run_in_pieces(make: Factory, u: Array, y: Array) -> None:
    """A second `run` goes on where the first stopped.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> check_run_in_pieces(lambda: recursid.RLS(1), *example_record())
    """
    estimator, cuts = make(), [1, 3, len(y) // 2]
    pieces = [run_any(estimator, *part) for part in zip(np.split(u, cuts), np.split(y, cuts), strict=True)]
    joined = Trace(np.concatenate([p.prediction for p in pieces]), np.concatenate([p.covariance for p in pieces]))
    _same(run_any(make(), u, y), joined, "a run in pieces differs from one run")


def check_predict_changes_nothing(make: Factory, u: Array, y: Array) -> None:
    """Extra calls of `predict` have no effect.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> check_predict_changes_nothing(lambda: recursid.RLS(1), *example_record())
    """
    asked, left_alone, half = make(), make(), len(y) // 2
    for k in range(half):
        asked.predict(u[k] + 1)
        for estimator in (asked, left_alone):
            estimator.update(u[k], y[k])
    rest = u[half:], y[half:]
    _same(run_any(left_alone, *rest), run_any(asked, *rest), "predict changed the estimator")


def check_arguments_untouched(make: Factory, u: Array, y: Array) -> None:
    """The caller's arrays are not written to, nor read after the call has returned.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> check_arguments_untouched(lambda: recursid.RLS(1), *example_record())
    """
    half, traces = len(y) // 2, []
    for reuse in (False, True):
        estimator, given_u, given_y = make(), u.copy(), y.copy()
        run_any(estimator, given_u[:half], given_y[:half])
        run_stepwise(estimator, given_u[half:], given_y[half:])
        if not (np.array_equal(given_u, u, equal_nan=True) and np.array_equal(given_y, y, equal_nan=True)):
            raise AssertionError("the estimator wrote into the caller's arrays")
        if reuse:
            given_u[:], given_y[:] = 0, 0
        traces.append(run_any(estimator, u, y))
    _same(traces[0], traces[1], "the estimator kept a view of the caller's arrays")


def check_read_only_arguments(make: Factory, u: Array, y: Array) -> None:
    """Arrays that cannot be written to, as a memory map gives them, are taken like any other.

    Parameters
    ----------
    make : callable
        Returns a fresh estimator.
    u, y : ndarray, (samples, channels)
        The record to try it on.

    Examples
    --------
    >>> import recursid
    >>> check_read_only_arguments(lambda: recursid.RLS(1), *example_record())
    """
    fixed_u, fixed_y = u.copy(), y.copy()
    fixed_u.flags.writeable = fixed_y.flags.writeable = False
    for run in (run_any, run_stepwise):
        try:
            actual = run(make(), fixed_u, fixed_y)
        except (TypeError, ValueError) as error:
            raise AssertionError(f"read-only arrays are refused: {error}") from error
        _same(run(make(), u, y), actual, "read-only arrays give another result")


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
    >>> check_cloning(lambda: recursid.RLS(1), *example_record())
    """
    estimator = make()
    expected = run_any(estimator, u, y)
    if missing := [name for name in estimator.get_params() if not hasattr(estimator, name)]:
        raise AssertionError(f"the settings {', '.join(missing)} are no attributes")
    _same(expected, run_any(estimator.clone(), u, y), "a clone differs from a fresh estimator")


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
    _same(run_any(estimator, u[half:], y[half:]), run_any(revived, u[half:], y[half:]), message)


def _same(expected: Trace, actual: Trace, message: str, samples: int | None = None) -> None:
    for name in ("prediction", "covariance"):
        pair = getattr(actual, name)[:samples], getattr(expected, name)[:samples]
        np.testing.assert_allclose(*pair, rtol=1e-9, atol=1e-12, err_msg=f"{message} ({name})")
