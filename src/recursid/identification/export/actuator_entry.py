"""An actuator in figures and in words, as the summary has it."""

from typing import Any

import numpy as np

from recursid.identification.export.actuator import Actuator

_AT_END = 0.01  # A limit within this share of the travel from its end was never reached.
_POINTS = 41  # Of the curve
_DIGITS = 3  # Of the travel, to which a level is given


def actuator_entry(actuator: Actuator) -> dict[str, Any]:
    """The curve is the acting input as the input rises through its travel."""
    u = np.linspace(*actuator.travel, _POINTS)
    acting = np.array([actuator.acting(u[place : place + 1])[0] for place in range(_POINTS)])
    parameters = actuator.scaled.parameters

    def level(value: float) -> str:
        decimals = _DIGITS - int(np.ceil(np.log10(u[-1] - u[0])))
        return f"{round(value, decimals):z.12g}"

    entry: dict[str, Any] = {"kind": actuator.scaled.kind}
    match actuator.scaled.kind:
        case "saturation":
            entry |= _limits(actuator)
            sides = [f"{side} {level(entry[side])}" for side in ("below", "above") if entry[side] is not None]
            words = "saturates " + (" and ".join(sides) or "at the ends of its travel")
        case "dead_zone":
            entry["from"], entry["to"] = sorted(map(actuator.level, parameters))
            words = f"has no effect between {level(entry['from'])} and {level(entry['to'])}"
        case "backlash":
            entry["width"] = actuator.scale * parameters[0]
            words = f"has backlash or sticks: after a turn it moves by {entry['width']:.3g} before anything follows"
        case "friction":
            entry["friction"] = actuator.scale * parameters[0]
            entry["neutral"] = actuator.level(parameters[1])
            words = f"meets Coulomb friction worth {entry['friction']:.3g} of it, around {level(entry['neutral'])}"
        case _:
            slopes = np.diff(acting) / np.diff(u)
            middles = (u[1:] + u[:-1]) / 2
            words = (
                f"acts through a curve, with {slopes.min():.2g} times the gain near {level(middles[slopes.argmin()])} "
                f"and {slopes.max():.2g} times near {level(middles[slopes.argmax()])}"
            )
    return entry | {"words": words, "curve": {"input": u.tolist(), "acting": acting.tolist()}}


def _limits(actuator: Actuator) -> dict[str, float | None]:
    low, high = sorted(map(actuator.level, actuator.scaled.parameters))
    first, last = actuator.travel
    margin = _AT_END * (last - first)
    return {"below": low if low > first + margin else None, "above": high if high < last - margin else None}
