"""Picks one option of each group, and builds it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from recursid._arrays import positive
from recursid.bench.cases.actuators import Linear
from recursid.bench.cases.channels import Channels
from recursid.bench.cases.disturbances import SensorNoise
from recursid.bench.cases.operations import Operation
from recursid.bench.cases.paths import Path
from recursid.bench.cases.recorders import Sound
from recursid.bench.settings.building import Settings, SettingsError, build
from recursid.bench.settings.validation import DRAWS, block

_KINDS = {
    "plant": Path,
    "channels": Channels,
    "operation": Operation,
    "disturbance": SensorNoise,
    "actuator": Linear,
    "logging": Sound,
}
_PLANT_TRIES = 10  # Attempts that keep the plant, so that one that suits few operations is not drawn less often


class Picks:
    """One attempt at a seed's case. Each group has random streams of its own, so a sweep of one leaves the others."""

    def __init__(self, groups: Settings, streams: Callable[[str], Generator], attempt: int) -> None:
        self.groups, self._streams, self._attempt = groups, streams, attempt
        self.names = {group: self._pick(group) for group in DRAWS if groups[group]}

    def rng(self, group: str, purpose: str = "settings") -> Generator:
        attempt = self._attempt // _PLANT_TRIES if group == "plant" else self._attempt
        return self._streams(f"{group} {purpose} {attempt}")

    def key(self, group: str) -> str:
        return f"{group}.{self.names[group]}"

    def settings(self, group: str) -> Settings:
        return self.groups[group][self.names[group]]

    def built(self, group: str, otherwise: Any = None, **offered: Any) -> Any:
        """The option that was picked, or `otherwise` if the study draws nothing from the group."""
        if group not in self.names:
            return otherwise
        return built_option(self.key(group), self.settings(group), offered | {"rng": self.rng(group)})

    def _pick(self, group: str) -> str:
        options = self.groups[group]
        weights = np.array([_weight(f"{group}.{name}", option) for name, option in options.items()])
        if not weights.any():
            raise SettingsError(f"{group}: at least one option must have a weight above 0")
        return list(options)[self.rng(group, "option").choice(len(weights), p=weights / weights.sum())]


def built_option(key: str, option: Settings, offered: Settings) -> Any:
    """`key` is GROUP.NAME."""
    group = key.partition(".")[0]
    drawn_apart = ("weight", "dead_time") if group == "plant" else ("weight",)
    made = build(key, {name: value for name, value in option.items() if name not in drawn_apart}, offered)
    kind = _KINDS[group]
    if not isinstance(made, kind):
        raise SettingsError(f"{key} must give a {kind.__module__}.{kind.__name__}")
    return made


def _weight(key: str, option: Any) -> float:
    return positive(f"{key}.weight", block(key, option).get("weight", 1), or_zero=True)
