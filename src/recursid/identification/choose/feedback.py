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


def controlled_inputs(logs: list[OutputLog], direct: bool | None = None) -> frozenset[int]:
    """Those that depend on any of the outputs, past or present. `direct` is the user's word on a direct term."""
    by_output = [busiest_signals(log) for log in logs]
    moving = {source for signals in by_output for source in signals.moving_inputs}
    return frozenset(source for source in moving if _is_controlled(by_output, source, direct))


def busiest_signals(log: OutputLog) -> Signals:
    """Without the suspect samples, and of a long log the part in which the inputs move most."""
    signals, _ = scaled(log, leaving_a_signal(log.y, log.suspects))
    return signals.within(best_window(signals, _MOST_SAMPLES, _MOST_SAMPLES))


def _is_controlled(by_output: list[Signals], source: int, direct: bool | None) -> bool:
    """That u_k goes with y_k may also be a direct term. But a controller acts against the plant's response.

    That is judged on the output which explains the input best, as the one that a controller holds would.
    """
    by_output = [signals for signals in by_output if source in signals.moving_inputs]
    tests = [dependence(each.u[source], each.y, each.known, each.setpoints) for each in by_output]
    if any(test.on_past for test in tests):
        return True
    found, signals = max(zip(tests, by_output, strict=True), key=lambda pair: pair[0].strength)
    if not found.on_present or (direct and found.is_unlike_control):
        return False
    others = np.delete(signals.u, source, axis=0)
    if not (found.is_unlike_control or is_informative(signals.u[source], signals.y, signals.known, others)):
        return True  # The log does not show that response.
    fit = Search(ModelSet(direct=False, has_noise_model=not found.is_unlike_control), signals).first_fit()
    gain = fit.coefficients[fit.path_slices[signals.moving_inputs.index(source)].start]
    return bool(np.sign(gain) == -found.on_present)
