"""The samples that the batch fit left out, and why."""

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.diagnosis.finding import Finding, in_log, listed
from recursid.identification.plant import Plant
from recursid.identification.screen.suspects import stretches

_NEAR_ZERO = 0.25  # Of the simulation's span. A reading that drops to 0 from further away is the sensor's fault.


def of_bad_samples(record: Record, plant: Plant) -> list[Finding]:
    found = []
    masks = [*plant.inputs.bad.T, *(output.bad.values for output in plant.outputs)]
    for name, mask in zip(record.input_names + record.output_names, masks, strict=True):
        if rows := in_log(record, stretches(mask)):
            text = f"Bad values: {name} has a spike or a bad-value code at {listed(rows)}, left out of the fit."
            found.append(Finding("bad_values", text, False, rows))
    for c, name in enumerate(record.output_names):
        still = stretches(plant.outputs[c].bad.frozen)
        stopped = [each for each in still if _came_to_rest(record.y[:, c], plant.simulation[:, c], each[0])]
        if rows := in_log(record, [each for each in still if each not in stopped]):
            text = (
                f"Frozen sensor: {name} is frozen, or at the end of its range, at {listed(rows)}. "
                "They were left out. Check the sensor and the logger."
            )
            found.append(Finding("frozen", text, False, rows))
        if rows := in_log(record, stopped):
            text = (
                f"Standstill: {name} stays at 0 at {listed(rows)}, where a linear model would move, as with friction "
                "or a dead zone. They were left out, so the model holds only while the plant moves."
            )
            found.append(Finding("standstill", text, False, rows))
    return found


def _came_to_rest(y: Array, simulation: Array, first: int) -> bool:
    """Whether the reading is 0 from a sample at which the model is near 0 too."""
    return bool(y[first] == 0 and abs(simulation[first - 1]) < _NEAR_ZERO * np.ptp(simulation))
