"""How often each method is right, wrong and says so, or silently wrong: over all drawn cases, and by each draw."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from recursid.bench.cases.misfit import RIGHT, WRONG
from recursid.bench.metrics import VERDICTS
from recursid.bench.report.findings import Findings
from recursid.presentation.figures import panels, plain
from recursid.presentation.heat_map import heat_map
from recursid.presentation.tables import Table, number

_DRAWS = (
    "plant", "dead_time", "channels", "operation", "controller", "tuning", "disturbance", "noise", "actuator",
    "logging", "settles",
)  # fmt: skip
_INTERVALS = {"gain_covered": "Gain", "time_constant_covered": "Slowest time constant"}
# The parts of a bar, in the colours of Okabe and Ito
_PARTS = {
    "Right": "#0072B2",
    "Right but doubted": "#56B4E9",
    "Wrong and doubted": "#F0E442",
    "Neither": "#DDDDDD",
    "Failed": "#555555",
    "Silently wrong": "#D55E00",
}


def _runs(findings: Findings) -> pd.DataFrame:
    """A row for each method and case, with its scores and its draws. A failed run is none of the three shares."""
    results, keys = findings.results, ["scenario", "seed", "method"]
    intervals = {name: headline["interval"] for name, headline in results.study["headlines"].items()}
    rows = results.metrics[results.metrics["interval"] == results.metrics["scenario"].map(intervals)]
    runs = rows.groupby([*keys, "metric"], sort=False)["value"].first().unstack("metric")
    runs = runs.reindex(columns=[*VERDICTS, "doubted", "model_error", *_INTERVALS]).astype(float)
    runs["failed"] = runs[list(VERDICTS)].isna().all(axis=1)
    runs[list(VERDICTS)] = runs[list(VERDICTS)].fillna(0)

    runs = runs.reset_index()
    if len(draws := results.draws()):
        runs = runs.merge(draws.drop_duplicates(["scenario", "seed"]), "left", ["scenario", "seed"])
    runs["settles"] = runs.get("drawn settles", "yes") != "no"
    runs["right_doubted"] = runs["settles"] & (runs["right"] == 1) & (runs["doubted"] == 1)
    return runs


def _shares(runs: pd.DataFrame) -> pd.DataFrame:
    """In percent. The order is by the right seeds less the needless doubts, so that doubting all is no way up."""

    def percent(values: pd.Series) -> pd.Series:
        return 100 * values.astype(float).groupby(runs["method"], sort=False).mean()

    settles = runs["settles"]
    shares = pd.DataFrame(
        {
            "Right": percent(runs["right"]),
            "Wrong and doubted": percent(runs["wrong_doubted"]),
            "Silently wrong": percent(runs["silently_wrong"]),
            "Failed": percent(runs["failed"]),
            "Right, of the logs that settle the model": percent(runs["right"].where(settles)),
            "Doubted, of those right models": percent(runs["doubted"].where(settles & (runs["right"] == 1))),
        }
    )
    shares.insert(3, "Neither", (100 - shares.iloc[:, :4].sum(axis=1)).clip(lower=0))
    shares["Right but doubted"] = percent(runs["right_doubted"])
    merit = shares["Right"] - shares["Right but doubted"]
    return shares.loc[merit.sort_values(ascending=False, kind="stable").index]


def verdicts(findings: Findings) -> tuple[Table, Figure]:
    runs = _runs(findings)
    shares = _shares(runs)
    settling = runs["settles"].mean()
    caption = (
        f"Percent of {findings.seeds} seeds. A model is right within {RIGHT:.0%}, and silently wrong if it is over "
        f"{WRONG:.0%} off and not doubted. {settling:.0%} of the logs can settle the model; on the others, only a "
        "doubt is right."
    )
    labelled = findings.labelled(shares)
    cells = labelled.drop(columns="Right but doubted").map(lambda value: number(value, ".1f")).reset_index()
    return Table(caption, cells, shares.reset_index()), _bars(labelled, findings.seeds)


def _bars(shares: pd.DataFrame, seeds: int) -> Figure:
    shares = shares.assign(Right=shares["Right"] - shares["Right but doubted"])
    figure, axes = panels(height=1.2 + 0.24 * len(shares))
    places, left = np.arange(len(shares)), np.zeros(len(shares))
    for name, colour in _PARTS.items():
        widths = shares[name].to_numpy()
        bars = axes.barh(places, widths, 0.8, left, color=colour, label=name)
        texts = [f"{width:.0f}" if width >= 3 else "" for width in widths]
        ink = "white" if name in ("Right", "Failed", "Silently wrong") else "black"
        axes.bar_label(bars, texts, label_type="center", color=ink, fontsize=7.5)
        left = left + widths
    axes.set_yticks(places, [plain(str(name)) for name in shares.index], fontsize=8)
    axes.set(xlim=(0, 100), ylim=(len(shares) - 0.5, -0.5), xlabel=f"Percent of {seeds} seeds")
    axes.grid(False)
    figure.legend(
        loc="outside upper right", ncols=len(_PARTS), frameon=False, fontsize=7.5, columnspacing=1, handlelength=1
    )
    return figure


def intervals(findings: Findings) -> Table:
    """For the methods that give any."""
    runs = _runs(findings).dropna(subset=list(_INTERVALS), how="all")
    kinds = {
        "All": runs,
        "Those that settle the model": runs[runs["settles"]],
        "Not doubted": runs[runs["doubted"] == 0],
    }
    rows = []
    for logs, chosen in kinds.items():
        for method, own in chosen.groupby("method"):
            shares = {name: 100 * own[metric].mean() for metric, name in _INTERVALS.items()}
            rows.append({"Method": findings.labels[str(method)], "Logs": logs, "Seeds": len(own), **shares})
    numbers = pd.DataFrame(rows, columns=["Method", "Logs", "Seeds", *_INTERVALS.values()])
    cells = numbers.map(lambda value: value if isinstance(value, str) else number(value, ".0f"))
    caption = (
        "Percent of the 95 % intervals that hold the truth, from the first input to the first output. "
        "A plant that integrates or has a nonlinear actuator has no such truth."
    )
    return Table(caption, cells, numbers)


def summary(findings: Findings) -> Figure:
    return verdicts(findings)[1]


def right_by_draw(findings: Findings) -> tuple[Table, Figure]:
    table = _by_draw(findings, "right", "Percent right, by what was drawn.")
    return table, _shaded(table, "Darker is better.")


def silent_by_draw(findings: Findings) -> tuple[Table, Figure]:
    table = _by_draw(findings, "silently_wrong", "Percent silently wrong, by what was drawn.")
    return table, _shaded(table, "Darker is worse.")


def wrong_doubted_by_draw(findings: Findings) -> Table:
    return _by_draw(findings, "wrong_doubted", "Percent wrong and doubted, by what was drawn.")


def right_doubted_by_draw(findings: Findings) -> Table:
    return _by_draw(findings, "right_doubted", "Percent right but doubted, by what was drawn.")


def _by_draw(findings: Findings, metric: str, caption: str) -> Table:
    """A row for each option of each draw, and a column for each method."""
    runs = _runs(findings)
    methods = _shares(runs).index
    rows = [_row("all", "", runs, metric)]
    for draw in _DRAWS:
        if f"drawn {draw}" in runs:
            for option, group in runs.groupby(f"drawn {draw}"):
                rows.append(_row(draw, str(option), group, metric))
    numbers = pd.DataFrame(rows).reindex(columns=["Draw", "Option", "Seeds", "Settling", *methods])

    labels = [findings.labels[method] for method in methods]
    cells = numbers.map(lambda value: value if isinstance(value, str) else number(value, ".0f"))
    cells.columns = pd.Index([*numbers.columns[:4], *labels])
    caption += " The first column is the percent of the logs that can settle the model."
    return Table(caption, cells, numbers)


def _shaded(table: Table, key: str) -> Figure:
    """The heat map of a table by draw. `key` says what a dark cell means."""
    rows = table.numbers.to_dict("records")
    names = [f"{row['Draw']}: {row['Option']}".removesuffix(": ") + f" ({row['Seeds']})" for row in rows]
    labels = table.cells.columns[4:]
    shares = pd.DataFrame(table.numbers.loc[:, "Settling":].to_numpy(), names, ["Logs that settle", *labels])
    darkness = shares / 100
    darkness.iloc[:, 0] = np.nan
    return heat_map(shares, darkness, ".0f", f"{table.caption} In brackets, the seeds. {key}")


def _row(draw: str, option: str, runs: pd.DataFrame, metric: str) -> dict[str, object]:
    cases = runs.drop_duplicates(["scenario", "seed"])
    row = {"Draw": draw, "Option": option, "Seeds": len(cases), "Settling": 100 * cases["settles"].mean()}
    return row | (100 * runs.groupby("method")[metric].mean()).to_dict()
