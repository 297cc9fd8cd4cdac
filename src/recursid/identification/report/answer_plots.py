"""The figures at the top of the page: what the plant does, and how well the model follows it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.data.stretches import stretches
from recursid.identification.answer.answer import without_rejected
from recursid.identification.answer.entries import time_unit
from recursid.identification.export.actuator_entry import actuator_entry
from recursid.identification.report import drawing
from recursid.identification.report.report import Report
from recursid.models.paths.response import Response, responses_of
from recursid.presentation.figures import COLOURS, legend, line_style

_WIDEST_BAND = 3  # Peaks of the step response on each side. A wider one would flatten the response.
_MOST_MARKS = 100  # Of each kind in a panel
_MOST_POINTS = 2000  # Of the log, in the panel of an actuator
_ACTUATORS_IN_A_ROW = 3

# The tracked model over time
_SETTLING_PARTS = 5  # The first fifth of them does not set the scale,
_USUAL = (0.03, 0.97)  # nor do values outside these quantiles.


def steps(report: Report) -> Figure:
    answer = report.answer
    record = answer.record
    n_inputs = len(record.input_names)
    figure, grid = drawing.panels(len(record.output_names), n_inputs, sharex=False)
    for response in answer.responses:
        axes = grid[response.output, response.input]
        _draw_step(axes, response, response.horizon(len(record.y)), answer.model.sample_time)
        axes.locator_params(nbins=4 if n_inputs > 2 else 8)
    drawing.name_rows(grid, record.output_names)
    drawing.name_columns(grid, map(drawing.label, record.input_names), _with_unit("Time", record))
    legend(figure, columns=2)
    return figure


def _draw_step(axes: Axes, response: Response, samples: int, period: float) -> None:
    time = np.arange(samples, dtype=float) * period
    with np.errstate(all="ignore"):
        step = drawing.drawable(response.step(samples))
    axes.axhline(0, color="0.5", linewidth=0.6)
    drawing.line(axes, time, step, color=COLOURS[1], linewidth=1.5, label="Response to a unit step")
    if response.band is not None:
        band = np.minimum(response.band, _WIDEST_BAND * np.abs(step).max())
        drawing.shade(axes, time, step - band, step + band, color=COLOURS[1], alpha=0.25, label="95 % band")


def actuators(report: Report) -> Figure:
    """What reaches the linear part, against the logged input."""
    answer = report.answer
    assert answer.plant is not None
    record = answer.record
    inputs = answer.plant.inputs
    paths = [(index, source) for index, output in enumerate(answer.plant.outputs) for source in output.actuators]
    columns = min(len(paths), _ACTUATORS_IN_A_ROW)
    figure, grid = drawing.panels(-(-len(paths) // columns), max(columns, 2), sharex=False)
    for axes in grid.flat[len(paths) :]:
        axes.set_visible(False)
    for axes, (index, source) in zip(grid.flat, paths, strict=False):
        actuator = answer.plant.outputs[index].actuators[source]
        u = inputs.u[:, source]
        shown = slice(None, None, max(len(u) // _MOST_POINTS, 1))
        curve = actuator_entry(actuator)["curve"]
        axes.plot(actuator.travel, actuator.travel, color="0.6", linewidth=0.8, label="A linear actuator")
        axes.plot(curve["input"], curve["acting"], color=COLOURS[1], label="From rest")
        axes.plot(u[shown], actuator.acting(u, inputs.edges)[shown], ".k", markersize=2, label="In this log")
        axes.set(xlabel=drawing.label(record.input_names[source]))
        axes.set(ylabel=drawing.label(f"As it acts on {record.output_names[index]}"))
    legend(figure, columns=3)
    return figure


def simulation(report: Report) -> Figure:
    answer = report.answer
    return _simulation(answer.record, answer.simulation, answer.rejected, answer.changes)


def second_log(report: Report) -> Figure:
    second = report.answer.second_log
    assert second is not None
    record = second.record
    nothing_rejected = np.zeros((len(record.y), record.u.shape[1] + record.y.shape[1]), bool)
    return _simulation(record, second.simulation, nothing_rejected, changes=[])


def _simulation(record: Record, simulated: Array, rejected: np.ndarray, changes: Sequence[int]) -> Figure:
    """A panel for each output, and under them a lower one for each input."""
    u, y = without_rejected(record.u, record.y, rejected)
    n_inputs = u.shape[1]
    n_outputs = y.shape[1]
    x, x_label = drawing.time_axis(record)
    figure, grid = drawing.panels(n_outputs + n_inputs, 1, height_ratios=[3] * n_outputs + [1.5] * n_inputs)

    for index, axes in enumerate(grid[:n_outputs, 0]):
        drawing.line(axes, x, y[:, index], color="black", linewidth=1.2, label="Measured")
        values = drawing.drawable(simulated[:, index])
        drawing.line(axes, x, values, color=COLOURS[1], linewidth=1.2, label="Simulated")
        if record.setpoint is not None and record.setpoint.shape[1] == n_outputs:
            drawing.line(axes, x, record.setpoint[:, index], color=COLOURS[0], label="Set point", zorder=1)
        axes.set_ylim(drawing.limits(y[:, index]))
        for first, last in stretches(rejected[:, n_inputs + index])[:_MOST_MARKS]:
            axes.axvspan(x[first], x[last], color="0.8", zorder=0, label="Left out")
        for sample in changes:
            axes.axvline(x[sample], color=COLOURS[3], linestyle="--", label="Change reported")
        for sample in record.run_starts[:_MOST_MARKS]:
            axes.axvline(x[sample], color="0.4", linestyle=":", label="Next experiment")

    for index, axes in enumerate(grid[n_outputs:, 0]):
        drawing.line(axes, x, u[:, index], color="0.35", drawstyle="steps-post")

    drawing.name_rows(grid, record.output_names + record.input_names)
    grid[-1, 0].set(xlabel=x_label, xlim=(x[0], x[-1]))
    legend(figure, columns=6)
    return figure


def over_time(report: Report) -> Figure:
    """The gain and the slowest time constant of the recursive estimator, with a dot for the final model's."""
    answer = report.answer
    record = answer.record
    samples, tracked = _tracked_figures(report)
    final = _gain_and_time_constant(answer.responses, answer.model.sample_time)
    x, x_label = drawing.time_axis(record)

    figure, grid = drawing.panels(len(record.output_names), 2)
    for (output, quantity), axes in np.ndenumerate(grid):
        paths = [path for path, response in enumerate(answer.responses) if response.output == output]
        for source, path in enumerate(paths):
            style = line_style(source)
            axes.plot(x[samples], tracked[:, path, quantity], label=drawing.label(record.input_names[source]), **style)
            axes.plot(x[samples], tracked[:, path, quantity], ".", color=style["color"], markersize=3)
            if np.isfinite(final[path, quantity]):
                axes.plot(x[-1], final[path, quantity], "o", color=style["color"], clip_on=False)
        for sample in answer.changes:
            axes.axvline(x[sample], color="0.3", linestyle="--", label="Change reported")
        shown = np.concatenate([_usual_range(tracked[:, paths, quantity]), final[paths, quantity], [0]])
        axes.set(xlim=(x[0], x[-1]), ylim=drawing.limits(shown))

    drawing.name_rows(grid, record.output_names)
    drawing.name_columns(grid, ("Gain", _with_unit("Slowest time constant", record)), x_label)
    legend(figure, columns=6)
    return figure


