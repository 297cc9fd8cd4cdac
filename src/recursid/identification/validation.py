"""Which samples a model has seen, and how it does on others. These fits are not clipped at 0."""

import math
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.data import screening
from recursid.data.record import Record
from recursid.identification.answer import finite
from recursid.identification.assessment import free_run
from recursid.identification.fit import validation
from recursid.identification.plant import Plant, inputs_of
from recursid.models.forms import ARMAX, StateSpace


def unclipped_fit(y: Array, simulation: Array) -> float | None:
    known = np.isfinite(y) & ~np.isnan(simulation)
    if not known.any() or np.ptp(y[known]) == 0:
        return None
    with np.errstate(over="ignore"):
        return finite(100 * (1 - np.linalg.norm((y - simulation)[known]) / np.linalg.norm(y[known] - y[known].mean())))


def _scored(names: tuple[str, ...], fits: list[float | None]) -> dict[str, Any]:
    known = [fit for fit in fits if fit is not None]
    return {
        "fit": float(np.mean(known)) if len(known) == len(fits) else None,
        "fit_by_output": dict(zip(names, fits, strict=True)),
    }


def within_record(record: Record, plant: Plant) -> dict[str, Any]:
    """The final model has seen every sample that it could use, so the unseen ones test its structure, fitted anew."""
    windows = [output.window for output in plant.outputs]
    seen = [max(min(each.start for each in windows), plant.first_fitted), max(each.stop for each in windows) - 1]
    whole = [
        unclipped_fit(np.where(o.used, y, np.nan), o.simulation) for o, y in zip(plant.outputs, record.y.T, strict=True)
    ]
    found = {"seen_samples": seen, "seen": _scored(record.output_names, whole), "unseen": None}
    splits = [validation.split(output.fit.problem) for output in plant.outputs]
    fits, firsts = [], []
    for output, first in zip(plant.outputs, splits, strict=True):
        if first is None:
            return found
        unseen, y = validation.on_unseen(output.fit, first, ()), output.fit.problem.y
        fits.append(unclipped_fit(np.where(unseen.samples, y, np.nan), y - unseen.residual))
        firsts.append(output.window.start + first)
    return found | {"unseen": {"samples": [min(firsts), seen[1]], **_scored(record.output_names, fits)}}


def check_other(record: Record, other: Record) -> None:
    if (other.u.shape[1], other.y.shape[1]) != (record.u.shape[1], record.y.shape[1]):
        raise ValueError(f"the log to validate on must have {record.u.shape[1]} inputs and {record.y.shape[1]} outputs")
    if not math.isclose(other.sample_time, record.sample_time, rel_tol=0.02):
        raise ValueError(
            f"the log to validate on has sample time {other.sample_time:g}, and the first has {record.sample_time:g}"
        )
    if np.isfinite(other.y).sum(axis=0).min() < 20:
        raise ValueError("the log to validate on has fewer than 20 values of an output")


def on_other(other: Record, plant: Plant | None, model: ARMAX | StateSpace) -> tuple[dict[str, Any], Array, Array]:
    """The fits, y without its bad values, and the simulation. Only the state and the level come from `other`."""
    y = np.column_stack([np.where(screening.codes(each, True), np.nan, each) for each in other.y.T])
    if plant is None:
        simulation = free_run(model, other.u, y, 0, other.run_starts)
    else:
        u, _, edges = inputs_of(other)
        rough = [
            output.on(u, np.where(screening.suspects(each).any, np.nan, each), edges)
            for output, each in zip(plant.outputs, y.T, strict=True)
        ]
        simulation = np.column_stack(rough)
        for each, simulated in zip(y.T, rough, strict=True):
            each[screening.suspects(each).any & screening.judged(each, simulated).any] = np.nan
    fits = [unclipped_fit(*pair) for pair in zip(y.T, simulation.T, strict=True)]
    return _scored(other.output_names, fits), y, simulation
