"""Our screening, for any method: the values of y that `AdaptiveARMAX` takes for bad become gaps."""

import hashlib

import numpy as np

from recursid._arrays import Array, Integers
from recursid.estimators.adaptive import AdaptiveARMAX

_HIGHEST_DEGREE = 4  # It bounds the cost. A bad sample stands out from a rough model too.
_MOST_LOGS = 10_000
_rejected: dict[bytes, np.ndarray] = {}  # Every method of a study asks about the same logs.


def screened(u: Array, y: Array, degree: int, dead_times: Integers) -> Array:
    """Each value is judged by the samples up to it, so no prediction learns of its own sample or a later one."""
    degree = min(max(degree, 1), _HIGHEST_DEGREE)
    key = hashlib.sha256(repr((u.shape, y.shape, degree, dead_times)).encode() + u.tobytes() + y.tobytes()).digest()
    if key not in _rejected:
        if len(_rejected) == _MOST_LOGS:
            _rejected.clear()
        trace = AdaptiveARMAX(degree, u.shape[1], y.shape[1], delay=dead_times).run(u, y)
        _rejected[key] = np.flatnonzero(np.asarray(trace.rejected))
    with_gaps = y.copy()
    with_gaps.flat[_rejected[key]] = np.nan
    return with_gaps
