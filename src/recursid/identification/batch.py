"""The batch model of a record, and what there is to say against it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid.data.record import Record
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification.diagnosis.finding import Finding
from recursid.identification.diagnosis.of_fit import of_changes, of_fit, of_gains, of_held_back
from recursid.identification.diagnosis.of_inputs import of_inputs
from recursid.identification.diagnosis.of_samples import of_bad_samples
from recursid.identification.fit.gains import gains_by_part
from recursid.identification.held_back import HeldBack, held_back
from recursid.identification.plant import Plant, fit_plant

_LEAST_AFTER_CHANGE = 100  # samples
_LEAST_EXCITED = 0.2  # The share of its span that each input must cover in them
_SLIGHT = 0.03  # Of an output's deviation. If one model simulates every part to this, nothing changed that matters.


class Batch(NamedTuple):
    plant: Plant
    changes: list[int]
    held_back: HeldBack | None
    findings: list[Finding]


def find_plant(record: Record, order: int | None = None, delays: list[int] | None = None) -> Batch:
    """If the plant has changed within the record, the model is of the samples since."""
    plant = fit_plant(record, order, delays)
    u = plant.inputs.u
    gains = [gains_by_part(output) for output in plant.outputs]
    findings = of_bad_samples(record, plant)
    findings += of_inputs(replace(record, u=u, y=np.where(plant.bad, np.nan, record.y)))
    suspect = any(each.suspect for each in gains) and not record.run_starts
    changes = _changes(record, plant) if suspect else []
    if changes:
        after = slice(changes[-1], None)
        enough = np.isfinite(record.seen[after]).sum(axis=0).min() >= _LEAST_AFTER_CHANGE
        if enough and (np.ptp(u[after], axis=0) >= _LEAST_EXCITED * np.ptp(u, axis=0)).all():
            plant = fit_plant(record, order, delays, changes[-1])
        findings.append(of_changes(record, changes, plant.first_fitted))
    else:
        findings += of_gains(record, gains)
    findings += of_fit(record, plant)
    tested = held_back(record, plant, order, delays)
    if tested:
        findings += of_held_back(record, plant, tested)
    return Batch(plant, changes, tested, findings)


def _changes(record: Record, plant: Plant) -> list[int]:
    model = plant.model
    degree = min(max(len(each.poles) for each in plant.responses), 4)
    tracker = AdaptiveARMAX(max(degree, 2), model.n_inputs, model.n_outputs, delay=model.delay)
    tracker.run(plant.inputs.u, np.where(plant.bad, np.nan, record.y))
    changes = tracker.changes
    errors = plant.y - plant.simulation
    spreads = [np.ma.masked_invalid(part).std(axis=0).filled(0) for part in np.split(errors, changes)]
    return changes if (np.array(spreads) > _SLIGHT * np.array([each.scale for each in plant.outputs])).any() else []
