"""What the user must know of the plant itself: a nonlinear actuator, an unstable pole, and a misfit."""

from typing import Any

import numpy as np

from recursid.data.record import Record
from recursid.identification.check.finding import Finding, some_of
from recursid.identification.export.actuator import Actuator
from recursid.identification.export.plant import Plant

_NOTABLE_MISFIT = 0.1  # As a share of the model's answer to the inputs
_AT_END = 0.01  # A limit within this share of the travel from its end was never reached.
_POINTS = 41  # Of an actuator's curve in the summary


def check_plant(record: Record, plant: Plant) -> list[Finding]:
    findings = []
    misfits = []
    for name, output in zip(record.output_names, plant.outputs, strict=True):
        for source, actuator in output.actuators.items():
            text = (
                f"Nonlinear: on its way to {name}, {record.input_names[source]} {actuator_entry(actuator)['words']}. "
                "The figures and the saved model are of the linear part behind that, and the simulation has both."
            )
            findings.append(Finding("nonlinear", text, doubts_model=False))
        if output.fit.structure.growth:
            text = (
                f"Unstable: in this model, {name} runs away without its controller. The mode that grows has a negative "
                "time constant. The simulation starts in the one state from which it stays bounded."
            )
            findings.append(Finding("unstable", text, doubts_model=False))
        if output.misfit > _NOTABLE_MISFIT:
            misfits.append(f"{output.misfit:.0%} in {name}")

    if misfits:
        text = (
            f"Misfit: of the answer to the inputs, the model misses {some_of(misfits)} that noise does not explain. "
            "The intervals are wider by as much. The plant is nonlinear, changes, or has more dynamics than the model."
        )
        findings.append(Finding("misfit", text))
    return findings


def actuator_entry(actuator: Actuator) -> dict[str, Any]:
    """Its kind, its figures and its words. The curve is the acting input as the input rises through its travel."""
    u = np.linspace(*actuator.travel, _POINTS)
    acting = np.array([actuator.acting(u[place : place + 1])[0] for place in range(_POINTS)])
    parameters = actuator.scaled.parameters
    entry: dict[str, Any] = {"kind": actuator.scaled.kind}
    match actuator.scaled.kind:
        case "saturation":
            entry |= _limits(actuator)
            sides = [f"{side} {entry[side]:.3g}" for side in ("below", "above") if entry[side] is not None]
            words = "saturates " + " and ".join(sides)
        case "dead_zone":
            entry["from"], entry["to"] = sorted(map(actuator.level, parameters))
            words = f"has no effect between {entry['from']:.3g} and {entry['to']:.3g}"
        case "backlash":
            entry["width"] = actuator.scale * parameters[0]
            words = f"has backlash or sticks: after a turn it moves by {entry['width']:.3g} before anything follows"
        case "friction":
            entry |= {"friction": actuator.scale * parameters[0], "neutral": actuator.level(parameters[1])}
            words = f"meets Coulomb friction worth {entry['friction']:.3g} of it, around {entry['neutral']:.2g}"
        case _:
            slopes = np.diff(acting) / np.diff(u)
            least, most = slopes.argmin(), slopes.argmax()
            words = (
                f"acts through a curve, with {slopes[least]:.2g} times the gain near {u[least]:.3g} "
                f"and {slopes[most]:.2g} times near {u[most + 1]:.3g}"
            )
    return entry | {"words": words, "curve": {"input": u.tolist(), "acting": acting.tolist()}}


def _limits(actuator: Actuator) -> dict[str, float | None]:
    low, high = sorted(map(actuator.level, actuator.scaled.parameters))
    first, last = actuator.travel
    margin = _AT_END * (last - first)
    return {"below": low if low > first + margin else None, "above": high if high < last - margin else None}
