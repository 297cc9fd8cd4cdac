"""What the page's scripts are given. A *case* is a scenario at one point of the sweep.

Cases, methods, intervals and metrics are named by their positions, so that no text of a user's becomes a key.
"""

import base64
import json
from typing import Any

import numpy as np
import pandas as pd

from recursid.bench.metrics import NAMES, SHARES, ZERO_ON_FAILURE
from recursid.bench.report import wording
from recursid.bench.results import Results
from recursid.bench.running import OK

_BYTES = 5  # Of each double, which keeps its whole range and eight digits
_DRAWN = "drawn "
_NOT_DRAWN = "not drawn"


class _Axes:
    """The names along each axis of the results, in the study's order."""

    def __init__(self, results: Results) -> None:
        study = results.study
        self.case_keys = ["scenario", *results.swept]
        cases = [{"scenario": entry["scenario"]} | results.point(entry) for entry in study["entries"]]
        self.cases = pd.MultiIndex.from_frame(pd.DataFrame(cases)).unique()
        self.scenarios = pd.Index(self.cases.unique("scenario"))
        self.methods = pd.Index(results.labels)
        self.intervals = _union(study["cells"].values(), "intervals")
        self.metrics = _union(study["cells"].values(), "metrics")
        first = study["settings"]["first_seed"]
        self.seeds = pd.RangeIndex(first, first + study["settings"]["seeds"])

    def case_of(self, table: pd.DataFrame) -> np.ndarray:
        return self.cases.get_indexer(pd.MultiIndex.from_frame(table[self.case_keys]))

    def places(self, table: pd.DataFrame) -> np.ndarray:
        """Each row's case, method, interval and metric."""
        named = {"method": self.methods, "interval": self.intervals, "metric": self.metrics}
        return np.column_stack([self.case_of(table), *(axis.get_indexer(table[key]) for key, axis in named.items())])


def _union(cells: Any, key: str) -> pd.Index:
    return pd.Index(dict.fromkeys(name for cell in cells for name in cell[key]))


def content(results: Results, differences: pd.DataFrame) -> dict[str, Any]:
    axes = _Axes(results)
    scenario_labels = results.study["scenario_labels"]
    return {
        "seeds": len(axes.seeds),
        "scenarios": [scenario_labels[name] for name in axes.scenarios],
        "methods": _method_labels(results),
        "intervals": [wording.words(str(name)) for name in axes.intervals],
        "metrics": [_metric(name) for name in axes.metrics],
        "caseScenarios": axes.scenarios.get_indexer(axes.cases.get_level_values("scenario")).tolist(),
        "sweeps": [_sweep(key, axes) for key in results.swept],
        "draws": _draws(results.draws(), axes),
        "headline": _headline(results, axes),
        "costs": _costs(results.cost(), axes),
        "differences": _differences(differences, results, axes),
        **_scores(results.metrics, axes),
    }


def _method_labels(results: Results) -> list[str]:
    """With its name, if two methods would otherwise read the same."""
    labels = {name: wording.swept_label(label, results.swept) for name, label in results.labels.items()}
    everyone = list(labels.values())
    return [label if everyone.count(label) == 1 else f"{label} ({name})" for name, label in labels.items()]


def _metric(name: str) -> dict[str, Any]:
    label = NAMES.get(name, wording.words(name))
    return {"label": label, "isShare": name in SHARES, "failsAsZero": name in ZERO_ON_FAILURE}


def _sweep(key: str, axes: _Axes) -> dict[str, Any]:
    """`codes` has each case's place among the values, or -1 if its scenario does not sweep this key."""
    by_case = axes.cases.get_level_values(key)
    codes, values = pd.factorize(by_case.where(by_case != ""))
    return {"label": wording.setting(key), "values": values.tolist(), "codes": codes.tolist()}


def _draws(draws: pd.DataFrame, axes: _Axes) -> list[dict[str, Any]]:
    """`codes` has a place among the values for each case and seed."""
    found = []
    for column in draws.columns.difference(axes.case_keys, sort=False).drop("seed", errors="ignore"):
        drawn = np.full((len(axes.cases), len(axes.seeds)), _NOT_DRAWN, object)
        words = draws[column].fillna("").map(str).replace("", _NOT_DRAWN)
        drawn[axes.case_of(draws), axes.seeds.get_indexer(draws["seed"])] = words
        values, codes = np.unique(drawn, return_inverse=True)
        label = wording.words(column.removeprefix(_DRAWN))
        found.append({"label": label, "values": values.tolist(), "codes": codes.reshape(drawn.shape).tolist()})
    return found


def _headline(results: Results, axes: _Axes) -> dict[str, int]:
    """That of the first scenario. The reference is -1 if the study ran none."""
    headline = results.study["headlines"][axes.scenarios[0]]
    named = {"metric": axes.metrics, "interval": axes.intervals, "reference": axes.methods}
    return {key: int(axis.get_indexer([headline[key]])[0]) for key, axis in named.items()}


def _costs(cost: pd.DataFrame, axes: _Axes) -> list[list[float]]:
    """Rows of a case, a method and its microseconds per sample."""
    columns = axes.case_of(cost), axes.methods.get_indexer(cost["method"]), cost["microseconds_per_sample"]
    return [[int(case), int(method), float(f"{time:.3g}")] for case, method, time in zip(*columns, strict=True)]


def _differences(differences: pd.DataFrame, results: Results, axes: _Axes) -> list[list[Any]]:
    """Those that summary.md shows, so that the two pages agree. The numbers are text, since JSON has no infinity."""
    references = {scenario: headline["reference"] for scenario, headline in results.study["headlines"].items()}
    shown = differences[differences["other"] == differences["scenario"].map(references)]
    places = np.column_stack([axes.places(shown), axes.methods.get_indexer(shown["other"])])
    numbers = shown[["difference", "low", "high"]].to_numpy().tolist()
    return [[place, list(map(json.dumps, row))] for place, row in zip(places.tolist(), numbers, strict=True)]


def _scores(metrics: pd.DataFrame, axes: _Axes) -> dict[str, Any]:
    """`series` has the places that were scored, and `scores` a number for each of those and each seed.

    That number is infinite if the seed failed, and NaN if the metric does not apply to it.
    """
    shape = len(axes.cases), len(axes.methods), len(axes.intervals), len(axes.metrics)
    series, row = np.unique(np.ravel_multi_index(tuple(axes.places(metrics).T), shape), return_inverse=True)
    scores = np.full((len(series), len(axes.seeds)), np.nan, ">f8")
    scores[row, axes.seeds.get_indexer(metrics["seed"])] = metrics["value"].where(metrics["status"] == OK, np.inf)
    packed = scores.view(np.uint8).reshape(-1, scores.itemsize)[:, :_BYTES].tobytes()
    return {
        "series": np.column_stack(np.unravel_index(series, shape)).tolist(),
        "bytesPerScore": _BYTES,
        "scores": base64.b64encode(packed).decode(),
    }
