"""The samples that the batch fit left out, and why. None of this doubts the model."""

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.data.stretches import stretches
from recursid.identification.check.finding import Finding, listed, rows_of
from recursid.identification.export.plant import Plant

_NEAR_ZERO = 0.25  # Of the simulation's span. A reading that drops to 0 from further away is the sensor's fault.


def check_bad_samples(record: Record, plant: Plant) -> list[Finding]:
    findings = _bad_values(record, plant)
    for index in range(len(plant.outputs)):
        findings += _standstills(record, plant, index)
    return findings


def _bad_values(record: Record, plant: Plant) -> list[Finding]:
    names = record.input_names + record.output_names
    masks = list(plant.inputs.bad.T) + [output.bad.values for output in plant.outputs]
    findings = []
    for name, mask in zip(names, masks, strict=True):
        if rows := rows_of(record, stretches(mask)):
            text = f"Bad values: {name} has a spike or a bad-value code at {listed(rows)}, left out of the fit."
            findings.append(Finding("bad_values", text, doubts_model=False, rows=rows))
    return findings


def _standstills(record: Record, plant: Plant, index: int) -> list[Finding]:
    name = record.output_names[index]
    stopped = []
    frozen = []
    for first, last in stretches(plant.outputs[index].bad.frozen):
        if _came_to_rest(record.y[:, index], plant.simulation[:, index], first):
            stopped.append((first, last))
        else:
            frozen.append((first, last))

    findings = []
    if rows := rows_of(record, frozen):
        text = (
            f"Frozen sensor: {name} is frozen, or at the end of its range, at {listed(rows)}. "
            "They were left out. Check the sensor and the logger."
        )
        findings.append(Finding("frozen", text, doubts_model=False, rows=rows))
    if rows := rows_of(record, stopped):
        text = (
            f"Standstill: {name} stays at 0 at {listed(rows)}, where a linear model would move, as with friction "
            "or a dead zone. They were left out, so the model holds only while the plant moves."
        )
        findings.append(Finding("standstill", text, doubts_model=False, rows=rows))
    return findings


def _came_to_rest(y: Array, simulation: Array, first: int) -> bool:
    """Whether the reading is 0 from a sample at which the model is near 0 too."""
    return bool(y[first] == 0 and abs(simulation[first - 1]) < _NEAR_ZERO * np.ptp(simulation))
