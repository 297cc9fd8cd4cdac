"""Whether the plant has changed within the record. The batch fit gives a hint, and `AdaptiveARMAX` finds the rows."""

import numpy as np

from recursid.data.record import Record
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification.choose.gains import GainSpread
from recursid.identification.export.output import OutputModel
from recursid.identification.export.plant import Plant

# The hints
_GAIN_DIFFERS = 0.05  # By this share between parts of the record, beyond chance
_PARTS = 8
_UNEVEN = 1.5  # The ratio of the mean squared errors of two parts

# The degree of the estimator
_LEAST_DEGREE = 2
_MOST_DEGREE = 4

_SLIGHT = 0.03  # Of y's deviation. If one model simulates every part to this, nothing has changed that matters.

# What must follow a change for the model to be of those rows alone
_LEAST_SAMPLES = 100
_LEAST_EXCITED = 0.2  # The share of its span that each input must cover


def find_changes(record: Record, plant: Plant, spreads: list[GainSpread | None]) -> list[int]:
    """The samples at which a change was reported. Several experiments are taken to be of one plant."""
    gain_differs = any(spread and spread.excess > _GAIN_DIFFERS for spread in spreads)
    errors_differ = any(map(_has_uneven_errors, plant.outputs))
    if record.run_starts or not (gain_differs or errors_differ):
        return []

    order = max(len(response.poles) for response in plant.responses)
    degree = min(max(order, _LEAST_DEGREE), _MOST_DEGREE)
    model = plant.model
    estimator = AdaptiveARMAX(degree, model.n_inputs, model.n_outputs, delay=model.delay)
    estimator.run(plant.inputs.u, np.where(plant.bad, np.nan, record.y))
    changes = estimator.changes
    return changes if _matter(changes, plant) else []


def enough_follows(record: Record, plant: Plant, change: int) -> bool:
    u = plant.inputs.u
    samples = np.isfinite(record.seen[change:]).sum(axis=0).min()
    excited = np.ptp(u[change:], axis=0) >= _LEAST_EXCITED * np.ptp(u, axis=0)
    return bool(samples >= _LEAST_SAMPLES and excited.all())


def _has_uneven_errors(output: OutputModel) -> bool:
    mean_squares = []
    for errors in np.array_split(output.fit.errors, _PARTS):
        known = errors[errors != 0]
        if len(known):
            mean_squares.append(np.mean(known**2))
    return bool(mean_squares) and max(mean_squares) > _UNEVEN * min(mean_squares)


def _matter(changes: list[int], plant: Plant) -> bool:
    scales = np.array([output.chosen.scaling.scale for output in plant.outputs])
    for errors in np.split(plant.y - plant.simulation, changes):
        deviations = np.ma.masked_invalid(errors).std(axis=0).filled(0)
        if (deviations > _SLIGHT * scales).any():
            return True
    return False
