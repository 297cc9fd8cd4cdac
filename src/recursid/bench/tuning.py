"""Chooses the settings listed under a method's `tune`, on data that are never scored."""

import numpy as np

from recursid.bench.attempts import Attempts, Failure
from recursid.bench.metrics import HIGHER_IS_BETTER, SHARES
from recursid.bench.plants.measured import is_measured
from recursid.bench.settings.building import Settings, SettingsError
from recursid.bench.settings.validation import grid


def candidates(cell: Settings) -> list[tuple[Settings, Settings]]:
    """Each choice with its cell. A method without `tune` has the one empty choice."""
    estimator, key = dict(cell["estimator"]), f"estimator.{cell['method']}.tune"
    axes = estimator.pop("tune", {})
    if axes and cell["experiment"] != "prediction":
        raise SettingsError(f"{key} works only with experiment prediction")
    return [(chosen, cell | {"estimator": estimator | chosen}) for chosen in grid(key, axes)]


def tuned(cell: Settings, attempts: Attempts) -> tuple[Settings, Settings]:
    """The candidate with the best `rank` by the metric `tuned_by`, on the last interval of the tuning seeds.

    A measured record has no other seeds, so its training part stands in: two thirds to learn from, and one to score.
    """
    choices = candidates(cell)
    if len(choices) == 1:
        return choices[0]
    first, metric = cell["tuning"]["first_seed"], cell["tuned_by"]
    seeds, interval = (
        range(first, first + cell["tuning"]["seeds"]),
        max(cell["intervals"].values(), key=lambda e: e[::-1]),
    )
    changes: Settings = {"metrics": [metric], "curves": False}
    if is_measured(cell["system"]):
        seeds, interval = seeds[:1], [2 * cell["training"] // 3, cell["training"] - 1]
        changes |= {"samples": cell["training"], "training": interval[0]}
    changes["intervals"] = {"tuning": interval}

    def loss(candidate: Settings, seed: int) -> float | None:
        """None on a seed where the metric is not scored."""
        outcome = attempts.attempt(candidate | changes, seed).result
        if isinstance(outcome, Failure):
            return np.inf
        scores = outcome.scores["tuning"]
        if scores is None:
            return np.inf
        if metric not in scores:
            return None
        value = scores[metric]
        return float(np.nan_to_num(-value if metric in HIGHER_IS_BETTER else value, nan=np.inf, posinf=np.inf))

    def ranked(choice: tuple[Settings, Settings]) -> tuple[int, float]:
        losses = (loss(choice[1], seed) for seed in seeds)
        return rank(metric, [each for each in losses if each is not None] or [np.inf] * len(seeds))

    return min(choices, key=ranked)


def rank(metric: str, losses: list[float]) -> tuple[int, float]:
    """Lower is better. The loss of a failed seed is infinite.

    A share is ranked by its mean, with a failure as the worst share. Any other metric is ranked by the number of
    failures, and then by its median.
    """
    if metric in SHARES:
        worst = 0.0 if metric in HIGHER_IS_BETTER else 1.0
        return 0, float(np.mean(np.minimum(losses, worst)))
    return losses.count(np.inf), float(np.median(losses))
