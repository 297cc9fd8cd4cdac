"""A loop that nothing moves from outside. Its log holds the controller, and hardly the plant."""

import numpy as np

from recursid.data.record import Record
from recursid.identification.check.finding import Finding
from recursid.identification.export.plant import Plant
from recursid.identification.fit.signals import Signals
from recursid.identification.screen.feedback import Dependence, dependence, is_informative
from recursid.models.paths.response import Response

_MOSTLY = 0.1  # Of what its own past leaves of an input. The weather may seem to follow a room, but by less.
_SELDOM = 0.1  # The share of the samples in which an input moves, if it is stepped by hand
_NEARLY = 0.05  # Of a jump


def check_feedback(
    record: Record, by_output: list[Signals], controlled: frozenset[int], offers_direct: bool = False
) -> list[Finding]:
    """`controlled` are the inputs that depend on an output. `offers_direct` says whether --direct may be a remedy."""
    findings = []
    for source in sorted(controlled):
        found = [dependence(each.u[source], each.y, each.known, each.setpoints) for each in by_output]
        closest = int(np.argmax([each.strength for each in found]))  # The output that its controller holds
        cause = _cause(record, found[closest], _is_informative(by_output[closest], source))
        if cause:
            text = (
                f"Feedback: {record.input_names[source]} follows from {record.output_names[closest]}, {cause}. "
                "The plant cannot be told from this log, and the model may be the controller's inverse. "
                "Step the set point, or add steps to the controller's output."
            )
            if offers_direct and record.setpoint is None and not found[closest].on_past:
                text += " If there is no controller, the output answers within the sample: allow that with --direct."
            findings.append(Finding("feedback", text, unknown=((source, closest),)))
    return findings


def check_inverse(record: Record, plant: Plant) -> list[Finding]:
    """Without noise, the inverse of a controller explains the log exactly, and so passes for a plant that jumps."""
    findings = []
    for response in plant.responses:
        if response.input in plant.controlled or not _is_like_an_inverse(record, response):
            continue
        signals = plant.outputs[response.output].fit.signals
        u = signals.u[response.input]
        is_stepped = np.mean(np.diff(u) != 0) < _SELDOM
        if not (is_stepped or dependence(u, signals.y, signals.known, signals.setpoints).is_unlike_control):
            text = (
                f"Feedback: in this model, {record.output_names[response.output]} jumps with "
                f"{record.input_names[response.input]}, as the inverse of a controller at a fixed set point does. "
                "If there is one, step its set point. If there is none, say so with --direct."
            )
            findings.append(Finding("feedback", text, unknown=((response.input, response.output),)))
    return findings


def _is_like_an_inverse(record: Record, response: Response) -> bool:
    """That of a PI controller jumps and returns. That of a P controller stays, which only a set point makes suspect."""
    if response.integrates:
        return False
    jump = np.abs(response.step(2)).max()
    returns = abs(response.gain) < _NEARLY * jump
    stays = abs(abs(response.gain) - jump) < _NEARLY * jump
    return bool(returns or (stays and _has_fixed_setpoints(record)))


def _cause(record: Record, found: Dependence, informs: bool) -> str | None:
    """None if something from outside moves the loop."""
    setpoints = ", ".join(record.setpoint_names)
    if _has_fixed_setpoints(record) and not (informs and found.has_own_moves):
        return f"and the set point {setpoints} never moves"
    if informs or found.strength < _MOSTLY:
        return None
    if record.setpoint is None:
        return "as in a closed loop whose set point moves too little or not at all"
    return f"and the set point {setpoints} moves too little, or too smoothly, to show the plant"


def _has_fixed_setpoints(record: Record) -> bool:
    if record.setpoint is None:
        return False
    return bool((np.nanmax(record.setpoint, axis=0) == np.nanmin(record.setpoint, axis=0)).all())


def _is_informative(signals: Signals, source: int) -> bool:
    others = np.delete(signals.u, source, axis=0)
    return is_informative(signals.u[source], signals.y, signals.known, others)
