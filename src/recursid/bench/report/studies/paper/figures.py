"""Figures 1-3."""

import numpy as np
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.bench.report.findings import Findings
from recursid.bench.settings.building import Settings
from recursid.presentation.figures import band_over_seeds, legend, line_style, panels, plain

_LEMMA_7 = ("known_noise", "known_noise_forgetting", "unknown_noise", "unknown_noise_forgetting")


def _times(cell: Settings) -> Array:
    return np.arange(cell["samples"], dtype=float) * cell["system"].get("sample_time", 1)


def figure_1(findings: Findings) -> Figure:
    figure, axes = panels(height=3.8)
    for method, errors, cell in findings.curves("constant_flow", "parameter_error", *_LEMMA_7):
        band_over_seeds(axes, _times(cell), errors, findings.labels[method], line_style(_LEMMA_7.index(method)))
    axes.set(yscale="log", xlabel="Time (s)", ylabel=r"Parameter error $\|\hat\xi - \xi\|$", xmargin=0)
    axes.set_title(f"Constant flow: median and central 95 % of {findings.seeds} seeds")
    legend(figure, 2)
    return figure


def figure_2(findings: Findings) -> Figure:
    return _outputs(findings, "constant_flow", "Constant flow")


def figure_3(findings: Findings) -> Figure:
    return _outputs(findings, "increasing_flow", "Increasing flow")


def _outputs(findings: Findings, scenario: str, title: str) -> Figure:
    """The first seed's output and predictions, and below them the errors, which the paper does not draw."""
    figure, (upper, lower) = panels(2, height=5.0, sharex=True, height_ratios=[3, 2])
    measured = next(findings.curves(scenario, "y"), None)
    if measured is None or np.isnan(measured[1][0]).all():  # The first seed failed, or its log was drawn short.
        return figure
    y, times, errors = measured[1][0, :, 0], _times(measured[2]), [np.zeros(1)]
    upper.plot(
        times, y, "o", color="black", markersize=2.6, fillstyle="none", markeredgewidth=0.5, label="Measured", zorder=3
    )
    for method, predictions, _ in findings.curves(scenario, "prediction", *_LEMMA_7):
        style = line_style(_LEMMA_7.index(method)) | {"linewidth": 1.0}
        upper.plot(times, predictions[0, :, 0], label=plain(findings.labels[method]), **style)
        errors.append(y - predictions[0, :, 0])
        lower.plot(times, errors[-1], **style | {"linewidth": 0.8})
    reach = 1.6 * np.nanpercentile(np.abs(np.concatenate(errors)), 99) or 1
    low, high = np.nanmin(y), np.nanmax(y)
    upper.set(ylabel="Concentration $y$ (a.u.)", ylim=np.array([low, high]) + 0.08 * (high - low) * np.array([-1, 1]))
    upper.set_title(f"{title}: one-step predictions, first seed")
    lower.set(xlabel="Time (s)", ylabel=r"Error $y - \hat y$ (a.u.)", ylim=(-reach, reach), xlim=times[[0, -1]])
    legend(figure)
    return figure
