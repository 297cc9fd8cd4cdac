"""Time-varying against steady-state factors, and estimation in closed loop (Peterka 1981)."""

import numpy as np
from matplotlib.figure import Figure

from recursid.bench.report.findings import Findings
from recursid.presentation.figures import band_over_seeds, legend, line_style, panels, plain

_FIRST = 8  # Before this sample there are fewer equations than parameters.


def _convergence(findings: Findings, scenario: str, title: str) -> Figure:
    figure, (left, right) = panels(1, 2, 3.5, sharex=True)
    methods = list(findings.labels)
    outputs = {method: y for method, y, _ in findings.curves(scenario, "y")}
    for method, prediction, cell in findings.curves(scenario, "prediction"):
        squares = np.nanmean((outputs[method] - prediction) ** 2, axis=(0, 2))
        edges = np.unique(np.geomspace(_FIRST, cell["samples"], 25).astype(int))
        binned = np.add.reduceat(squares, edges[:-1]) / np.diff(edges)
        left.plot(edges[:-1], binned, label=plain(findings.labels[method]), **line_style(methods.index(method)))
    for method, errors, cell in findings.curves(scenario, "parameter_error"):
        samples = np.arange(_FIRST, cell["samples"])
        band_over_seeds(right, samples, errors[:, samples], findings.labels[method], line_style(methods.index(method)))
    left.set(xscale="log", xlabel="Sample", ylabel="Mean squared prediction error", title=title, ylim=(0.8, 4))
    right.set(yscale="log", xlabel="Sample", ylabel="Parameter error", title="Median and central 95 %")
    legend(figure)
    return figure


def unit_root(findings: Findings) -> Figure:
    return _convergence(findings, "unit_root", "C has a root on the unit circle")


def closed_loop(findings: Findings) -> Figure:
    return _convergence(findings, "closed_loop", "In closed loop")
