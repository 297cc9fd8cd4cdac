"""A loop that nothing moves from outside. Its log holds the controller, and hardly the plant."""

import numpy as np

from recursid.data.record import Record
from recursid.identification.check.finding import Finding
from recursid.identification.fit.signals import Signals
from recursid.identification.screen.feedback import dependence, is_informative

_MOSTLY = 0.1  # Of what its own past leaves of an input. The weather may seem to follow a room, but by less.


def check_feedback(record: Record, by_output: list[Signals], controlled: frozenset[int]) -> list[Finding]:
    """`controlled` are the inputs that depend on an output."""
    findings = []
    for source in sorted(controlled):
        cause = _cause(record, by_output, source)
        if cause:
            text = (
                f"Feedback: {record.input_names[source]} follows from {', '.join(record.output_names)}, {cause}. "
                "The plant cannot be told from this log, and the model may be the controller's inverse. "
                "Step the set point, or add steps to the controller's output."
            )
            if record.setpoint is None:
                text += " If there is no controller, the output answers within the sample: allow that with --direct."
            findings.append(Finding("feedback", text))
    return findings


def _cause(record: Record, by_output: list[Signals], source: int) -> str | None:
    """None if something from outside moves the loop."""
    setpoints = ", ".join(record.setpoint_names)
    if _has_fixed_setpoints(record):
        return f"and the set point {setpoints} never moves"
    if any(_is_informative(signals, source) for signals in by_output):
        return None
    if not any(_only_follows(signals, source) for signals in by_output):
        return None
    if record.setpoint is None:
        return "as in a closed loop whose set point moves too little or not at all"
    return f"and the set point {setpoints} moves too little against the noise"


def _has_fixed_setpoints(record: Record) -> bool:
    if record.setpoint is None:
        return False
    return bool((np.nanmax(record.setpoint, axis=0) == np.nanmin(record.setpoint, axis=0)).all())


def _only_follows(signals: Signals, source: int) -> bool:
    """Whether the input is mostly an answer to this output."""
    return dependence(signals.u[source], signals.y, signals.known, signals.setpoints).strength > _MOSTLY


def _is_informative(signals: Signals, source: int) -> bool:
    others = np.delete(signals.u, source, axis=0)
    return is_informative(signals.u[source], signals.y, signals.known, others)
