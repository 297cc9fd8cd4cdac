"""The log that a method is given, and the truth that it is scored against."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.bench.plants.measured import Measured
from recursid.bench.plants.plant import Plant

Streams = Callable[[str], np.random.Generator]


@dataclass(frozen=True)
class Log:
    u: Array
    y: Array  # As it was logged, with its faults
    true_y: Array  # As a sound sensor would have read it
    load: Array


def logged(plant: Plant | Measured, reference: Array, faults: dict[str, Any], rng: Streams) -> Log:
    """Each fault has a random stream of its own, so it falls on the same samples whatever it is combined with."""
    samples, load = len(reference), np.zeros((len(reference), plant.n_outputs))
    for name, fault in faults.items():
        if hasattr(fault, "load"):
            load += fault.load(load.shape, plant.noise_deviation, rng(f"load {name}"))
    if isinstance(plant, Measured):
        u, true_y = plant.u[:samples], plant.y[:samples] + load
    else:
        u, true_y = plant.simulate(reference, rng("noise").normal(size=(samples, plant.n_errors)), load)
    y = true_y.copy()
    for name, fault in faults.items():
        if hasattr(fault, "spoil"):
            fault.spoil(y, plant.noise_deviation, rng(f"fault {name}"))
    return Log(u, y, true_y, load)


def interpolated(signal: Array) -> Array:
    """With straight lines across its gaps, which is how a batch method gets its training samples."""
    filled, samples = signal.copy(), np.arange(len(signal))
    for channel in filled.T:
        if (missing := np.isnan(channel)).any():
            channel[missing] = np.interp(samples[missing], samples[~missing], channel[~missing])
    return filled
