"""The contract that every estimator keeps, as checks to run on your own.

Each check takes `make`, a function that returns a fresh estimator, and a record with time first. It
raises AssertionError if the estimator breaks the contract. The estimator needs `predict(u_k)` and
`update(u_k, y_k)`, and may have `run(u, y)`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.core.results import Trace
from recursid.core.stepwise import run_any, run_stepwise
from recursid.models.state_space import StateSpace

__all__ = [
    "check_arguments_untouched",
    "check_causality",
    "check_estimator",
    "check_predict_changes_nothing",
    "check_run_equals_loop",
    "check_run_in_pieces",
    "example_record",
]

Factory = Callable[[], Any]


def example_record(n_inputs: int = 1, n_outputs: int = 1, samples: int = 120, seed: int = 0) -> tuple[Array, Array]:
    """u and y of a stable second-order plant with coloured noise, driven by white noise."""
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
    """Run every check on `example_record`."""
    u, y = example_record(n_inputs, n_outputs)
    if not np.isfinite(run_any(make(), u.copy(), y.copy()).prediction[len(y) // 2 :]).all():
        raise AssertionError("the predictions on the second half of the record are not all finite")
    for check in (
        check_arguments_untouched,
        check_causality,
        check_run_equals_loop,
        check_run_in_pieces,
        check_predict_changes_nothing,
    ):
        check(make, u, y)


def check_causality(make: Factory, u: Array, y: Array) -> None:
    """Changing y[k:] and u[k+1:] leaves the predictions up to k as they were."""
    expected = run_any(make(), u, y)
    for k in (1, len(y) // 4, len(y) // 2, len(y) - 1):
        other_u, other_y = u.copy(), y.copy()
        other_y[k:] += 1 + np.abs(y[k:])
        other_u[k + 1 :] += 1
        _same(expected, run_any(make(), other_u, other_y), f"a prediction up to {k} has seen y[{k}] or later", k + 1)


def check_run_equals_loop(make: Factory, u: Array, y: Array) -> None:
    """`run` gives what `predict` and `update` give in turn."""
    _same(run_any(make(), u, y), run_stepwise(make(), u, y), "run differs from the predict/update loop")


def check_run_in_pieces(make: Factory, u: Array, y: Array) -> None:
    """A second `run` goes on where the first stopped."""
    estimator, cuts = make(), [1, 3, len(y) // 2]
    pieces = [run_any(estimator, *part) for part in zip(np.split(u, cuts), np.split(y, cuts), strict=True)]
    joined = Trace(np.concatenate([p.prediction for p in pieces]), np.concatenate([p.covariance for p in pieces]))
    _same(run_any(make(), u, y), joined, "a run in pieces differs from one run")


def check_predict_changes_nothing(make: Factory, u: Array, y: Array) -> None:
    """Extra calls of `predict` have no effect."""
    asked, left_alone, half = make(), make(), len(y) // 2
    for k in range(half):
        asked.predict(u[k] + 1)
        for estimator in (asked, left_alone):
            estimator.update(u[k], y[k])
    rest = u[half:], y[half:]
    _same(run_any(left_alone, *rest), run_any(asked, *rest), "predict changed the estimator")


def check_arguments_untouched(make: Factory, u: Array, y: Array) -> None:
    """The caller's arrays are not written to, nor read after the call has returned."""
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


def _same(expected: Trace, actual: Trace, message: str, samples: int | None = None) -> None:
    for name in ("prediction", "covariance"):
        pair = getattr(actual, name)[:samples], getattr(expected, name)[:samples]
        np.testing.assert_allclose(*pair, rtol=1e-9, atol=1e-12, err_msg=f"{message} ({name})")
