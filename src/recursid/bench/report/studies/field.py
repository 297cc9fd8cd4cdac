"""How often each method's model is right, on each kind of log."""

import pandas as pd
from matplotlib.figure import Figure

from recursid.bench.metrics import NAMES
from recursid.bench.report.findings import Findings
from recursid.bench.report.summary_figure import summary_figure
from recursid.presentation.heat_map import heat_map
from recursid.presentation.tables import Table, number

RIGHT = 0.1  # The step error under which a model counts as right
_SOON = 200  # samples
_CLAIMS = ["false_alarms", "detection_delay", "doubted", "gain_covered", "time_constant_covered"]


def _shares(findings: Findings) -> pd.DataFrame:
    """In percent, best method first. A failed seed has no value, and so is not right."""
    rows = findings.results.metrics.query("metric == 'step_error'")
    rows = rows[
        rows["interval"] == rows["scenario"].map(lambda name: findings.results.study["headlines"][name]["interval"])
    ]
    right = rows.assign(right=100 * (rows["value"] < RIGHT)).groupby(["scenario", "method"], sort=False)["right"].mean()
    shares = findings.by_method(right.reset_index(), "right")
    shares.insert(0, "Overall", shares.mean(axis=1))
    return shares.sort_values("Overall", ascending=False, kind="stable")


def share_right(findings: Findings) -> tuple[Table, Figure]:
    shares = _shares(findings)
    caption = (
        f"Percent of {findings.seeds} seeds on which the model's step response is within {RIGHT:.0%} of the plant's."
    )
    labelled = findings.labelled(shares)
    cells = labelled.map(lambda value: number(value, ".0f")).reset_index()
    figure = heat_map(labelled, labelled / 100, ".0f", caption) if len(shares) else summary_figure(findings)
    return Table(caption, cells, shares.reset_index()), figure


def summary(findings: Findings) -> Figure:
    return share_right(findings)[1]


def medians(findings: Findings) -> Table:
    rows = findings.summary[~findings.summary["metric"].isin(_CLAIMS)]
    numbers = rows.pivot_table("median", "method", "metric", aggfunc="median", sort=False)
    labelled = findings.labelled(numbers).rename(columns=NAMES)
    cells = labelled.map(lambda value: number(value, ".3g")).reset_index()
    caption = (
        "The median over the scenarios of each median over the seeds. A batch method has no unseen samples to predict."
    )
    return Table(caption, cells, numbers.reset_index())


def claims(findings: Findings) -> Table:
    """What the methods that say something of their model said, and how often that was true."""
    keys = ["method", "scenario", "seed", "interval"]
    runs = findings.results.metrics.groupby([*keys, "metric"])["value"].first().unstack("metric")
    runs = runs.reindex(columns=["step_error", *_CLAIMS]).astype(float)
    runs = runs[runs[_CLAIMS].notna().any(axis=1)]
    right, doubted = runs["step_error"] < RIGHT, runs["doubted"]
    shares = {
        "Wrong without a warning (%)": (1 - doubted) * ~right,
        "Right but doubted (%)": doubted.where(right),
        "Gain in its interval (%)": runs["gain_covered"],
        "Time constant in its interval (%)": runs["time_constant_covered"],
        f"Change reported within {_SOON} samples (%)": (runs["detection_delay"].dropna() < _SOON).astype(float),
    }
    numbers = pd.DataFrame({name: 100 * values.groupby("method").mean() for name, values in shares.items()})
    numbers["False alarms"] = runs["false_alarms"].groupby("method").sum(min_count=1)
    cells = findings.labelled(numbers).map(lambda value: number(value, ".3g")).reset_index()
    return Table(f"Over all scenarios, with {findings.seeds} seeds of each.", cells, numbers.reset_index())
