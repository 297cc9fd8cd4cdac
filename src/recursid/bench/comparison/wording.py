"""What `recursid compare` prints."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from recursid.bench.comparison.pairing import Pairing
from recursid.bench.comparison.settings import changes
from recursid.bench.metrics import SHARES
from recursid.presentation.tables import ABSENT, number, spread

_MISLEADING = "A seed then stands for other data in B than in A, so a difference may not be the method's doing."


def remarks(pairing: Pairing) -> list[str]:
    """What a reader must know before the numbers."""
    return [*_on_settings(pairing), *_on_draws(pairing), *on_unpaired(pairing)]


def _on_settings(pairing: Pairing) -> Iterator[str]:
    found = changes(*pairing.stored)
    if found is None:
        lacking = next(stored.folder for stored in pairing.stored if stored.settings is None)
        yield f"Warning: {lacking} has no config.yaml, so the settings were not compared."
        return
    yield "Settings that differ, A -> B:" if found else "No setting differs."
    for change, scenarios in found.items():
        where = f" (in {', '.join(scenarios)})" if scenarios else ""
        yield f"  {change.key}: {change.first or 'not set'} -> {change.second or 'not set'}{where}"
    if shaping := list(dict.fromkeys(change.key for change in found if change.shapes_the_log)):
        yield f"Warning: the logs differ, by {', '.join(shaping)}. {_MISLEADING}"
    if any(stored.cells is None for stored in pairing.stored):
        yield "Without cells.json, an override with * and an edit to a file that a scenario names do not show."


def _on_draws(pairing: Pairing) -> Iterator[str]:
    if seeds := pairing.redrawn_seeds():
        yield f"Warning: other cases were drawn on seed {_ranges(seeds)}. {_MISLEADING}"


def on_unpaired(pairing: Pairing) -> Iterator[str]:
    for side, name in enumerate("AB"):
        alone, rest = pairing.unpaired(side)
        parts = [f"{key} {_ranges(values) if key == 'seed' else _names(values)}" for key, values in alone.items()]
        if len(rest):
            example = " ".join(f"{key}={value}" for key, value in rest.iloc[0].items() if value != "")
            parts.append(f"{len(rest)} of the{' other' if parts else ''} scores, such as {example}")
        if parts:
            yield f"Only in {name}: {'; '.join(parts)}."


def _names(values: list[str]) -> str:
    return ", ".join(value or "not swept" for value in values)


def _ranges(seeds: list[int]) -> str:
    """Such as "0-19, 25"."""
    runs = ([seed for _, seed in run] for _, run in groupby(enumerate(sorted(seeds)), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def tables(differences: pd.DataFrame, swept: list[str]) -> Iterator[str]:
    """One for each scenario."""
    for (scenario, interval, metric), rows in differences.groupby(["scenario", "interval", "metric"], sort=False):
        keys = [key for key in swept if (rows[key] != "").any()]
        lines = [[*keys, "method", "seeds", "A", "B", "B - A [95 % interval]", "verdict"]]
        lines += [[*(row[key] or ABSENT for key in keys), *_cells(row)] for row in rows.to_dict("records")]
        middle = "share" if metric in SHARES else "median"
        yield "\n".join([f"{scenario}, interval {interval}: {middle} of {metric}", *_aligned(lines)])


def _cells(row: Any) -> list[str]:
    difference = number(row["difference"], "+.3g")
    if not pd.isna(row["low"]):
        difference = spread(row["difference"], row["low"], row["high"], "+.3g")
    sides = [_with_failures(row[side], row[f"failed_{side}"]) for side in "ab"]
    return [row["method"], str(row["seeds"]), *sides, difference, row["verdict"]]


def _with_failures(value: float, failed: int) -> str:
    return number(value, ".4g") + (f" ({failed} failed)" if failed else "")


def _aligned(lines: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(["", *map(str.ljust, line, widths)]).rstrip()
