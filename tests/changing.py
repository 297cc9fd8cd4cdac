"""A chain of lags whose gain and speed change."""

import numpy as np
from scipy.signal import lfilter, lfiltic


def lags(time_constants, gain=1.0):
    """The numerator and the denominator."""
    denominator = np.poly(np.exp(-1 / np.array(time_constants)))
    return [0, gain * denominator.sum()], denominator


def response(first, changed, u, at):
    """From sample `at` on, the changed plant goes on from the past of the first."""
    before = lfilter(*first, u[:at])
    state = lfiltic(*changed, before[::-1], u[at - 1 :: -1])
    after, _ = lfilter(*changed, u[at:], zi=state)
    return np.append(before, after)
