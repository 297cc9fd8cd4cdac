"""Chooses the settings listed under a method's `tune`, on data that are never scored."""

from typing import NamedTuple

import numpy as np

from recursid.bench.attempts import Attempts, Failure
from recursid.bench.metrics import HIGHER_IS_BETTER, SHARES
from recursid.bench.plants.measured import is_measured
from recursid.bench.settings.building import Settings, SettingsError
from recursid.bench.settings.validation import grid


class Tuned(NamedTuple):
    chosen: Settings
    cell: Settings
    metric: str | None  # By which it was chosen. None if no metric was scored.


def candidates(cell: Settings) -> list[tuple[Settings, Settings]]:
    """Each choice with its cell. A method without `tune` has the one empty choice."""
    estimator, key = dict(cell["estimator"]), f"estimator.{cell['method']}.tune"
    axes = estimator.pop("tune", {})
    if axes and cell["experiment"] != "prediction":
        raise SettingsError(f"{key} works only with experiment prediction")
    return [(chosen, cell | {"estimator": estimator | chosen}) for chosen in grid(key, axes)]


def tuned(cell: Settings, attempts: Attempts) -> Tuned:
    """The candidate with the best `rank` by the metric `tuned_by`, or by `rmse` if the method does not get that."""
    choices = candidates(cell)
    if len(choices) == 1:
        return Tuned(*choices[0], cell["tuned_by"])
    for metric in dict.fromkeys([cell["tuned_by"], "rmse"]):
        losses = [_losses(candidate, metric, attempts) for _, candidate in choices]
        if any(losses):
            all_failed = [np.inf] * cell["tuning"]["seeds"]
            ranks = [rank(metric, each or all_failed) for each in losses]
            return Tuned(*choices[ranks.index(min(ranks))], metric)
    return Tuned(*choices[0], None)


def _losses(cell: Settings, metric: str, attempts: Attempts) -> list[float]:
    """On the last interval of each tuning seed on which the metric is scored.

    A measured record has no other seeds, so its training part stands in: two thirds to learn from, and one to score.
    """
    first = cell["tuning"]["first_seed"]
    seeds = range(first, first + cell["tuning"]["seeds"])
    interval = max(cell["intervals"].values(), key=lambda ends: ends[::-1])
    changes: Settings = {"metrics": [metric], "curves": False}
    if is_measured(cell["system"]):
        seeds = seeds[:1]
        interval = [2 * cell["training"] // 3, cell["training"] - 1]
        changes |= {"samples": cell["training"], "training": interval[0]}
    changes["intervals"] = {"tuning": interval}

    losses = []
    for seed in seeds:
        outcome = attempts.attempt(cell | changes, seed).result
        scores = None if isinstance(outcome, Failure) else outcome.scores["tuning"]
        if scores is None:
            losses.append(np.inf)
        elif metric in scores:
            loss = -scores[metric] if metric in HIGHER_IS_BETTER else scores[metric]
            losses.append(float(np.nan_to_num(loss, nan=np.inf, posinf=np.inf)))
    return losses


def rank(metric: str, losses: list[float]) -> tuple[int, float]:
    """Lower is better. The loss of a failed seed is infinite.

    A share is ranked by its mean, with a failure as the worst share. Any other metric is ranked by the number of
    failures, and then by its median.
    """
    if metric in SHARES:
        worst = 0.0 if metric in HIGHER_IS_BETTER else 1.0
        return 0, float(np.mean(np.minimum(losses, worst)))
    return losses.count(np.inf), float(np.median(losses))
