"""The group `operation`: what moves the inputs, by hand or under control."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases import signals
from recursid.bench.cases.controllers import PI, ByHand, Cascade, Controller, Thermostat, tuned_pi
from recursid.bench.cases.drawn_plant import DrawnPlant
from recursid.bench.cases.ranges import Infeasible, Range, either_sign, happens, log_uniform, uniform, whole

Signal = Callable[[Generator], Array]


@dataclass(frozen=True)
class Operation:
    """`reference` draws the inputs of an open loop or the set points of a closed one, as (samples, channels).

    With `same_sample` the controller sees y_k before it sets u_k. Otherwise it sees y_(k-1).
    """

    reference: Signal
    controller: Controller = field(default_factory=ByHand)
    same_sample: bool = False
    labels: dict[str, str] = field(default_factory=dict)


def steps(rng: Generator, plant: DrawnPlant, samples: int, hold: Range) -> Operation:
    """Random levels, each held for about `hold` time scales."""
    length = plant.time_scale * log_uniform("hold", hold, rng)
    return _by_hand(plant, lambda rng: signals.steps(samples, length, rng))


def bump(plant: DrawnPlant, samples: int) -> Operation:
    """One step, and one step back."""

    def signal(rng: Generator) -> Array:
        share = np.arange(samples) / samples
        is_up = (share >= rng.uniform(0.05, 0.3)) & (share < rng.uniform(0.5, 0.7))
        return np.where(is_up, either_sign(rng) * rng.uniform(0.5, 1), 0.0)

    return _by_hand(plant, signal)


def sweep(plant: DrawnPlant, samples: int, longest: Range, shortest: Range) -> Operation:
    """A sine whose period falls by the same factor in each sample, from `longest` time scales to `shortest` samples."""

    def signal(rng: Generator) -> Array:
        first = min(plant.time_scale * log_uniform("longest", longest, rng), samples)
        periods = np.geomspace(first, log_uniform("shortest", shortest, rng), samples)
        return 0.5 * either_sign(rng) * np.sin(2 * np.pi * (np.cumsum(1 / periods) - 1 / first))

    return _by_hand(plant, signal)


def pulses(plant: DrawnPlant, samples: int, count: Range, width: Range) -> Operation:
    """A few pulses in one direction, each `width` time scales long."""

    def signal(rng: Generator) -> Array:
        u = np.zeros(samples)
        for start in rng.uniform(0.05, 0.85, whole("count", count, rng, 1)) * samples:
            length = max(plant.time_scale * log_uniform("width", width, rng), 1)
            u[int(start) : int(start + length)] = rng.uniform(0.5, 1)
        return u

    return _by_hand(plant, signal)


def pi_loop(
    rng: Generator,
    plant: DrawnPlant,
    samples: int,
    changes: int | str,
    slow: Range,
    fast: Range,
    same_sample: float,
) -> Operation:
    """`changes` of the set point are a number, or `many`. Half of the loops are slow and half are fast.

    `slow` and `fast` are the bandwidths, in radians in a time scale.
    """
    prompt = _acts_at_once(plant, same_sample, rng)
    speed, span = ("slow", slow) if rng.random() < 0.5 else ("fast", fast)
    controller = tuned_pi(plant, moved_inputs(plant), log_uniform(speed, span, rng) / plant.time_scale, prompt)
    hold = plant.time_scale * rng.uniform(2, 6)

    def set_point(rng: Generator) -> Array:
        if changes == "many":
            return signals.steps(samples, hold, rng)
        return signals.few_steps(samples, whole("changes", changes, rng), rng)  # type: ignore[arg-type]

    return _in_a_loop(plant, set_point, controller, prompt, tuning=speed)


def cascade(
    rng: Generator, plant: DrawnPlant, samples: int, bandwidth: Range, outer_lag: Range, same_sample: float
) -> Operation:
    """The outer plant is a lag of `outer_lag` time scales, with a wandering load and a set point that changes twice."""
    prompt = _acts_at_once(plant, same_sample, rng)
    loops = moved_inputs(plant)
    inner = tuned_pi(plant, loops, log_uniform("bandwidth", bandwidth, rng) / plant.time_scale, prompt)
    lag = (plant.time_scale + plant.dead_time) * log_uniform("outer_lag", outer_lag, rng)
    controller = Cascade(inner, PI(np.ones(loops), np.full(loops, lag)), lag)

    def set_point_less_load(rng: Generator) -> Array:
        return signals.few_steps(samples, 2, rng) - 0.1 * signals.wandering(samples, rng)

    return _in_a_loop(plant, set_point_less_load, controller, prompt)


def thermostat(rng: Generator, plant: DrawnPlant, samples: int, band: Range, same_sample: float) -> Operation:
    """On and off, `band` of the output's range above and below a set point that changes four times."""
    prompt = _acts_at_once(plant, same_sample, rng)
    loops = moved_inputs(plant)
    directions = np.sign(plant.model.step_response(plant.horizon)[-1].diagonal())
    controller = Thermostat(0.5 * directions, uniform("band", band, rng) * plant.sizes[:loops])
    return _in_a_loop(plant, lambda rng: 0.4 * signals.few_steps(samples, 4, rng), controller, prompt)


def moved_inputs(plant: DrawnPlant) -> int:
    return min(plant.n_inputs, plant.n_outputs)


def _acts_at_once(plant: DrawnPlant, chance: float, rng: Generator) -> bool:
    """It cannot if y_k depends on u_k."""
    return happens("same_sample", chance, rng) and plant.delay > 0


def _by_hand(plant: DrawnPlant, signal: Signal) -> Operation:
    if plant.is_unstable:
        raise Infeasible("an unstable plant needs a controller")
    return Operation(lambda rng: np.column_stack([signal(rng) for _ in range(moved_inputs(plant))]))


def _in_a_loop(plant: DrawnPlant, set_point: Signal, controller: Controller, prompt: bool, **labels: str) -> Operation:
    def reference(rng: Generator) -> Array:
        return np.column_stack([size * set_point(rng) for size in plant.sizes[: moved_inputs(plant)]])

    labels["controller"] = "same_sample" if prompt else "next_sample"
    return Operation(reference, controller, prompt, labels)
