"""Scores a model on a second log, from which it takes only the initial state and the level."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.record import Record
from recursid.identification.check.finding import Finding
from recursid.identification.check.predictions import free_run
from recursid.identification.check.simulation import MUCH_WORSE, POOR, fits_entry
from recursid.identification.export.plant import Plant
from recursid.identification.export.simulation import simulation_fit, with_free_response
from recursid.identification.fit.signals import DEAD_TIMES_PER_SEGMENT
from recursid.identification.fit.simulation import free_rows
from recursid.identification.fit.structure import Start, Structure
from recursid.identification.screen import codes, outputs
from recursid.identification.screen.inputs import Inputs, readings, usable
from recursid.models.forms import ARMAX, StateSpace

SAME_SAMPLE_TIME = 0.02  # The share by which those of two logs may differ
_LEAST_SAMPLES = 20


class SecondLog(NamedTuple):
    file: str
    record: Record  # Without its bad values
    simulation: Array
    fits: list[float | None]

    @property
    def fit(self) -> float | None:
        return fits_entry(self.record, self.fits)["fit"]


def check_comparable(record: Record, other: Record) -> None:
    n_inputs = record.u.shape[1]
    n_outputs = record.y.shape[1]
    if other.u.shape[1] != n_inputs or other.y.shape[1] != n_outputs:
        raise ValueError(f"the log to validate on must have {n_inputs} inputs and {n_outputs} outputs")
    if not math.isclose(other.sample_time, record.sample_time, rel_tol=SAME_SAMPLE_TIME):
        raise ValueError(
            f"the log to validate on has sample time {other.sample_time:g}, and the first has {record.sample_time:g}"
        )
    if np.isfinite(other.y).sum(axis=0).min() < _LEAST_SAMPLES:
        raise ValueError(f"the log to validate on has fewer than {_LEAST_SAMPLES} values of an output")


def simulate_with_plant(file: str, other: Record, plant: Plant) -> SecondLog:
    """Under the reading of the inputs that the model fits best."""
    by_reading = [_on_reading(file, other, plant, inputs) for inputs in readings(other)]
    return max(by_reading, key=lambda scored: -np.inf if scored.fit is None else scored.fit)


def simulate_with_model(file: str, other: Record, model: ARMAX | StateSpace) -> SecondLog:
    """For an estimator's model, whose state a Kalman filter takes from the first samples."""
    y = _without_codes(other.y)
    for signal in y.T:
        signal[codes.far_values(signal)] = np.nan
    simulation = free_run(model, other.u, y, 0, other.run_starts)
    fits = list(map(simulation_fit, y.T, simulation.T))
    return SecondLog(file, replace(other, y=y), simulation, fits)


def check_second_log(second: SecondLog, own_fit: float | None) -> list[Finding]:
    fit = second.fit
    if fit is None or own_fit is None:
        return []
    if fit >= POOR and fit > own_fit - MUCH_WORSE:
        return []
    text = (
        f"Poor validation: the model fits {second.file} to {fit:z.0f} %, and its own log to {own_fit:.0f} %. "
        "The plant differs between the two, or one of them is disturbed. Fit each, and compare the gains."
    )
    return [Finding("poor_validation", text)]


def _without_codes(y: Array) -> Array:
    is_code = np.column_stack([outputs.certain(signal).any for signal in y.T])
    return np.where(is_code, np.nan, y)


def _on_reading(file: str, other: Record, plant: Plant, inputs: Inputs) -> SecondLog:
    y = np.where(usable(other, inputs)[:, None], _without_codes(other.y), np.nan)
    effects = plant.effects_of(inputs)
    restarts = len(inputs.edges) > 2
    simulation = np.empty_like(effects)
    fits = []
    for index, output in enumerate(plant.outputs):
        structure = output.fit.structure
        structure = replace(structure, start=max(structure.start, Start.FREE))
        free = free_rows(structure, inputs.edges)
        y[_before_any_answer(structure, inputs.edges), index] = np.nan
        y[_bad_samples(y[:, index], effects[:, index], free), index] = np.nan
        simulation[:, index] = with_free_response(effects[:, index], y[:, index], free)
        fits.append(simulation_fit(y[:, index], simulation[:, index], free if restarts else None))
    return SecondLog(file, replace(other, y=y), simulation, fits)


def _before_any_answer(structure: Structure, edges: Integers) -> np.ndarray:
    """For a dead time from the start of each segment, y answers inputs that were not logged."""
    lengths = np.diff(edges)
    since_start = np.arange(edges[-1]) - np.repeat(edges[:-1], lengths)
    dead_time = max((path.dead_time for _, path in structure.paths), default=0)
    return since_start < np.repeat(np.minimum(int(dead_time), lengths // DEAD_TIMES_PER_SEGMENT), lengths)


def _bad_samples(y: Array, effect: Array, free: Array) -> np.ndarray:
    """Only suspects can be bad here, or a wrong model would be excused the samples that contradict it."""
    suspects = outputs.suspects(y).any
    simulation = with_free_response(effect, np.where(suspects, np.nan, y), free)
    return suspects & outputs.unexplained(y, simulation).any
