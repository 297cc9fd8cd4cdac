"""Chooses the settings listed under a method's `tune`, on seeds that are never reported."""

import numpy as np

from recursid.bench.experiments import EXPERIMENTS
from recursid.bench.settings.building import Settings, SettingsError
from recursid.bench.settings.validation import grid


def candidates(cell: Settings) -> list[tuple[Settings, Settings]]:
    """Each choice with its cell. A method without `tune` has the one empty choice."""
    estimator, key = dict(cell["estimator"]), f"estimator.{cell['method']}.tune"
    axes = estimator.pop("tune", {})
    if axes and cell["experiment"] != "prediction":
        raise SettingsError(f"{key} works only with experiment prediction")
    return [(chosen, cell | {"estimator": estimator | chosen}) for chosen in grid(key, axes)]


def tuned(cell: Settings) -> tuple[Settings, Settings]:
    """The candidate with the least median error, relative to the oracle, on the interval that ends last."""
    choices = candidates(cell)
    if len(choices) == 1:
        return choices[0]
    first, interval = (
        cell["tuning"]["first_seed"],
        max(cell["intervals"], key=lambda name: cell["intervals"][name][::-1]),
    )

    def error(candidate: Settings, seed: int) -> float:
        try:
            scores = EXPERIMENTS[cell["experiment"]](candidate, seed).run().scores[interval]
        except Exception:
            return np.inf
        return scores["relative_error"] if scores else np.inf

    seeds = range(first, first + cell["tuning"]["seeds"])
    return min(choices, key=lambda choice: float(np.median([error(choice[1], seed) for seed in seeds])))
