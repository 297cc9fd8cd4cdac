"""Which samples a model has seen, and how it does on others. These fits are not clipped at 0."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.assessment import free_run
from recursid.identification.batch import Batch
from recursid.identification.fit.problem import undriven
from recursid.identification.fit.structure import FREE
from recursid.identification.inputs import Inputs, readings, usable
from recursid.identification.plant import Plant
from recursid.identification.screen import suspects as screening
from recursid.identification.simulation import driven, explained, unclipped_fit
from recursid.models.forms import ARMAX, StateSpace

Scored = tuple[dict[str, Any], Array, Array]  # The fits, y without its bad values, and the simulation


def _scored(names: tuple[str, ...], fits: list[float | None]) -> dict[str, Any]:
    known = [fit for fit in fits if fit is not None]
    return {
        "fit": float(np.mean(known)) if len(known) == len(fits) else None,
        "fit_by_output": dict(zip(names, fits, strict=True)),
    }


def within_record(record: Record, batch: Batch) -> dict[str, Any]:
    plant = batch.plant
    first = max(min(output.window.start for output in plant.outputs), plant.first_fitted)
    end = max(output.window.stop for output in plant.outputs)
    fits = [unclipped_fit(*pair) for pair in zip(plant.y[first:end].T, plant.simulation[first:end].T, strict=True)]
    found = {"seen_samples": [first, end - 1], "seen": _scored(record.output_names, fits), "unseen": None}
    if tested := batch.held_back:
        rows = {"samples": [tested.first, len(record.y) - 1], "restarted": tested.restarted}
        found["unseen"] = rows | _scored(record.output_names, tested.fits)
    return found


def check_other(record: Record, other: Record) -> None:
    if (other.u.shape[1], other.y.shape[1]) != (record.u.shape[1], record.y.shape[1]):
        raise ValueError(f"the log to validate on must have {record.u.shape[1]} inputs and {record.y.shape[1]} outputs")
    if not math.isclose(other.sample_time, record.sample_time, rel_tol=0.02):
        raise ValueError(
            f"the log to validate on has sample time {other.sample_time:g}, and the first has {record.sample_time:g}"
        )
    if np.isfinite(other.y).sum(axis=0).min() < 20:
        raise ValueError("the log to validate on has fewer than 20 values of an output")


def on_other(other: Record, plant: Plant | None, model: ARMAX | StateSpace) -> Scored:
    """Only the state and the level come from `other`."""
    y = np.column_stack([np.where(screening.certain(each).any, np.nan, each) for each in other.y.T])
    if plant:
        scored = [_on_reading(other, y, plant, inputs) for inputs in readings(other)]
        return max(scored, key=lambda each: -np.inf if each[0]["fit"] is None else each[0]["fit"])
    y[np.column_stack([screening.far_values(each) for each in y.T])] = np.nan
    simulation = free_run(model, other.u, y, 0, other.run_starts)
    fits = [unclipped_fit(*pair) for pair in zip(y.T, simulation.T, strict=True)]
    return _scored(other.output_names, fits), y, simulation


def _on_reading(other: Record, y: Array, plant: Plant, inputs: Inputs) -> Scored:
    y = np.where(usable(other, inputs)[:, None], y, np.nan)
    simulation = driven(plant.model, plant.responses, inputs)
    fits = []
    for c, output in enumerate(plant.outputs):
        structure = output.fit.structure
        rows = undriven(replace(structure, start=max(structure.start, FREE)), inputs.edges)
        effect = simulation[:, c].copy()
        suspects = screening.suspects(y[:, c]).any
        rough = effect + explained(np.where(suspects, np.nan, y[:, c]) - effect, rows)
        y[suspects & screening.judged(y[:, c], rough).any, c] = np.nan
        simulation[:, c] = effect + explained(y[:, c] - effect, rows)
        fits.append(unclipped_fit(y[:, c], simulation[:, c], rows if len(inputs.edges) > 2 else None))
    return _scored(other.output_names, fits), y, simulation
