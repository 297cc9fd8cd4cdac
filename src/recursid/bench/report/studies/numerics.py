"""Round-off against conditioning, and the bias of equation error (Hesketh 2011)."""

from matplotlib.figure import Figure

from recursid.bench.report.findings import Findings
from recursid.presentation.figures import legend, line_style, panels

_CONDITION, _PRECISION = "system.condition", "system.precision"


def round_off(findings: Findings) -> Figure:
    figure, grid = panels(2, 2, 5.2, sharex=True, sharey="row", height_ratios=[3, 1.4])
    rows = findings.rows(scenario="conditioning")
    if not {_CONDITION, _PRECISION} <= set(rows):
        return figure
    methods = list(rows["method"].unique())
    for (upper, lower), (precision, own) in zip(grid.T, rows.groupby(_PRECISION), strict=False):
        findings.draw_sweep(upper, own[own["metric"] == "solution_error"], _CONDITION)
        for method, lost in own[own["metric"] == "lost_definiteness"].groupby("method", sort=False):
            lower.plot(lost[_CONDITION].astype(float), 100 * lost["mean"], **line_style(methods.index(method), True))
        upper.set(title=precision, xscale="log", yscale="log", ylim=(1e-17, 1e3))
        lower.set(xlabel="Condition number of the regressors", ylim=(-8, 108))
    grid[0, 0].set_ylabel("Relative error of the solution")
    grid[1, 0].set_ylabel("Seeds on which P lost\ndefiniteness (%)")
    legend(figure)
    return figure


def bias(findings: Findings) -> Figure:
    figure, axes = panels(height=3.2)
    findings.draw_sweep(axes, findings.rows(scenario="bias", metric="pole_error"), "noise.measurement")
    axes.set(xlabel="Standard deviation of the measurement noise", ylabel="Estimated minus true pole")
    axes.set_title(f"Median and central 95 % of {findings.seeds} seeds")
    legend(figure)
    return figure
