"""The figures further down the page: predictions, residuals, poles and the frequency response."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.identification.answer.answer import without_rejected
from recursid.identification.answer.entries import time_unit
from recursid.identification.check.predictions import Predictions
from recursid.identification.fit.covariance import HALF_WIDTH
from recursid.identification.report import drawing
from recursid.identification.report.report import Report
from recursid.presentation.figures import COLOURS, legend, line_style
from recursid.presentation.wording import singular

_CLOSE_UP = slice(-80, None)  # The last samples, few enough to be seen one by one

# The Bode plot
_FREQUENCIES = 400
_LOWEST_FREQUENCY = 0.2  # Radians in the length of the longest step response, where the gain is flat
_LOWEST_PHASE = -720  # Degrees. That of a dead time falls without end.


def predictions(report: Report) -> Figure:
    record = report.answer.record
    _, measured = without_rejected(record.u, record.seen, report.answer.rejected)
    predicted = report.tracking.online.predictions
    x, x_label = drawing.time_axis(record)

    figure, grid = drawing.panels(len(record.output_names), 2, width_ratios=[5, 2])
    for index, (whole, close_up) in enumerate(grid):
        _draw_predictions(whole, x, predicted, slice(None), index)
        drawing.line(whole, x, measured[:, index], color="black", linewidth=1.4, label="Measured", zorder=1)
        whole.axvline(x[report.tracking.scores.first], color="0.4", linestyle=":", label="Scored from here")
        whole.set_ylim(drawing.limits(measured[:, index]))

        _draw_predictions(close_up, x, predicted, _CLOSE_UP, index)
        close_up.plot(x[_CLOSE_UP], measured[_CLOSE_UP, index], ".", color="black", markersize=3)

    drawing.name_rows(grid, record.output_names)
    drawing.name_columns(grid, ("The whole record", "The last samples"), x_label)
    grid[-1, 1].locator_params(axis="x", nbins=4)
    legend(figure, columns=4)
    return figure


def _draw_predictions(axes: Axes, x: Array, predicted: Predictions, samples: slice, index: int) -> None:
    x = x[samples]
    lower = predicted.lower[samples, index]
    upper = predicted.upper[samples, index]
    drawing.shade(axes, x, lower, upper, color=COLOURS[0], alpha=0.2, label="95 % interval")
    drawing.line(axes, x, predicted.mean[samples, index], color=COLOURS[0], label="One-step prediction")
    axes.set_xlim(x[0], x[-1])


def residuals(report: Report) -> Figure:
    record = report.answer.record
    tests = report.tracking.scores.correlations
    lags = 1 + np.arange(tests.own.shape[1])
    figure, grid = drawing.panels(len(record.output_names), 2 if record.input_names else 1, sharey=True)
    for index, row in enumerate(grid):
        row[0].bar(lags, tests.own[index], width=0.5, color="0.25")
        for source, name in enumerate(record.input_names):
            style = line_style(source, marker=True)
            row[1].plot(tests.with_inputs[index, source], label=drawing.label(name), markersize=3, **style)
        bound = HALF_WIDTH * tests.chance[index]
        for axes in row:
            axes.axhspan(-bound, bound, color="0.85", zorder=0, label="95 % of white errors")
    drawing.name_rows(grid, record.output_names)
    drawing.name_columns(grid, ("With earlier errors", "With earlier inputs"), "Lag (samples)")
    legend(figure, columns=6)
    return figure


def poles(report: Report) -> Figure:
    figure = Figure((4.2, 4.0), layout="constrained")
    axes = figure.subplots()
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, color="0.5", linewidth=0.9)
    found = report.answer.poles
    axes.plot(found.real, found.imag, "x", color=COLOURS[1], markersize=7, markeredgewidth=1.6)
    axes.set(aspect="equal", xlabel="Real part", ylabel="Imaginary part")
    return figure


def frequency_responses(report: Report) -> Figure:
    answer = report.answer
    record = answer.record
    longest = max(response.horizon(len(record.y)) for response in answer.responses)
    per_sample = np.geomspace(_LOWEST_FREQUENCY / longest, np.pi, _FREQUENCIES)
    frequencies = per_sample / answer.model.sample_time

    figure, grid = drawing.panels(len(record.output_names), 2)
    for response in answer.responses:
        if not response.has_effect:
            continue
        with np.errstate(all="ignore"):
            values = response.without_delay(per_sample)
        phase = np.degrees(np.unwrap(np.angle(values)) - response.delay * per_sample)
        phase = np.where(phase > _LOWEST_PHASE, phase, np.nan)

        gain_axes, phase_axes = grid[response.output]
        style = line_style(response.input)
        gain_axes.loglog(frequencies, np.abs(values), label=drawing.label(record.input_names[response.input]), **style)
        phase_axes.semilogx(frequencies, phase, **style)

    drawing.name_rows(grid, record.output_names)
    drawing.name_columns(grid, ("Gain", "Phase (degrees)"), f"Frequency (rad per {singular(time_unit(record))})")
    legend(figure, columns=6)
    return figure
