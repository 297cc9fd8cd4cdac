"""Builds every option once, so that a wrong setting stops a study at its start, however seldom it is drawn."""

import json
from contextlib import suppress
from functools import lru_cache

import numpy as np

from recursid.bench.cases import drawn_plant
from recursid.bench.cases.composing import late_by
from recursid.bench.cases.operations import Operation
from recursid.bench.cases.options import built_option
from recursid.bench.cases.paths import Path
from recursid.bench.cases.ranges import Infeasible
from recursid.bench.settings.building import Settings, SettingsError
from recursid.bench.settings.validation import DRAWS, block

_PATH = Path(lags=(10.0,))
_SAMPLES = 100


def check_options(groups: Settings) -> None:
    _check(json.dumps({group: groups[group] for group in DRAWS}))


@lru_cache(maxsize=64)
def _check(settings: str) -> None:
    rng = np.random.default_rng(0)
    plant = drawn_plant.of_paths([[_PATH]], _SAMPLES, rng)
    offered = {"rng": rng, "path": _PATH, "plant": plant, "samples": _SAMPLES, "travel": (-1.0, 1.0)}
    offered |= {"time_scale": plant.time_scale, "dead_time": 0}
    for group, options in json.loads(settings).items():
        if "_target_" in options:
            raise SettingsError(
                f"{group}: an option's file must have its settings under its name, as the shipped ones do"
            )
        for name, option in options.items():
            key = f"{group}.{name}"
            with suppress(Infeasible):
                made = built_option(key, block(key, option), offered)
                if group == "plant":
                    late_by(key, option, 1, _PATH.time_scale, rng)
                if group == "operation":
                    _check_signal(key, made, rng)


def _check_signal(key: str, operation: Operation, rng: np.random.Generator) -> None:
    """An operation reads some of its settings only when it draws its signal."""
    try:
        operation.reference(rng)
    except ValueError as error:
        raise SettingsError(f"{key}.{error}") from None
