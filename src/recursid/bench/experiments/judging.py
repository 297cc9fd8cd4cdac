"""Scores a method's model against the plant that was simulated."""

from collections.abc import Collection
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.bench.plants.plant import Plant
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import convolved, delayed, frequency_grid, relative_error, settling_samples
from recursid.scores.predictions import fit


def response_errors(
    model: ARMAX | StateSpace, shift: int, plant: Plant, most: int, wanted: Collection[str]
) -> dict[str, float]:
    """`plant` is constant, and `model` comes after an input that was shifted by `shift` samples."""
    truth, scores = plant.cores[0], {}
    settling = settling_samples(truth.poles, most)
    if "step_error" in wanted:
        samples = plant.dead_time + settling
        estimate = delayed(model.step_response(samples), shift)
        scores["step_error"] = relative_error(estimate, delayed(truth.step_response(samples), plant.dead_time))
    if "frequency_error" in wanted:
        frequencies = frequency_grid(settling)
        early = np.exp(1j * frequencies * (plant.dead_time - shift))[:, None, None]
        estimate = early * model.frequency_response(frequencies / model.sample_time)
        scores["frequency_error"] = relative_error(estimate, truth.frequency_response(frequencies / truth.sample_time))
    return scores


def unseen_fit(model: ARMAX | StateSpace, shift: int, plant: Plant, u: Array, y: Array) -> float:
    """The free run on a second, faultless log from rest. The mean error is left out, since a load would set it."""
    free_run = convolved(delayed(model.impulse_response(len(u)), shift), u - plant.input_level)
    return fit(y, free_run + np.mean(y - free_run, axis=0)) if np.isfinite(free_run).all() else 0.0


def structure_errors(model: ARMAX, truth: ARMAX, wanted: Collection[str]) -> dict[str, float]:
    """‖ξ̂ - ξ‖, which needs the true degree, and the error in the magnitude of the slowest pole."""
    errors = {}
    if model.degree == truth.degree:
        errors["parameter_error"] = float(np.linalg.norm(model.parameters - truth.parameters))
    if "pole_error" in wanted:
        errors["pole_error"] = float(np.abs(model.poles).max(initial=0) - np.abs(truth.poles).max(initial=0))
    return errors


def alarm_scores(changes: Collection[int], plant: Plant, end: int) -> dict[str, float]:
    """Up to `end`: the alarms before the plant first changes, and the samples from then to the next alarm."""
    change = next((k for k, core in enumerate(plant.cores[:end]) if core is not plant.cores[0]), end)
    scores = {"false_alarms": float(sum(sample < change for sample in changes))}
    if change < end:
        scores["detection_delay"] = min(
            (sample - change for sample in changes if change <= sample < end), default=np.inf
        )
    return scores


def verdict_scores(method: Any, truth: StateSpace) -> dict[str, float]:
    """For a batch method with `doubted`, and `intervals` of the first gain and of the slowest time constant."""
    values = {
        "gain": truth.frequency_response([0])[0, 0, 0].real,
        "time_constant": -1 / np.log(np.abs(truth.poles).max()),
    }
    covered = {f"{name}_covered": float(low <= values[name] <= high) for name, (low, high) in method.intervals.items()}
    return covered | {"doubted": float(method.doubted)}
