"""Compares a study's scores with stored ones."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from recursid._files import write_text

_KEYS = ["scenario", "method", "seed", "interval", "metric"]
_COLUMNS = [*_KEYS, "value", "status"]


def write_baseline(metrics: pd.DataFrame, path: Path, kept: pd.DataFrame | None = None) -> None:
    """`kept` are stored rows that stay, before the new ones."""
    table = metrics[_COLUMNS] if kept is None or kept.empty else pd.concat([kept, metrics[_COLUMNS]])
    write_text(path, table.to_csv(index=False, float_format="%.12g", lineterminator="\n"))


def read_baseline(path: Path) -> pd.DataFrame:
    stored = pd.read_csv(path, dtype=dict.fromkeys(["scenario", "method", "interval"], str))
    if list(stored.columns) != _COLUMNS:
        raise ValueError(f"{path} is no baseline: its columns must be {', '.join(_COLUMNS)}")
    return stored


def moved(
    metrics: pd.DataFrame, path: Path, relative: float, absolute: float, ignored: Collection[str] = ()
) -> list[str]:
    """A line for each cell that is outside the tolerance, and for each method whose cells are missing or new.

    The stored cells of the methods `ignored` are not missed.
    """
    stored = read_baseline(path)
    stored = stored[~stored["method"].isin(ignored)]
    both = stored.merge(metrics[_COLUMNS], "outer", on=_KEYS, suffixes=("_old", "_new"), indicator="side")
    lines = []
    for side, words in (("left_only", "in the baseline but missing now"), ("right_only", "not in the baseline")):
        for method, rows in both[both["side"] == side].groupby("method"):
            lines.append(f"{method}: {len(rows)} cells {words} ({', '.join(rows['scenario'].unique())})")
    for row in both[both["side"] == "both"].itertuples():
        cell, old, new = " ".join(f"{key}={getattr(row, key)}" for key in _KEYS), row.value_old, row.value_new
        allowed = absolute + relative * abs(old)
        if row.status_old != row.status_new:
            lines.append(f"{cell}: status {row.status_old} -> {row.status_new}")
        elif abs(new - old) > allowed:
            lines.append(f"{cell}: {old:.9g} -> {new:.9g}, moved by {new - old:+.3g}, allowed {allowed:.2g}")
    return lines
