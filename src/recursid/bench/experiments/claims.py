"""What a method says of its own model: by its attributes `doubted` and `intervals`, or by its `assess()`."""

from typing import Any, NamedTuple

import numpy as np

from recursid.models.paths.response import Interval

_NO_LAG = (np.nan, np.nan)  # It holds no time constant.


class Claims(NamedTuple):
    """Each is None if the method does not make it."""

    doubted: bool | None = None
    intervals: dict[str, Interval] | None = None  # Of the first path's gain, and its slowest time constant in samples


def claims_of(method: Any) -> Claims:
    if hasattr(method, "doubted"):
        return Claims(bool(method.doubted), getattr(method, "intervals", None))
    if not hasattr(method, "assess"):
        return Claims()
    assessment = method.assess()
    if not assessment.responses:
        return Claims(not assessment.trusted)

    path = assessment.responses[0]
    modes = [mode for mode in path["lags"] + path["oscillations"] if mode["time_constant"] is not None]
    slowest = max(modes, key=lambda mode: 1 / -mode["time_constant"], default=None)
    time_constant = _ends(slowest["time_constant_interval"], method.sample_time) if slowest else _NO_LAG
    return Claims(not assessment.trusted, {"gain": _ends(path["gain_interval"], 1.0), "time_constant": time_constant})


def _ends(interval: list[float | None], unit: float) -> Interval:
    """None is an open end."""
    low, high = interval
    return -np.inf if low is None else low / unit, np.inf if high is None else high / unit
