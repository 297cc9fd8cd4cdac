"""The fits of all outputs as one model: an ARMAX where its polynomials can hold them, and otherwise a StateSpace."""

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.armax_form import as_armax
from recursid.identification.fit.output import Output
from recursid.identification.fit.state_space_form import as_state_space
from recursid.models.forms import ARMAX, StateSpace

_MOST_ROUND_OFF = 1e-7  # The share by which the rounding of a polynomial's coefficients may change the response


def joined(outputs: list[Output], u: Array, sample_time: float) -> ARMAX | StateSpace:
    """Each input's delay is its shortest to any output. Any more of it adds to the degree or the order."""
    responses = [response for output in outputs for response in output.responses]
    delays = [min((each.delay for each in responses if each.input == i), default=0) for i in range(u.shape[1])]
    if all(round_off(output.poles, len(u)) < _MOST_ROUND_OFF for output in outputs):
        return as_armax(outputs, u[0], delays, sample_time)
    return as_state_space(outputs, u[0], delays, sample_time)


def round_off(poles: np.ndarray, samples: int) -> float:
    """The rounding of a polynomial's coefficients, over its least size on the unit circle.

    That is least at rest or at the frequency of a pole. An integrator or an undamped mode counts as one that lasts as
    long as the record.
    """
    at_rest = np.where(poles == 1, 1 / samples, np.abs(1 - poles))
    frequencies = np.angle(poles[poles != np.abs(poles)])
    at_modes = np.maximum(np.abs(np.exp(1j * frequencies)[:, None] - poles), 1 / samples)
    least = at_modes.prod(axis=1).min(initial=at_rest.prod())
    return float(np.finfo(float).eps * np.prod(1 + np.abs(poles)) / least)
