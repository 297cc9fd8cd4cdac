"""Pairs the scores of A and B. A failed seed stays in, with the value that `statistics.ranked` gives it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from recursid.bench import statistics
from recursid.bench.comparison.folders import Stored
from recursid.bench.metrics import HIGHER_IS_BETTER, LOWER_IS_BETTER, SHARES
from recursid.bench.settings.building import Settings

_ROUND_OFF = 1e-9  # Two scores that differ by less than this share count as equal.
_FIGURES = ["seeds", "a", "b", "failed_a", "failed_b", "difference", "low", "high", "verdict"]


class Pairing:
    """`first` and `second` have the scores that both folders have, row for row."""

    def __init__(self, first: Stored, second: Stored) -> None:
        self.stored = first, second
        self.swept = list(dict.fromkeys(first.swept + second.swept))
        self.keys = ["scenario", *self.swept, "method", "interval", "metric"]
        self._whole = self._indexed(first), self._indexed(second)
        shared = self._whole[0].index[self._whole[0].index.isin(self._whole[1].index)]
        self.first, self.second = (table.loc[shared].reset_index() for table in self._whole)

    def _indexed(self, stored: Stored) -> pd.DataFrame:
        unswept = {key: "" for key in self.swept if key not in stored.swept}
        return stored.metrics.assign(**unswept).set_index([*self.keys, "seed"])

    def headlines(self, metric: str | None) -> pd.Series:
        """Whether each paired score has its scenario's headline interval, and `metric` or else the headline's."""
        shown = pd.Series(False, self.first.index)
        for scenario, rows in self.first.groupby("scenario", sort=False):
            rows = rows[rows["metric"] == (metric or self._preferred("metric", str(scenario), rows))]
            if len(rows):
                shown[rows.index] = rows["interval"] == self._preferred("interval", str(scenario), rows)
        return shown

    def _preferred(self, key: str, scenario: str, rows: pd.DataFrame) -> str:
        """What B's settings would put first, or else A's, among the metrics or intervals that were paired."""
        present = list(rows[key].unique())
        wishes = [name for stored in self.stored[::-1] for name in _wishes(stored.settings or {}, key, scenario)]
        return next((name for name in wishes if name in present), present[0 if key == "metric" else -1])

    def differences(self, picked: pd.Series | None = None) -> pd.DataFrame:
        """A row for each series of seeds among the `picked` scores. The default is all."""
        first, second = (table if picked is None else table[picked] for table in (self.first, self.second))
        in_a, in_b = (statistics.as_shown(statistics.summary(table, self.swept)) for table in (first, second))
        before = statistics.ranked(first)
        gaps = statistics.ranked(second) - before
        pairs = pd.DataFrame(
            {
                "a": first["value"],
                "b": second["value"],
                "gap": gaps.where(gaps.abs() > _ROUND_OFF * before.abs(), 0.0),
            }
        )
        groups = pairs.groupby([first[key] for key in self.keys], sort=False)
        rows = [_compared(point[-1], own) for point, own in groups]
        paired = pd.DataFrame(rows, columns=["difference", "low", "high", "verdict"])
        sides = {"a": in_a["median"], "b": in_b["median"], "failed_a": in_a["failed"], "failed_b": in_b["failed"]}
        return in_a.assign(**sides, **paired)[self.keys + _FIGURES]

    def unpaired(self, side: int) -> tuple[dict[str, list[Any]], pd.DataFrame]:
        """The names and seeds that only A (0) or only B (1) has, and its other scores without a partner."""
        own, other = self._whole[side], self._whole[1 - side]
        rest = own.index[~own.index.isin(other.index)].to_frame(index=False)
        alone = {}
        for key in rest.columns:
            is_alone = ~rest[key].isin(other.index.unique(key))
            if is_alone.any():
                alone[key] = rest[key][is_alone].unique().tolist()
            rest = rest[~is_alone]
        return alone, rest

    def redrawn_seeds(self) -> list[int]:
        """Those on which A and B drew different cases."""
        first, second = (stored.draws for stored in self.stored)
        if first is None or second is None:
            return []
        columns = first.columns.intersection(second.columns)
        both = pd.concat([first[columns], second[columns]]).drop_duplicates()
        place = [key for key in ["scenario", *self.swept, "seed"] if key in columns]
        return sorted(set(both["seed"][both.duplicated(place)]))


def _wishes(settings: Settings, key: str, scenario: str) -> Iterator[Any]:
    """The headline's metric or interval. Without one, it is the first metric and the last interval."""
    blocks = [(settings.get("scenarios") or {}).get(scenario) or {}, settings]
    for block in blocks:
        yield block.get(f"headline.{key}") or (block.get("headline") or {}).get(key)
    for block in blocks:
        listed = list(block.get(f"{key}s") or [])
        yield from listed if key == "metric" else listed[::-1]


def _compared(metric: str, pairs: pd.DataFrame) -> list[Any]:
    """The difference, the ends of its interval, and the verdict."""
    difference, low, high = statistics.paired(metric, pairs["gap"].to_numpy())
    more_failures = pairs["b"].isna().sum() - pairs["a"].isna().sum()
    if not pairs["gap"].any():
        return [difference, low, high, "same"]
    is_repeated = len(pairs) > 1 and (pairs[["a", "b"]].nunique(dropna=False) == 1).all() and not more_failures
    if is_repeated and metric not in SHARES:  # As on a measured record: the seeds are copies, and no sample.
        return [difference, np.nan, np.nan, "one log"]
    if metric in SHARES and metric in LOWER_IS_BETTER and more_failures * difference < 0:
        # The lower share may be those failures, which count as 0.
        return [difference, low, high, "B fails more" if more_failures > 0 else "A fails more"]
    return [difference, low, high, _verdict(metric, low, high)]


def _verdict(metric: str, low: float, high: float) -> str:
    """It names a side only if the interval of B - A leaves out zero."""
    if pd.isna(low):
        return "too few seeds"
    if low <= 0 <= high:
        return "unclear"
    if metric in HIGHER_IS_BETTER:
        return "B is better" if low > 0 else "A is better"
    if metric in LOWER_IS_BETTER:
        return "A is better" if low > 0 else "B is better"
    return "B is higher" if low > 0 else "B is lower"
