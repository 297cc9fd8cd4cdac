"""Scores a method's model against the plant that was simulated."""

from collections.abc import Collection

import numpy as np

from recursid._arrays import Array, Integers
from recursid.bench.plants.plant import Plant
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import convolved, delayed_inputs, frequency_grid, relative_error
from recursid.scores.predictions import fit


def response_errors(
    model: ARMAX | StateSpace, shifts: Integers, truth: StateSpace, horizon: int, wanted: Collection[str]
) -> dict[str, float]:
    """`model` comes after inputs that were shifted by `shifts` samples. `truth` has the plant's dead times."""
    scores = {}
    if "step_error" in wanted:
        estimate = delayed_inputs(model.step_response(horizon), shifts)
        scores["step_error"] = relative_error(estimate, truth.step_response(horizon))
    if "frequency_error" in wanted:
        frequencies = frequency_grid(horizon - int(truth.delay.max()))
        late = np.exp(-1j * np.outer(frequencies, shifts))[:, None, :]
        estimate = late * model.frequency_response(frequencies / model.sample_time)
        scores["frequency_error"] = relative_error(estimate, truth.frequency_response(frequencies / truth.sample_time))
    return scores


def free_run(model: ARMAX | StateSpace, shifts: Integers, u: Array) -> Array:
    """From rest, in deviations from the levels."""
    return convolved(delayed_inputs(model.impulse_response(len(u)), shifts), u)


def unseen_scores(model: ARMAX | StateSpace, shifts: Integers, u: Array, y: Array) -> dict[str, float]:
    """The free run on a second, faultless log from rest. The mean error is left out, since a load would set it."""
    simulated = free_run(model, shifts, u)
    if not np.isfinite(simulated).all():
        return {"free_run_fit": 0.0, "free_run_rmse": np.inf}
    return free_run_scores(y, simulated + np.mean(y - simulated, axis=0))


def free_run_scores(y: Array, simulated: Array) -> dict[str, float]:
    """The fit stops at 0, so only the RMS error tells poor simulations apart."""
    errors = (y - simulated)[np.isfinite(y)]
    return {"free_run_fit": fit(y, simulated), "free_run_rmse": float(np.sqrt(np.mean(errors**2)))}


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


def interval_scores(intervals: dict[str, tuple[float, float]], truth: StateSpace) -> dict[str, float]:
    """For a method's `intervals` of the first gain and of the slowest time constant. An integrator has neither."""
    radius = np.abs(truth.poles).max()
    if np.isclose(radius, 1, rtol=0, atol=1e-9):
        return {}
    values = {"gain": truth.frequency_response([0])[0, 0, 0].real, "time_constant": -1 / np.log(radius)}
    return {f"{name}_covered": float(low <= values[name] <= high) for name, (low, high) in intervals.items()}
