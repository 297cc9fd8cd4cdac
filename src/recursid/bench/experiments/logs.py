"""The log that a method is given, and the truth that it is scored against."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.bench.plants.measured import Measured
from recursid.bench.plants.plant import Plant
from recursid.bench.settings.building import Settings, SettingsError, build

Streams = Callable[[str], np.random.Generator]


@dataclass(frozen=True)
class Log:
    u: Array
    y: Array  # As it was logged, with its faults
    true_y: Array  # As a sound sensor would have read it
    load: Array


def logged(plant: Plant | Measured, reference: Array, faults: dict[str, Any], rng: Streams) -> Log:
    samples = len(reference)
    unit = plant.noise_deviation if faults else np.zeros(plant.n_outputs)
    load = fault_loads((samples, plant.n_outputs), faults, unit, rng)
    if isinstance(plant, Measured):
        u, true_y = plant.u[:samples], plant.y[:samples] + load
    else:
        u, true_y = plant.simulate(reference, rng("noise").normal(size=(samples, plant.n_errors)), load)
    y = true_y.copy()
    spoil(y, faults, unit, rng)
    return Log(u, y, true_y, load)


def built_faults(cell: Settings) -> dict[str, Any]:
    faults = {name: build(f"fault.{name}", settings, {}) for name, settings in cell["fault"].items()}
    for name, fault in faults.items():
        if not (hasattr(fault, "spoil") or hasattr(fault, "load")):
            raise SettingsError(f"fault.{name} has no spoil or load")
    return faults


def fault_loads(shape: tuple[int, int], faults: dict[str, Any], unit: Array, rng: Streams) -> Array:
    load = np.zeros(shape)
    for name, fault in faults.items():
        if hasattr(fault, "load"):
            load += fault.load(shape, unit, rng(f"load {name}"))
    return load


def spoil(y: Array, faults: dict[str, Any], unit: Array, rng: Streams) -> None:
    """Each fault has a random stream of its own, so it falls on the same samples whatever it is combined with."""
    for name, fault in faults.items():
        if hasattr(fault, "spoil"):
            fault.spoil(y, unit, rng(f"fault {name}"))


def interpolated(signal: Array) -> Array:
    """With straight lines across its gaps, which is how a batch method gets its training samples."""
    filled, samples = signal.copy(), np.arange(len(signal))
    for channel in filled.T:
        if (missing := np.isnan(channel)).any():
            channel[missing] = np.interp(samples[missing], samples[~missing], channel[~missing])
    return filled
