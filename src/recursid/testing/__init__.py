"""The contract that every estimator keeps, as checks to run on your own.

Each check takes `make`, a function that returns a fresh estimator, and a record with time first. It
raises AssertionError if the estimator breaks the contract. The estimator needs `predict(u_k)` and
`update(u_k, y_k)`, and may have `run(u, y)`. A subclass of `recursid.Estimator` promises more.
"""

import numpy as np

from recursid.core.estimator import Estimator
from recursid.core.stepwise import run_any
from recursid.testing.comparison import Factory
from recursid.testing.copies import check_cloning, check_pickling, check_repr, check_saving
from recursid.testing.predictions import (
    check_arguments_untouched,
    check_causality,
    check_predict_changes_nothing,
    check_read_only_arguments,
    check_run_equals_loop,
    check_run_in_pieces,
)
from recursid.testing.records import example_record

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
