"""The figures further down the page."""

import numpy as np
from matplotlib.figure import Figure

from recursid.identification.answer import time_unit
from recursid.identification.procedure import Outcome
from recursid.identification.report.drawing import clock, envelope, label, limits, line, panels
from recursid.presentation.figures import COLOURS, legend, line_style

_CLOSE_UP = 80


def predictions(outcome: Outcome) -> Figure:
    record, assessment = outcome.record, outcome.assessment
    measured = np.where(assessment.rejected[:, record.u.shape[1] :], np.nan, record.seen)
    (figure, grid), (x, x_name) = panels(len(record.output_names), 2, width_ratios=[5, 2]), clock(record)
    for c, (whole, close) in enumerate(grid):
        for axes, span in ((whole, slice(None)), (close, slice(-_CLOSE_UP, None))):
            interval = envelope(x[span], assessment.lower[span, c], assessment.upper[span, c])
            axes.fill_between(*interval, color=COLOURS[0], alpha=0.2, linewidth=0, label="95 % interval")
            line(axes, x[span], assessment.prediction[span, c], color=COLOURS[0], label="One-step prediction")
            axes.set_xlim(x[span][[0, -1]])
        line(whole, x, measured[:, c], color="black", linewidth=1.4, label="Measured", zorder=1)
        whole.axvline(x[assessment.first_scored], color="0.4", linestyle=":", label="Scored from here")
        whole.set(ylabel=label(record.output_names[c]), ylim=limits(measured[:, c]))
        close.plot(x[-_CLOSE_UP:], measured[-_CLOSE_UP:, c], ".", color="black", markersize=3)
    for column, title in zip(grid.T, ("The whole record", "The last samples"), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel(x_name)
    grid[-1, 1].locator_params(axis="x", nbins=4)
    legend(figure, 4)
    return figure


def residuals(outcome: Outcome) -> Figure:
    record, tests = outcome.record, outcome.assessment.correlations
    figure, grid = panels(len(record.output_names), 1 + bool(record.input_names), sharey=True)
    for c, row in enumerate(grid):
        row[0].bar(1 + np.arange(tests.own.shape[1]), tests.own[c], 0.5, color="0.25")
        row[0].set_ylabel(label(record.output_names[c]))
        for i, name in enumerate(record.input_names):
            row[1].plot(tests.with_inputs[c, i], label=label(name), markersize=3, **line_style(i, True))
        for axes in row:
            axes.axhspan(
                *np.array([-1.96, 1.96]) * tests.chance[c], color="0.85", zorder=0, label="95 % of white errors"
            )
    for column, title in zip(grid.T, ("With earlier errors", "With earlier inputs"), strict=False):
        column[0].set_title(title)
        column[-1].set_xlabel("Lag (samples)")
    legend(figure, 6)
    return figure


def poles(outcome: Outcome) -> Figure:
    figure = Figure((4.2, 4.0), layout="constrained")
    axes, circle, found = figure.subplots(), np.exp(2j * np.pi * np.linspace(0, 1, 200)), outcome.assessment.poles
    axes.plot(circle.real, circle.imag, color="0.5", linewidth=0.9)
    axes.plot(found.real, found.imag, "x", color=COLOURS[1], markersize=7, markeredgewidth=1.6)
    axes.set(aspect="equal", xlabel="Real part", ylabel="Imaginary part")
    return figure


def frequency_responses(outcome: Outcome) -> Figure:
    record, period = outcome.record, outcome.assessment.model.sample_time
    longest = max(response.horizon(len(record.y)) for response in outcome.responses)
    angles = np.geomspace(0.2 / longest, np.pi, 400)
    figure, grid = panels(len(record.output_names), 2)
    for response in (each for each in outcome.responses if each.has_effect):
        (magnitude, phase), style = grid[response.output], line_style(response.input)
        with np.errstate(all="ignore"):
            gains = response.without_delay(angles)
        magnitude.loglog(angles / period, np.abs(gains), label=label(record.input_names[response.input]), **style)
        magnitude.set_ylabel(label(record.output_names[response.output]))
        degrees = np.degrees(np.unwrap(np.angle(gains)) - response.delay * angles)
        phase.semilogx(angles / period, np.where(degrees > -720, degrees, np.nan), **style)
    unit = {None: "unit of time", "samples": "sample"}.get(time_unit(record), time_unit(record))
    for column, title in zip(grid.T, ("Gain", "Phase (degrees)"), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel(f"Frequency (rad per {unit})")
    legend(figure, 6)
    return figure
