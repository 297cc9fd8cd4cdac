"""The group `channels`: the paths between all inputs and outputs, around the one that `plant` has drawn."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases import signals
from recursid.bench.cases.paths import Path
from recursid.bench.cases.ranges import Range, either_sign, log_uniform, uniform, whole

_MOST_INPUTS = 6


@dataclass(frozen=True)
class FurtherInput:
    """An input that the operation does not move. It is its own `signal` plus `follows` times the first input."""

    signal: Callable[[int, Generator], Array]
    follows: float = 0.0


@dataclass(frozen=True)
class Channels:
    """`paths` is by output and then by input. The operation moves one input for each output, and those come first."""

    paths: list[list[Path]]
    further: list[FurtherInput] = field(default_factory=list)


def single(path: Path) -> Channels:
    return Channels([[path]])


def several(rng: Generator, path: Path, inputs: Range, gain: Range) -> Channels:
    """Each further input makes steps, and has `gain` times the gain of the first."""
    others = [_beside(path, gain, rng) for _ in range(whole("inputs", inputs, rng, 2, _MOST_INPUTS) - 1)]
    return Channels([[path, *others]], [_stepping(other, 1.0) for other in others])


def idle(rng: Generator, path: Path) -> Channels:
    """The second input makes steps, and has no effect."""
    return Channels([[path, _beside(path, 0.0, rng)]], [_stepping(path, 1.0)])


def together(rng: Generator, path: Path, gain: Range, own: Range) -> Channels:
    """The second input follows the first, but for steps of its own that are `own` times the usual size."""
    other = _beside(path, gain, rng)
    further = _stepping(other, log_uniform("own", own, rng))
    return Channels([[path, other]], [replace(further, follows=1.0)])


def weather(rng: Generator, path: Path, gain: Range, day: Range) -> Channels:
    """The second input is the outdoor temperature: a daily cycle, and days that differ."""
    length = log_uniform("day", day, rng)

    def signal(samples: int, rng: Generator) -> Array:
        fronts = signals.of_unit_spread(signals.lagged(rng.normal(size=samples), length))
        return 0.2 * (signals.daily(samples, length, rng) + fronts)

    return Channels([[path, _beside(path, gain, rng)]], [FurtherInput(signal)])


def coupled(rng: Generator, path: Path, coupling: Range) -> Channels:
    """Two inputs and two outputs. Each input acts on the other's output with `coupling` times the gain."""
    second = _beside(path, [0.5, 1.5], rng)
    return Channels([[path, _beside(path, coupling, rng)], [_beside(second, coupling, rng), second]])


def _beside(path: Path, gain: Range, rng: Generator) -> Path:
    """One or two lags of its own, of about the time scale of `path`."""
    slow = path.time_scale * log_uniform("slow", [0.3, 1.5], rng)
    lags = (slow, slow * rng.uniform(0.1, 0.5))[: rng.integers(1, 3)]
    return Path(gain=path.gain * either_sign(rng) * uniform("gain", gain, rng), lags=lags)


def _stepping(path: Path, size: float) -> FurtherInput:
    return FurtherInput(lambda samples, rng: size * signals.steps(samples, 3 * path.time_scale, rng))


def further_signals(further: list[FurtherInput], samples: int, rng: Generator) -> Array:
    columns = [each.signal(samples, rng) for each in further]
    return np.reshape(columns, (len(further), samples)).T
