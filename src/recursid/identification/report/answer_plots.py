"""The figures at the top of the page: what the plant does, and how well the model follows it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.answer import time_unit
from recursid.identification.procedure import Outcome
from recursid.identification.report.drawing import clock, envelope, label, limits, line, panels
from recursid.identification.responses import Response, responses_of
from recursid.identification.screen.suspects import stretches
from recursid.presentation.figures import COLOURS, legend, line_style

_MOST_MARKS = 100
_MOMENTS = 50  # At which the tracked model is shown


def _with_unit(name: str, record: Record) -> str:
    return f"{name} ({time_unit(record)})" if time_unit(record) else name


def steps(outcome: Outcome) -> Figure:
    record, period = outcome.record, outcome.assessment.model.sample_time
    figure, grid = panels(len(record.output_names), len(record.input_names), sharex=False)
    for response in outcome.responses:
        axes, length = grid[response.output, response.input], response.horizon(len(record.y))
        with np.errstate(all="ignore"):
            time, step = np.arange(length, dtype=float) * period, np.clip(response.step(length), -1e100, 1e100)
        axes.axhline(0, color="0.5", linewidth=0.6)
        line(axes, time, step, color=COLOURS[1], linewidth=1.5, label="Response to a unit step")
        if response.band is not None:
            band = np.minimum(response.band, 3 * np.abs(step).max())
            shade = {"color": COLOURS[1], "alpha": 0.25, "linewidth": 0, "label": "95 % band"}
            axes.fill_between(*envelope(time, step - band, step + band), **shade)
        axes.locator_params(nbins=4 if len(record.input_names) > 2 else 8)
    for axes, name in zip(grid[:, 0], record.output_names, strict=True):
        axes.set_ylabel(label(name))
    for column, name in zip(grid.T, record.input_names, strict=True):
        column[0].set_title(label(name))
        column[-1].set_xlabel(_with_unit("Time", record))
    legend(figure, 2)
    return figure


def simulation(outcome: Outcome) -> Figure:
    assessment = outcome.assessment
    return _simulated(outcome.record, assessment.free_run, assessment.rejected, assessment.changes)


def second_log(outcome: Outcome) -> Figure:
    assert outcome.validated
    record, simulated = outcome.validated
    return _simulated(record, simulated, np.zeros((len(record.y), record.u.shape[1] + record.y.shape[1]), bool), [])


def _simulated(record: Record, simulated: Array, rejected: np.ndarray, changes: Sequence[int]) -> Figure:
    n_inputs, (x, x_name) = record.u.shape[1], clock(record)
    u, y = np.hsplit(np.where(rejected, np.nan, np.hstack([record.u, record.y])), [n_inputs])
    figure, grid = panels(y.shape[1] + n_inputs, 1, height_ratios=[3] * y.shape[1] + [1.5] * n_inputs)
    for c, axes in enumerate(grid[: y.shape[1], 0]):
        line(axes, x, y[:, c], color="black", linewidth=1.2, label="Measured")
        line(axes, x, np.clip(simulated[:, c], -1e100, 1e100), color=COLOURS[1], linewidth=1.2, label="Simulated")
        axes.set(ylabel=label(record.output_names[c]), ylim=limits(y[:, c]))
        for first, last in stretches(rejected[:, n_inputs + c])[:_MOST_MARKS]:
            axes.axvspan(x[first], x[last], color="0.8", zorder=0, label="Left out")
        for sample in changes:
            axes.axvline(x[sample], color=COLOURS[3], linestyle="--", label="Change reported")
        for sample in record.run_starts[:_MOST_MARKS]:
            axes.axvline(x[sample], color="0.4", linestyle=":", label="Next experiment")
    for axes, values, name in zip(grid[y.shape[1] :, 0], u.T, record.input_names, strict=True):
        line(axes, x, values, color="0.35", drawstyle="steps-post")
        axes.set_ylabel(label(name))
    grid[-1, 0].set(xlabel=x_name, xlim=x[[0, -1]])
    legend(figure, 5)
    return figure


def over_time(outcome: Outcome) -> Figure:
    record, history, period = outcome.record, outcome.assessment.history, outcome.assessment.model.sample_time
    samples = list(history)[:: -max(len(history) // _MOMENTS, 1)][::-1]

    def measures(responses: list[Response]) -> Array:
        return np.array([(np.nan if each.integrates else each.gain, period * each.slowest) for each in responses])

    with np.errstate(all="ignore"):
        tracked, final = np.array([measures(responses_of(history[k])) for k in samples]), measures(outcome.responses)
    tracked[(tracked[:, :, 1] <= 0) | ~np.isfinite(tracked).all(axis=2)] = np.nan  # No gain while it is unstable
    (figure, grid), (x, x_name) = panels(len(record.output_names), 2), clock(record)
    for (c, side), axes in np.ndenumerate(grid):
        paths = [k for k, response in enumerate(outcome.responses) if response.output == c]
        for i, k in enumerate(paths):
            axes.plot(x[samples], tracked[:, k, side], label=label(record.input_names[i]), **line_style(i))
            if np.isfinite(final[k, side]):
                axes.plot(x[-1], final[k, side], "o", color=line_style(i)["color"], clip_on=False)
        for sample in outcome.assessment.changes:
            axes.axvline(x[sample], color="0.3", linestyle="--", label="Change reported")
        later = np.ma.masked_invalid(tracked[len(samples) // 5 :, paths, side]).compressed()
        usual = np.quantile(later, [0.03, 0.97]) if len(later) else later
        axes.set(xlim=x[[0, -1]], ylim=limits(np.concatenate([usual, final[paths, side], [0]])))
    for axes, name in zip(grid[:, 0], record.output_names, strict=True):
        axes.set_ylabel(label(name))
    for column, title in zip(grid.T, ("Gain", _with_unit("Slowest time constant", record)), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel(x_name)
    legend(figure, 6)
    return figure
