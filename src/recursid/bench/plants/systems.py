"""The plants of conf/system that are more than one model."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from recursid._arrays import count, fraction, matrix, number, positive, vector
from recursid._limits import check_memory
from recursid.bench.plants.plant import Plant, as_plant
from recursid.models.forms import ARMAX, StateSpace

_NUMBERS_PER_MODEL = 200  # What a small model weighs, with the overhead of its arrays


def two_tanks(
    samples: int,
    volumes: list[float],
    flow: float,
    flow_slope: float,
    process_noise: float,
    measurement_noise: float,
    offset: float,
    sample_time: float,
) -> Plant:
    """(21) and (22) of Grøtli, Haring and Fossøy, with F/V2 for the misprinted entry. F gains `flow_slope` a sample."""
    from scipy.linalg import expm

    first, second = (positive("volumes", volume) for volume in vector("volumes", volumes, 2))
    if flow_slope:
        check_memory(_NUMBERS_PER_MODEL * samples, samples=samples)
    flows = positive("flow", flow) + number("flow_slope", flow_slope) * np.arange(samples if flow_slope else 1)
    if flows[-1] <= 0:
        raise ValueError(f"flow_slope of {flow_slope} stops the flow before the last sample")
    rates = np.array([[-1 / first, 0, 1 / first], [1 / second, -1 / second, 0], [0, 0, 0]])  # [A B] for F = 1
    noise: dict[str, Any] = {
        "state_noise_gain": [[positive("process_noise", process_noise, or_zero=True), 0], [0, 0]],
        "noise_gain": [0, positive("measurement_noise", measurement_noise)],
        "output_bias": [number("offset", offset)],
    }
    steps = expm(positive("sample_time", sample_time) * flows[:, None, None] * rates)
    return Plant([StateSpace(step[:2, :2], step[:2, 2:], [0, 1], sample_time=sample_time, **noise) for step in steps])


def closed_loop(model: Any, gain: Any) -> Plant:
    """`model` under u[k] = r[k] - gain · y[k-1], where r is the study's input."""
    plant = as_plant(model)
    return replace(plant, feedback=matrix("gain", gain, plant.n_inputs, plant.n_outputs))


def abrupt_change(samples: int, before: Any, after: Any, at: float) -> Plant:
    """One model, and from the share `at` of the record on another. The state carries over."""
    check_memory(_NUMBERS_PER_MODEL * samples, samples=samples)
    if not isinstance(before, StateSpace | ARMAX) or not isinstance(after, StateSpace | ARMAX):
        before, after = as_plant(before).models[0], as_plant(after).models[0]
    return as_plant([before] * round(fraction("at", at) * samples) + [after])


def random_stable(
    rng: Generator, max_order: int, max_channels: int, max_radius: float, noise: list[float]
) -> StateSpace:
    """Another plant for each seed. Process and measurement noise are log-uniform over `noise`, and colour e."""
    order = int(rng.integers(1, count("max_order", max_order, 1, 1000) + 1))
    n_inputs, n_outputs = rng.integers(1, count("max_channels", max_channels, 1, 1000) + 1, size=2)
    A = rng.normal(size=(order, order))
    A *= fraction("max_radius", max_radius) * np.sqrt(rng.uniform()) / np.abs(np.linalg.eigvals(A)).max()
    limits = np.log([positive("noise", limit) for limit in vector("noise", noise, 2)])
    process, measurement = np.exp(rng.uniform(limits[0], limits[1], size=2))
    return StateSpace(
        A,
        rng.normal(size=(order, n_inputs)),
        rng.normal(size=(n_outputs, order)),
        state_noise_gain=process * np.eye(order, order + n_outputs),
        noise_gain=measurement * np.eye(n_outputs, order + n_outputs, order),
    )
