"""Which inputs are under feedback."""

import numpy as np

from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.choose.long_logs import best_window
from recursid.identification.choose.search import Search
from recursid.identification.fit.output_fit import scaled
from recursid.identification.fit.signals import Signals
from recursid.identification.screen.feedback import dependence, is_informative
from recursid.identification.screen.outputs import leaving_a_signal
from recursid.identification.screen.screening import OutputLog

_MOST_SAMPLES = 5000


def controlled_inputs(logs: list[OutputLog]) -> frozenset[int]:
    """Those that depend on any of the outputs, past or present."""
    found: set[int] = set()
    for log in logs:
        signals = busiest_signals(log)
        for source in set(signals.moving_inputs) - found:
            if _is_controlled(signals, source):
                found.add(source)
    return frozenset(found)


def busiest_signals(log: OutputLog) -> Signals:
    """Without the suspect samples, and of a long log the part in which the inputs move most."""
    signals, _ = scaled(log, leaving_a_signal(log.y, log.suspects))
    return signals.within(best_window(signals, _MOST_SAMPLES, _MOST_SAMPLES))


def _is_controlled(signals: Signals, source: int) -> bool:
    """That u_k goes with y_k may also be a direct term. But a controller acts against the plant's response."""
    found = dependence(signals.u[source], signals.y, signals.known, signals.setpoints)
    if found.on_past or not found.on_present:
        return found.on_past
    others = np.delete(signals.u, source, axis=0)
    if not (found.is_white or is_informative(signals.u[source], signals.y, signals.known, others)):
        return True  # The log does not show that response.
    fit = Search(ModelSet(direct=False, has_noise_model=not found.is_white), signals).first_fit()
    gain = fit.coefficients[fit.path_slices[signals.moving_inputs.index(source)].start]
    return bool(np.sign(gain) == -found.on_present)
