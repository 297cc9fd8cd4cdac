"""What the checks share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from recursid.core.results import Trace

Factory = Callable[[], Any]


def assert_same(expected: Trace, actual: Trace, message: str, samples: int | None = None) -> None:
    """That two traces agree to round-off, in all their samples or in so many first ones."""
    for name in ("prediction", "covariance"):
        pair = getattr(actual, name)[:samples], getattr(expected, name)[:samples]
        try:
            np.testing.assert_allclose(*pair, rtol=1e-9, atol=1e-12)
        except AssertionError as differences:
            raise AssertionError(f"{message} ({name}){differences}") from None  # NumPy's text starts on a new line.
