"""Whether an input is a controller's answer to an output: a test of Granger (1969) causality from y to u."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recursid._arrays import Array
from recursid.identification.check.regression import residual_of

_OUTPUT_LAGS = 4  # Enough for a PID controller with a filter
_INPUT_LAGS = 16  # More, so that y adds nothing that an older u could have told
_LEAST_SAMPLES = 80
_FOLLOWS = 0.4  # y leaves less than this share of what u's own past cannot predict, in RMS.
_WHITE = 0.9  # An input is white if its own past leaves this share of it.
_ROUND_OFF = 1e-9  # Of u's deviation

# An input is made of steps if the quietest nine tenths of its moves hold under a tenth of their squares.
_QUIET_SHARE = 0.9
_QUIET_POWER = 0.1


def follows(u: Array, y: Array) -> bool:
    """Whether y, as a controller would see it, explains what u's own past does not."""
    if len(u) < _LEAST_SAMPLES or _is_steps(u):  # Steps were put in from outside.
        return False
    inputs = sliding_window_view(u, _INPUT_LAGS + 1)
    outputs = sliding_window_view(y[_INPUT_LAGS - _OUTPUT_LAGS :], _OUTPUT_LAGS + 1)
    known = np.isfinite(outputs).all(axis=1)
    if known.sum() < _LEAST_SAMPLES:
        return False
    present_input = inputs[known, -1]
    past_inputs = inputs[known, :-1]
    outputs = outputs[known]

    from_own_past = residual_of(present_input, past_inputs).std()
    if from_own_past > _WHITE * u.std():  # The present y of a quick plant would give a white input away.
        outputs = outputs[:, :-1]
    with_output = residual_of(present_input, np.hstack([past_inputs, outputs])).std()
    return bool(with_output < _FOLLOWS * from_own_past - _ROUND_OFF * u.std())


def _is_steps(u: Array) -> bool:
    squares = np.sort(np.diff(u) ** 2)
    quiet = squares[: int(_QUIET_SHARE * len(squares))]
    return bool(quiet.sum() < _QUIET_POWER * squares.sum())
