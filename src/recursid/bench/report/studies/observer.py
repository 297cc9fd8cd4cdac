"""Figures 2-4 of Ding, He, Chen and Guan, and the figures in their text beside ours."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from recursid.bench.locations import CONF
from recursid.bench.report.findings import Findings
from recursid.estimators.observer.design import error_intervals
from recursid.presentation.figures import band, legend, line_style, panels
from recursid.presentation.tables import ABSENT, Table, summary_cell

_INPUTS, _MEASUREMENTS = ("step", "sine"), "system.measurements"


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
        errors = (rows[key] - poles[i] for key in ("median", "low", "high"))
        band(axes, counts, *errors, "Measured: median and central 95 %", line_style(0, True))  # type: ignore[call-arg]
        axes.set_yscale("symlog", linthresh=1)
        axes.set(xlabel="Measurements", title=f"Pole at {poles[i]:g} s⁻¹")
    row[0].set_ylabel("Estimated minus true pole (s⁻¹)")
    legend(figure)
    return figure


def comparison(findings: Findings) -> Table:
    published = pd.read_csv(CONF / "published" / "observer.csv").assign(scenario="step")
    numbers = findings.summary[findings.summary["scenario"].isin(_INPUTS)].drop(columns=findings.results.swept)
    numbers = numbers.merge(published.rename(columns={"value": "published"}), "left")
    names = {
        **{f"error_x{i}": f"Largest error of x{i} after 4 s (%)" for i in (1, 2, 3)},
        **{f"last_pole{i}": f"Pole {i} at the end (1/s)" for i in (1, 2, 3)},
        "intervals_hold": "Seeds whose intervals hold A",
        "gain_stable": "Seeds whose gain is stable",
    }
    cells = pd.DataFrame({"Quantity": names})
    for (scenario, method), rows in numbers.groupby(["scenario", "method"], sort=False):
        found = {row["metric"]: _cell(row) for row in rows.to_dict("records")}
        cells[f"{findings.labels[method]}, {scenario}"] = [found.get(metric, ABSENT) for metric in names]
    return Table(f"Median [central 95 %] of {findings.seeds} seeds (published value).", cells, numbers)


def _cell(row: dict) -> str:
    if row["metric"] in ("intervals_hold", "gain_stable") and not row["failed"]:
        return f"{round(row['mean'] * row['seeds'])} of {row['seeds']}"
    return summary_cell(
        row, ".1f" if "error" in row["metric"] else ".2f", None if pd.isna(row["published"]) else row["published"]
    )
