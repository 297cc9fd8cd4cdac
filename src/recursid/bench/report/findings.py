"""A study's results as reports look them up."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from recursid._arrays import Array
from recursid.bench import statistics
from recursid.bench.report.wording import swept_label
from recursid.bench.results import Results, shown
from recursid.bench.settings.building import Settings
from recursid.bench.settings.study import Entry
from recursid.presentation.figures import band, line_style


class Findings:
    """A user may have left out methods or scenarios, so a look-up can come back empty."""

    def __init__(self, results: Results) -> None:
        self.results, self.labels = results, results.labels
        self.summary = statistics.as_shown(statistics.summary(results.metrics, results.swept))
        self.scenario_labels = results.study["scenario_labels"]
        self.seeds = results.study["settings"]["seeds"]

    def rows(self, **wanted: str) -> pd.DataFrame:
        """The rows of the summary that have these values."""
        return self.summary[(self.summary[list(wanted)] == pd.Series(wanted)).all(axis=1)]

    def row(self, **wanted: str) -> Any:
        return next(iter(self.rows(**wanted).to_dict("records")), None)

    def by_method(self, rows: pd.DataFrame, values: str) -> pd.DataFrame:
        """A row for each method and a column for each scenario, in the study's order."""
        table = rows.pivot(index="method", columns="scenario", values=values)
        return table.reindex(index=[m for m in self.labels if m in table.index], columns=rows["scenario"].unique())

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.rename(index=self.labels, columns=self.scenario_labels).rename_axis(index="Method", columns=None)

    def curves(self, scenario: str, name: str, *methods: str) -> Iterator[tuple[str, Array, Settings]]:
        """The method, its curves and its settings, for each of `methods` that has them. The default is all."""
        for entry in self.results.entries(scenario):
            found = self.results.curves(entry, name) if entry["method"] in (methods or self.labels) else None
            if found is not None:
                yield entry["method"], found, self.results.study["cells"][entry["cell"]]

    def notes(self) -> list[str]:
        """What was left out, what tuning chose, and what failed."""
        study = self.results.study
        sources = [f"{scenario} is {source}" for scenario, source in study["sources"].items()]
        of_entries = [note for entry in study["entries"] for note in self._notes_on(entry)]
        return list(
            dict.fromkeys([*study["absent"], *sources, *study["inapplicable"], *study["cautions"], *of_entries])
        )

    def _notes_on(self, entry: Entry) -> Iterator[str]:
        scored = self.results.scored[entry["cell"]]
        where = ", ".join([f"{entry['method']} in {entry['scenario']}", *_assignments(entry["swept"])])
        if scored["chosen"]:
            yield f"{where}: {self._tuning(entry)}"
        if unscored := self._unscored(entry):
            yield f"{where}: {unscored}"
        if scored["messages"]:
            yield f"{where}: an error on {len(scored['messages'])} seeds, first on {scored['messages'][0][:200]}"
        if diverged := {row[0] for row in scored["rows"] if row[-1] == "diverged"}:
            yield f"{where}: diverged on {len(diverged)} seeds"

    def _tuning(self, entry: Entry) -> str:
        scored = self.results.scored[entry["cell"]]
        chosen = ", ".join(_assignments(scored["chosen"]))
        wanted = self.results.study["cells"][entry["cell"]]["tuned_by"]
        if scored["tuned_by"] is None:
            return f"not tuned, since it gets no {wanted}, so it ran with {chosen}"
        if scored["tuned_by"] != wanted:
            return f"tuned to {chosen}, by {scored['tuned_by']}, since it gets no {wanted}"
        return f"tuned to {chosen}"

    def _unscored(self, entry: Entry) -> str | None:
        """Of the headline metric."""
        scored = self.results.scored[entry["cell"]]
        metric = self.results.study["headlines"][entry["scenario"]]["metric"]
        with_score = {seed for seed, _, name, *_ in scored["rows"] if name == metric}
        if len(with_score) == self.seeds:
            return None
        note = f"{metric} is scored on {len(with_score)} of {self.seeds} seeds"
        if any(each.get("controller") == "same_sample" and each["seed"] not in with_score for each in scored["draws"]):
            note += ". A prediction is not scored where the controller acts in the same sample"
        return note

    def draw_sweep(self, axes: Axes, rows: pd.DataFrame, key: str) -> None:
        """A line for each method, against the numeric swept setting `key`."""
        if key not in rows:
            return
        for index, (method, own) in enumerate(rows[rows[key] != ""].groupby("method", sort=False)):
            label = swept_label(self.labels[str(method)], [key])
            band(axes, own[key].astype(float), own["median"], own["low"], own["high"], label, line_style(index, True))


def _assignments(settings: Settings) -> list[str]:
    return [f"{key} = {shown(value)}" for key, value in settings.items()]
