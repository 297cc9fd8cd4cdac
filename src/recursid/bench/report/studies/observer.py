"""Figures 2-4 of Ding, He, Chen and Guan, and the figures in their text beside ours."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from recursid.bench.locations import CONF
from recursid.bench.report.findings import Findings
from recursid.estimators.observer.design import error_intervals
from recursid.presentation.figures import band, legend, line_style, panels, plain
from recursid.presentation.tables import ABSENT, Table, summary_cell

_INPUTS, _MEASUREMENTS = ("step", "sine"), "system.measurements"
_COMPARED = (*_INPUTS, "printed_step", "printed_sine")


def _states(findings: Findings, method: str) -> Figure:
    figure, grid = panels(3, 2, 5.0, sharex=True)
    for column, scenario in zip(grid.T, _INPUTS, strict=True):
        found = zip(findings.curves(scenario, "x", method), findings.curves(scenario, "estimate", method), strict=True)
        for (_, x, cell), (_, estimate, _) in found:
            times = np.arange(x.shape[1]) * cell["system"]["stride"] * cell["system"]["sample_time"]
            for i, axes in enumerate(column):
                axes.plot(times, x[0, :, i], label="True state", linewidth=0.9, **line_style(0))
                axes.plot(times, estimate[0, :, i], label="Estimate", linewidth=1.1, **line_style(1))
                axes.set(ylabel=f"$x_{i + 1}$", xmargin=0)
            column[0].set_title(f"{findings.labels[method]}: {scenario} input, first seed")
        column[-1].set_xlabel("Time (s)")
    legend(figure)
    return figure


def figure_2(findings: Findings) -> Figure:
    return _states(findings, "observer")


def figure_3(findings: Findings) -> Figure:
    return _states(findings, "observer_adjusting")


def figure_4(findings: Findings) -> Figure:
    """The interval (18) around an exact estimate, and the estimates that the regression gave."""
    figure, row = panels(1, 3, 3.2)
    poles = findings.results.study["settings"]["system"]["poles"]
    for i, axes in enumerate(row):
        rows = findings.rows(scenario="measurements", metric=f"first_pole{i + 1}")
        if _MEASUREMENTS not in rows or rows.empty:
            continue
        counts = rows[_MEASUREMENTS].astype(int)
        drawn = np.linspace(counts.min(), counts.max(), 80).astype(int)
        ends = np.array([error_intervals(np.diag(poles), count, jordan=True) for count in drawn])[:, :, i, i]
        for end in (poles[i] - ends).T:
            axes.plot(drawn, end, label="Bounds of Corollary 1", **line_style(1))
        median, low, high = (rows[key] - poles[i] for key in ("median", "low", "high"))
        band(axes, counts, median, low, high, "Measured: median and central 95 %", line_style(0, True))
        axes.set_yscale("symlog", linthresh=1)
        axes.set(xlabel="Measurements", title=f"Pole at {poles[i]:g} s⁻¹")
    row[0].set_ylabel("Estimated minus true pole (s⁻¹)")
    legend(figure)
    return figure


def adjustment(findings: Findings) -> Figure:
    """Each adjustment's error of the third state, against that of the same seed without one."""
    figure, grid = panels(2, 2, 6.0)
    errors = findings.results.metrics.query("metric == 'error_x3'")
    for axes, scenario in zip(grid.flat, _COMPARED, strict=True):
        by_seed = errors[errors["scenario"] == scenario].pivot_table("value", "seed", "method", sort=False)
        if "observer" not in by_seed:
            continue
        for index, method in enumerate(by_seed.columns.drop("observer")):
            style = line_style(index, True) | {"linestyle": "none", "markersize": 3, "alpha": 0.7}
            axes.plot(by_seed["observer"], by_seed[method], label=plain(findings.labels[method]), **style)
        axes.axline((0, 0), slope=1, color="0.5", linewidth=0.8)
        axes.set(title=findings.scenario_labels[scenario], xlim=(0, None), ylim=(0, None))
        axes.set(xlabel="Error of x3 without adjustment (%)", ylabel="With adjustment (%)")
    legend(figure)
    return figure


def comparison(findings: Findings) -> Table:
    """The published values are from the printed start, under a step."""
    published = pd.read_csv(CONF / "published" / "observer.csv").rename(columns={"value": "published"})
    published = pd.concat([published.assign(scenario=scenario) for scenario in ("step", "printed_step")])
    numbers = findings.summary[findings.summary["scenario"].isin(_COMPARED)].drop(columns=findings.results.swept)
    numbers = numbers.merge(published, "left")
    names = {
        **{f"error_x{i}": f"Error of x{i} (%)" for i in (1, 2, 3)},
        "last_pole3": "Pole 3 at the end (1/s)",
        "intervals_hold": "Intervals hold A",
    }
    errors, lines = findings.results.metrics.query("metric == 'error_x3'"), []
    for (scenario, method), rows in numbers.groupby(["scenario", "method"], sort=False):
        found = {row["metric"]: _cell(row) for row in rows.to_dict("records")}
        by_seed = errors[errors["scenario"] == scenario].pivot_table("value", "seed", "method", dropna=False)
        compared = method != "observer" and {"observer", method} <= set(by_seed)
        better = str((by_seed[method] < by_seed["observer"]).sum()) if compared else ABSENT
        cells = [found.get(metric, ABSENT) for metric in names]
        lines.append([findings.scenario_labels[str(scenario)], findings.labels[str(method)], *cells, better])
    table = pd.DataFrame(lines, columns=["Input", "Method", *names.values(), "Seeds with a smaller x3 error"])
    caption = f"Median [central 95 %] of {findings.seeds} seeds (published value). Errors are the largest after 4 s."
    return Table(caption, table, numbers)


def _cell(row: dict) -> str:
    if row["metric"] in ("intervals_hold", "gain_stable") and not row["failed"]:
        return f"{round(row['mean'] * row['seeds'])} of {row['seeds']}"
    return summary_cell(
        row, ".1f" if "error" in row["metric"] else ".2f", None if pd.isna(row["published"]) else row["published"]
    )
