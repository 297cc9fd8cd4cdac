"""Gathers the jobs of a study into one table."""

import json
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.bench.locations import job_file
from recursid.bench.running import Scored, empty_scored, read_job
from recursid.bench.settings.study import Entry, Study


def shown(value: Any) -> str:
    """A swept value, as metrics.csv has it."""
    return value if isinstance(value, str) else json.dumps(value)


class Results:
    """`metrics` has the columns of metrics.csv. A swept column is empty in scenarios that do not sweep it."""

    def __init__(self, study: Study, jobs: Iterable[tuple[dict[str, Scored], dict[str, Array]]]) -> None:
        """`jobs` come in the order of the study's own."""
        self.study, self.labels = study, study["labels"]
        self.swept = list(dict.fromkeys(key for entry in study["entries"] for key in entry["swept"]))
        self.scored: dict[str, Scored] = {}
        self._curves = defaultdict(list)
        for scored, curves in jobs:
            for key, part in scored.items():
                whole = self.scored.setdefault(key, empty_scored(part["chosen"], part["tuned_by"]))
                whole["draws"] += part["draws"]
                whole["rows"] += part["rows"]
                whole["seconds"] += part["seconds"]
                whole["messages"] += part["messages"]
                whole["traceback"] = whole["traceback"] or part["traceback"]
                whole["refused"] += part["refused"]
            for key, array in curves.items():
                self._curves[key].append(array)
        self.metrics = self._table(study["entries"])

    def _table(self, entries: list[Entry]) -> pd.DataFrame:
        own = [self.scored[entry["cell"]]["rows"] for entry in entries]
        rows = pd.DataFrame(list(chain(*own)), columns=["seed", "interval", "metric", "value", "status"])
        labels = pd.DataFrame(
            [{"scenario": entry["scenario"], "method": entry["method"]} | self.point(entry) for entry in entries]
        )
        labels = labels.loc[labels.index.repeat([len(each) for each in own])].reset_index(drop=True)
        return pd.concat([labels.iloc[:, :2], rows.astype({"value": float}), labels.iloc[:, 2:]], axis=1)

    def point(self, entry: Entry) -> dict[str, str]:
        return {key: shown(entry["swept"][key]) if key in entry["swept"] else "" for key in self.swept}

    def entries(self, scenario: str) -> list[Entry]:
        return [entry for entry in self.study["entries"] if entry["scenario"] == scenario]

    def curves(self, entry: Entry, name: str) -> Array | None:
        """A row for each seed, which is NaN where the method failed. None if no seed gave this curve."""
        parts = self._curves.get(f"{entry['cell']}/{name}")
        return np.concatenate(parts) if parts else None

    def draws(self) -> pd.DataFrame:
        """What each seed drew, in each scenario and at each point of the sweep. Empty if nothing is drawn."""
        rows = [
            {"scenario": entry["scenario"]}
            | self.point(entry)
            | {f"drawn {key}": value for key, value in drawn.items()}
            for entry in self.study["entries"]
            for drawn in self.scored[entry["cell"]]["draws"]
        ]
        return pd.DataFrame(rows).rename(columns={"drawn seed": "seed"}).drop_duplicates(ignore_index=True)

    def cost(self) -> pd.DataFrame:
        """The median time of each entry, in microseconds per sample. It varies from run to run."""
        timed = [(entry, self.scored[entry["cell"]]["seconds"]) for entry in self.study["entries"]]
        rows = [
            [entry["scenario"], entry["method"], *self.point(entry).values(), 1e6 * np.median(seconds)]
            for entry, seconds in timed
            if seconds
        ]
        return pd.DataFrame(rows, columns=["scenario", "method", *self.swept, "microseconds_per_sample"])


def stored_results(study: Study) -> Results:
    """The results in the study's work folder."""
    return Results(study, (read_job(job_file(study["name"], job)) for job in study["jobs"]))
