"""Summaries over seeds. A failed seed is never dropped: it counts as 0 in a share, and else as the worst value."""

from functools import lru_cache
from itertools import permutations
from statistics import NormalDist

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.bench.metrics import SHARES, ZERO_ON_FAILURE
from recursid.bench.results import Results
from recursid.bench.running import OK

_WORST = 1e200  # Stands for infinity, which cannot be interpolated or subtracted.
_RESAMPLES = 1999
_FEWEST_TO_RESAMPLE = 6  # All of n differences lie on one side of their median with chance 2 / 2^n: over 5 % below 6.
_WIDTH = NormalDist().inv_cdf(0.975)


def ranked(rows: pd.DataFrame) -> pd.Series:
    """The values, where a failure is a fit, a coverage or a share of 0, and the largest value of any other metric."""
    return rows["value"].where(rows["status"] == OK, np.where(rows["metric"].isin(ZERO_ON_FAILURE), 0.0, _WORST))


def _unbounded(values: Array) -> Array:
    return np.where(np.abs(values) > np.sqrt(_WORST), np.copysign(np.inf, values), values)


def summary(metrics: pd.DataFrame, swept: list[str]) -> pd.DataFrame:
    """The median, the central 95 % range, the mean, and the counts of seeds and of failures.

    For a share, `low` and `high` are the 95 % interval of the mean.
    """
    keys = ["scenario", *swept, "method", "interval", "metric"]
    groups = metrics.assign(value=ranked(metrics), failed=metrics["status"] != OK).groupby(keys, sort=False)
    values = groups["value"]
    table = pd.DataFrame(
        {
            "median": values.median(),
            "low": values.quantile(0.025),
            "high": values.quantile(0.975),
            "mean": values.mean(),
        }
    )
    table[:] = _unbounded(table.to_numpy())
    table = table.assign(seeds=values.size(), failed=groups["failed"].sum()).reset_index()
    shares = table["metric"].isin(SHARES)
    low, high = wilson(table["mean"][shares].to_numpy(), table["seeds"][shares].to_numpy())
    table.loc[shares, "low"] = low
    table.loc[shares, "high"] = high
    return table


def wilson(share: Array, seeds: Array) -> tuple[Array, Array]:
    """The 95 % interval of a share (Wilson, 1927)."""
    weight = _WIDTH**2 / seeds
    middle = (share + weight / 2) / (1 + weight)
    half = _WIDTH * np.sqrt((share * (1 - share) + weight / 4) / seeds) / (1 + weight)
    return np.clip(middle - half, 0, share), np.clip(middle + half, share, 1)


def as_shown(table: pd.DataFrame) -> pd.DataFrame:
    """The summary as tables and figures show it: with the mean of a share in place of its median."""
    return table.assign(median=table["median"].where(~table["metric"].isin(SHARES), table["mean"]))


def headline_rows(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """The rows of each scenario's headline interval and metric."""
    chosen = [(name, each["interval"], each["metric"]) for name, each in results.study["headlines"].items()]
    return table[pd.MultiIndex.from_frame(table[["scenario", "interval", "metric"]]).isin(chosen)]


def differences(results: Results) -> pd.DataFrame:
    """For each pair, `method` - `other` on the same seed, summed up over the seeds by `paired`."""
    keys, rows = ["scenario", *results.swept, "interval", "metric"], []
    for point, group in headline_rows(results.metrics, results).groupby(keys, sort=False):
        by_seed = group.assign(value=ranked(group)).pivot(index="seed", columns="method", values="value")
        found: dict[tuple[str, str], Array] = {}
        for method, other in permutations(group["method"].unique(), 2):
            if (other, method) in found:
                found[method, other] = -found[other, method][[0, 2, 1]]
            else:
                found[method, other] = paired(str(point[-1]), (by_seed[method] - by_seed[other]).dropna().to_numpy())
            rows.append([*point, method, other, *found[method, other]])
    return pd.DataFrame(rows, columns=[*keys, "method", "other", "difference", "low", "high"])


def paired(metric: str, gaps: Array) -> Array:
    """The median of a metric's paired differences, or the mean for a share, and the ends of its 95 % interval."""
    return paired_mean(gaps) if metric in SHARES else paired_median(gaps)


def paired_mean(gaps: Array) -> Array:
    """For differences of two shares. The interval is that of Agresti and Min (2005): half a count in each cell."""
    if len(gaps) < _FEWEST_TO_RESAMPLE:
        return np.array([np.mean(gaps) if len(gaps) else np.nan, np.nan, np.nan])
    seeds = len(gaps) + 2
    gains = np.sum(gaps > 0) + 0.5
    losses = np.sum(gaps < 0) + 0.5
    middle = (gains - losses) / seeds
    half = _WIDTH * np.sqrt(gains + losses - seeds * middle**2) / seeds
    return np.array([np.mean(gaps), max(middle - half, -1), min(middle + half, 1)])


def paired_median(gaps: Array) -> Array:
    """The median of the paired differences, and the ends of its percentile bootstrap interval."""
    if len(gaps) < _FEWEST_TO_RESAMPLE:
        return _unbounded(np.array([np.median(gaps) if len(gaps) else np.nan, np.nan, np.nan]))
    order, n = np.argsort(gaps), len(gaps)
    below = _draws(n)[order]
    for row in range(1, n):  # Five times as quick as `cumsum` along this axis
        below[row] += below[row - 1]
    medians = np.mean([gaps[order][(below <= rank).sum(axis=0)] for rank in ((n - 1) // 2, n // 2)], axis=0)
    return _unbounded(np.array([np.median(gaps), *np.percentile(medians, [2.5, 97.5])]))


@lru_cache(maxsize=1)
def _draws(n: int) -> np.ndarray:
    """How often each seed is in each resample. All pairs share them, so a median takes a count and no sorting."""
    rng = np.random.default_rng(0)
    counts = [np.bincount(rng.integers(0, n, n), minlength=n).astype(np.int32) for _ in range(_RESAMPLES)]
    return np.column_stack(counts)