def _tracked_figures(report: Report) -> tuple[list[int], Array]:
    """Some samples, the last among them, and the figures there: (samples, paths, 2). NaN where it is not trusted."""
    history = report.tracking.online.history
    samples = sorted(history)
    period = report.answer.model.sample_time
    with np.errstate(all="ignore"):
        figures = np.array([_gain_and_time_constant(responses_of(history[sample]), period) for sample in samples])
    is_stable = (figures[:, :, 1] > 0) & np.isfinite(figures).all(axis=2)
    figures[~is_stable] = np.nan
    figures[[not report.tracking.online.is_trusted(sample) for sample in samples]] = np.nan
    return samples, figures


@np.errstate(all="ignore")
def _gain_and_time_constant(responses: list[Response], period: float) -> Array:
    rows = []
    for response in responses:
        gain = np.nan if response.integrates else response.gain
        rows.append((gain, period * response.slowest))
    return np.array(rows)


def _usual_range(values: Array) -> Array:
    """Empty if there are no values."""
    later = values[len(values) // _SETTLING_PARTS :]
    later = later[np.isfinite(later)]
    return np.quantile(later, _USUAL) if len(later) else later


def _with_unit(name: str, record: Record) -> str:
    unit = time_unit(record)
    return f"{name} ({unit})" if unit else name
