"""All outputs as one model: an ARMAX where its polynomials can hold them, and otherwise a StateSpace."""

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.armax_form import as_armax
from recursid.identification.export.output import OutputModel
from recursid.identification.export.state_space_form import as_state_space
from recursid.models.forms import ARMAX, StateSpace

_MOST_ROUND_OFF = 1e-7  # The share by which the rounding of a polynomial's coefficients may change the response


def exported_model(outputs: list[OutputModel], u: Array, sample_time: float) -> ARMAX | StateSpace:
    """Each input's delay is its shortest to any output. Any more of it adds to the degree or the order."""
    responses = [response for output in outputs for response in output.responses]
    delays = []
    for source in range(u.shape[1]):
        own_delays = [response.delay for response in responses if response.input == source]
        delays.append(min(own_delays, default=0))

    if all(_round_off(output.poles, len(u)) < _MOST_ROUND_OFF for output in outputs):
        return as_armax(outputs, delays, sample_time)
    return as_state_space(outputs, delays, sample_time)


def _round_off(poles: np.ndarray, samples: int) -> float:
    """The rounding of a polynomial's coefficients, over its least size on the unit circle.

    That is least at rest or at the frequency of a pole. An integrator or an undamped mode counts as one that lasts as
    long as the record.
    """
    distances_at_rest = np.where(poles == 1, 1 / samples, np.abs(1 - poles))
    frequencies = np.angle(poles[poles != np.abs(poles)])
    on_circle = np.exp(1j * frequencies)
    distances_at_modes = np.maximum(np.abs(on_circle[:, None] - poles), 1 / samples)
    least_size = distances_at_modes.prod(axis=1).min(initial=distances_at_rest.prod())
    rounding = np.finfo(float).eps * np.prod(1 + np.abs(poles))
    return float(rounding / least_size)
