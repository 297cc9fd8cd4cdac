"""Checks of anything that has `predict` and `update`."""

import numpy as np

from recursid._arrays import Array
from recursid.core.results import Trace
from recursid.core.stepwise import run_any, run_stepwise
from recursid.testing.comparison import Factory, assert_same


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
    >>> from recursid.testing import example_record
    >>> check_causality(lambda: recursid.RLS(1), *example_record())
    """
    expected = run_any(make(), u, y)
    for k in (1, len(y) // 4, len(y) // 2, len(y) - 1):
        other_u, other_y = u.copy(), y.copy()
        other_y[k:] += 1 + np.abs(y[k:])
        other_u[k + 1 :] += 1
        assert_same(
            expected, run_any(make(), other_u, other_y), f"a prediction up to {k} has seen y[{k}] or later", k + 1
        )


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
    >>> from recursid.testing import example_record
    >>> check_run_equals_loop(lambda: recursid.RLS(1), *example_record())
    """
    assert_same(run_any(make(), u, y), run_stepwise(make(), u, y), "run differs from the predict/update loop")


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
    >>> from recursid.testing import example_record
    >>> check_run_in_pieces(lambda: recursid.RLS(1), *example_record())
    """
    estimator, cuts = make(), [1, 3, len(y) // 2]
    pieces = [run_any(estimator, *part) for part in zip(np.split(u, cuts), np.split(y, cuts), strict=True)]
    joined = Trace(np.concatenate([p.prediction for p in pieces]), np.concatenate([p.covariance for p in pieces]))
    assert_same(run_any(make(), u, y), joined, "a run in pieces differs from one run")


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
    >>> from recursid.testing import example_record
    >>> check_predict_changes_nothing(lambda: recursid.RLS(1), *example_record())
    """
    asked, left_alone, half = make(), make(), len(y) // 2
    for k in range(half):
        asked.predict(u[k] + 1)
        for estimator in (asked, left_alone):
            estimator.update(u[k], y[k])
    rest = u[half:], y[half:]
    assert_same(run_any(left_alone, *rest), run_any(asked, *rest), "predict changed the estimator")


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
    >>> from recursid.testing import example_record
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
    assert_same(traces[0], traces[1], "the estimator kept a view of the caller's arrays")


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
    >>> from recursid.testing import example_record
    >>> check_read_only_arguments(lambda: recursid.RLS(1), *example_record())
    """
    fixed_u, fixed_y = u.copy(), y.copy()
    fixed_u.flags.writeable = fixed_y.flags.writeable = False
    for run in (run_any, run_stepwise):
        try:
            actual = run(make(), fixed_u, fixed_y)
        except (TypeError, ValueError) as error:
            raise AssertionError(f"read-only arrays are refused: {error}") from error
        assert_same(run(make(), u, y), actual, "read-only arrays give another result")
