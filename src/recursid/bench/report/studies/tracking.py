"""Figures 1-3 of Carlsson (2011), on the first seed, and the tracking error over all seeds."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid.bench.report.findings import Findings
from recursid.presentation.figures import legend, line_style, panels, plain


def _estimates(axes: Axes, findings: Findings, scenario: str, parameter: int, *methods: str) -> None:
    if truth := next(findings.curves(scenario, "truth"), None):
        axes.plot(truth[1][0, :, parameter], ":", color="black", label="True value", zorder=3)
    for index, (method, estimate, _) in enumerate(findings.curves(scenario, "estimate", *methods)):
        axes.plot(estimate[0, :, parameter], label=plain(findings.labels[method]), **line_style(index))
    axes.set(xmargin=0)


def figure_1(findings: Findings) -> Figure:
    figure, (upper, lower) = panels(2, height=4.2, sharex=True)
    if measured := next(findings.curves("mean_step", "y"), None):
        upper.plot(measured[1][0], color="0.35", linewidth=0.7)
    _estimates(lower, findings, "mean_step", 0)
    upper.set(ylabel="Measured y", title="A mean that jumps, first seed")
    lower.set(ylabel="Estimate of m", xlabel="Sample")
    legend(figure)
    return figure


def _two_parameters(findings: Findings, *methods: str) -> Figure:
    figure, (upper, lower) = panels(2, height=4.2, sharex=True)
    for parameter, axes in enumerate((upper, lower)):
        _estimates(axes, findings, "gain_step", parameter, *methods)
    upper.set(ylabel="Estimate of a", ylim=(0.5, 1.1), title="y(t) = a y(t−1) + b u(t−1) + e(t), first seed")
    lower.set(ylabel="Estimate of b", ylim=(0.5, 2.0), xlabel="Sample")
    legend(figure)
    return figure


def figure_2(findings: Findings) -> Figure:
    return _two_parameters(findings, "rls", "rls_caption")


def figure_3(findings: Findings) -> Figure:
    return _two_parameters(findings, "random_walk")


def error_against_forgetting(findings: Findings) -> Figure:
    figure, grid = panels(2, 2, 5.0, sharex=True)
    for row, (scenario, name) in zip(grid, (("mean_step_sweep", "Mean"), ("gain_step_sweep", "Gain")), strict=True):
        for axes, (interval, when) in zip(row, (("steady", "before"), ("after_jump", "after")), strict=True):
            rows = findings.rows(scenario=scenario, interval=interval)
            findings.draw_sweep(axes, rows, "estimator.rls.forgetting")
            axes.set(title=f"{name}, {when} the jump", ylim=(0, None))
    figure.supylabel("RMS parameter error: median and central 95 %", fontsize=9)
    for axes in grid[1]:
        axes.set_xlabel("Forgetting factor λ of RLS")
    legend(figure)
    return figure
