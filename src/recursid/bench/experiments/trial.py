"""One method on one seed: what every experiment has in common."""

import zlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from recursid._arrays import Array
from recursid.bench.clock import Clock
from recursid.bench.randomness import globals_were_used, seed_globals
from recursid.bench.settings.building import Settings, SettingsError, build, takes_rng


@dataclass
class Outcome:
    """`scores` is by interval and then metric. None in place of an interval's scores means that it diverged."""

    scores: dict[str, dict[str, float] | None]
    curves: dict[str, Array] = field(default_factory=dict)
    seconds: float = float("nan")


def stream(seed: int, purpose: str) -> np.random.Generator:
    """It depends on the seed and the purpose alone, so every method and setting sees the same."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def built_input(cell: Settings, samples: int, channels: int, rng: np.random.Generator) -> Array:
    signal = np.asarray(build("input", cell["input"], {"samples": samples, "channels": channels, "rng": rng}), float)
    if signal.shape != (samples, channels):
        raise SettingsError(f"input must give shape {(samples, channels)}, got {signal.shape}")
    return signal


class Trial(ABC):
    """A subclass builds all its parts when it is made, so that making one checks the settings."""

    METRICS: ClassVar[tuple[str, ...]]
    varies = True  # With the seed

    def __init__(self, cell: Settings, seed: int) -> None:
        self.cell, self.seed, self.samples = cell, seed, cell["samples"]
        self.intervals = {name: slice(first, last + 1) for name, (first, last) in cell["intervals"].items()}
        noise = cell["noise"]
        self.process_noise, self.measurement_noise = (noise["level"] * noise[key] for key in ("process", "measurement"))
        self.is_random = False  # Whether the method draws numbers, so that it varies even on a log that does not
        self._seeded_for: str | None = None
        self._clock = Clock(cell["time_limit"])

    @abstractmethod
    def run(self) -> Outcome: ...

    def conduct(self) -> Outcome:
        """`run`, with the global generators seeded and within the time limit."""
        self._note_draws()
        self.make_log()
        self._seed_globals("run")
        with self._clock.running():
            outcome = self.run()
        self._note_draws()
        if not self.cell["curves"]:  # The trial's own cell decides, since a log that is drawn short keeps none.
            outcome.curves = {}
        return outcome

    def _seed_globals(self, purpose: str) -> None:
        seed_globals(self.seed, purpose)
        self._seeded_for = purpose

    def _note_draws(self) -> None:
        if self._seeded_for and not self.varies:
            self.is_random |= globals_were_used(self.seed, self._seeded_for)

    def caution(self) -> str | None:
        """What is unfair to the method in its settings, as the rest of a sentence that starts with its name."""
        return None

    def make_log(self) -> None:  # noqa: B027
        """Do what `run` would otherwise do on first use, and is no part of the method's time."""

    def rng(self, purpose: str) -> np.random.Generator:
        return stream(self.seed, purpose)

    def build_system(self, rng: np.random.Generator, kind: type = object) -> Any:
        system = build("system", self.cell["system"], {"samples": self.samples, "rng": rng})
        if not isinstance(system, kind):
            raise SettingsError(f"system must be a {kind.__name__} for experiment {self.cell['experiment']}")
        return system

    def build_input(self, channels: int, purpose: str = "input") -> Array:
        return built_input(self.cell, self.samples, channels, self.rng(purpose))

    def build_estimator(self, offered: Settings, plant: Any, *needs: str) -> Any:
        """The method, which must have one of the attributes `needs`."""
        key = f"estimator.{self.cell['method']}"
        settings = {name: value for name, value in self.cell["estimator"].items() if name != "prepare"}
        if takes_rng(key, settings):
            self.is_random = True
            offered = offered | {"rng": self.rng("method")}
        self._seed_globals("constructor")
        with self._clock.running():
            estimator = build(key, settings, offered, plant)
        if not any(hasattr(type(estimator), name) for name in needs):
            raise SettingsError(f"{key} has no {' or '.join(needs)}, which experiment {self.cell['experiment']} needs")
        return estimator
