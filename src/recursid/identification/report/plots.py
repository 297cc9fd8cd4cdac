"""The figures of the page. Their size does not grow with the record."""

import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.assessment import Assessment
from recursid.presentation.figures import COLOURS, legend, line_style, plain

_BINS, _CLOSE_UP = 1000, 80
_WIDTH, _ROW = 10.0, 1.7


def _rows(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((_WIDTH, 1.1 + _ROW * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, sharex="col", squeeze=False, **options)


def _label(name: str) -> str:
    """Wrapped to fit beside a panel. A leading space keeps a name with a leading underscore in the legend."""
    return " " + plain("\n".join(textwrap.wrap(name, 22, max_lines=3, placeholder="…")))


def _clock(record: Record) -> tuple[Array, str]:
    if record.time is None:
        return np.arange(len(record.y), dtype=float), "Sample"
    if record.time.dtype.kind == "M":
        return (record.time - record.time[0]) / np.timedelta64(1, "s"), "Seconds from the start"
    return record.time, _label(str(record.time_name))


def _envelope(x: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The lowest and the highest value in each of a fixed number of bins, so that no peak is lost."""
    starts = (
        np.unique(np.linspace(0, len(x), _BINS, endpoint=False).astype(int))
        if len(x) > 2 * _BINS
        else np.arange(len(x))
    )
    return x[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)


def _line(axes: Axes, x: Array, values: Array, **style: Any) -> None:
    at, low, high = _envelope(x, values, values)
    style.setdefault("linewidth", 0.9)
    axes.plot(np.repeat(at, 2), np.column_stack([low, high]).ravel(), **style)


def data(record: Record, assessment: Assessment) -> Figure:
    u, y = record.u.copy(), record.y.copy()
    u[assessment.rejected], y[assessment.rejected] = np.nan, np.nan  # A code would set the scale.
    record = replace(record, u=u, y=y)
    figure, grid = _rows(len(record.output_names) + len(record.input_names), 2, width_ratios=[5, 2])
    (x, x_name), first = _clock(record), assessment.first_scored
    for column, span in zip(grid.T, (slice(None), slice(-_CLOSE_UP, None)), strict=True):
        whole = span.start is None
        for c, (axes, y) in enumerate(zip(column, record.y.T, strict=False)):
            interval = assessment.lower[span, c], assessment.upper[span, c]
            axes.fill_between(
                *_envelope(x[span], *interval), color=COLOURS[0], alpha=0.2, linewidth=0, label="95 % interval"
            )
            if whole:
                _line(axes, x, y, color="black", linewidth=1.4, label="Measured")
                free_run = assessment.free_run[:, c]
                lost = np.logical_or.accumulate(np.abs(free_run - np.nanmean(y)) > 3 * (np.nanmax(y) - np.nanmin(y)))
                _line(axes, x[first:], np.where(lost, np.nan, free_run), color=COLOURS[1], label="Free run", zorder=3)
                axes.axvline(x[first], color="0.4", linestyle=":", label="Scored from here")
                for sample in assessment.changes:
                    axes.axvline(x[sample], color=COLOURS[3], linestyle="--", label="Change reported")
                reach = 0.15 * (np.nanmax(y) - np.nanmin(y))
                axes.set(ylabel=_label(record.output_names[c]), ylim=(np.nanmin(y) - reach, np.nanmax(y) + reach))
            else:
                axes.plot(x[span], y[span], ".", color="black", markersize=3, zorder=3)
            _line(axes, x[span], assessment.prediction[span, c], color=COLOURS[0], label="One-step prediction")
        for axes, u, name in zip(column[record.y.shape[1] :], record.u.T, record.input_names, strict=True):
            _line(axes, x[span], u[span], color="0.35", drawstyle="steps-post")
            axes.set(ylabel=_label(name) if whole else "")
        column[0].set_title("The whole record" if whole else "The last samples")
        column[-1].set(xlabel=x_name, xlim=x[span][[0, -1]])
    grid[-1, 1].locator_params(axis="x", nbins=4)
    legend(figure, 6 if assessment.changes else 5)
    return figure


def parameters(record: Record, assessment: Assessment) -> Figure:
    final = assessment.model.to_armax()
    models = {k: model for k, model in assessment.history.items() if model.degree == final.degree}
    gains = {"Gains on past outputs": (np.array([m.past_output_gain for m in models.values()]), record.output_names)}
    if record.input_names:
        stacked = np.array([np.hstack([m.past_input_gain, m.input_gain]) for m in models.values()])
        gains["Gains on inputs"] = stacked, record.input_names
    figure, grid = _rows(final.n_outputs, len(gains))
    (x, x_name), names = _clock(record), record.output_names + record.input_names
    for column, (title, (values, sources)) in zip(grid.T, gains.items(), strict=True):
        for c, axes in enumerate(column):
            for j, history in enumerate(values[:, c].T):  # A line for each lag, styled by its signal
                source = sources[j % len(sources)]
                axes.plot(
                    x[list(models)], history, label=_label(source), linewidth=1, **line_style(names.index(source))
                )
            settled = values[len(values) // 5 :, c]
            if settled.size and (reach := 0.15 * np.ptp(settled)) > 0:
                axes.set_ylim(settled.min() - reach, settled.max() + reach)
            grid[c, 0].set_ylabel(_label(record.output_names[c]))
        column[0].set_title(title)
        column[-1].set_xlabel(x_name)
    legend(figure, 6)
    return figure


def residuals(record: Record, assessment: Assessment) -> Figure:
    tests = assessment.correlations
    figure, grid = _rows(len(record.output_names), 1 + bool(record.input_names), sharey=True)
    for c, row in enumerate(grid):
        row[0].bar(1 + np.arange(tests.own.shape[1]), tests.own[c], 0.5, color="0.25")
        row[0].set_ylabel(_label(record.output_names[c]))
        for i, name in enumerate(record.input_names):
            row[1].plot(tests.with_inputs[c, i], label=_label(name), markersize=3, **line_style(i, True))
        for axes in row:
            axes.axhspan(
                *np.array([-1.96, 1.96]) * tests.chance[c], color="0.85", zorder=0, label="95 % of white errors"
            )
    for column, title in zip(grid.T, ("With earlier errors", "With earlier inputs"), strict=False):
        column[0].set_title(title)
        column[-1].set_xlabel("Lag (samples)")
    legend(figure, 6)
    return figure


def poles(record: Record, assessment: Assessment) -> Figure:
    figure = Figure((4.2, 4.0), layout="constrained")
    axes, circle, found = (figure.subplots(), np.exp(2j * np.pi * np.linspace(0, 1, 200)), assessment.model.poles)
    axes.plot(circle.real, circle.imag, color="0.5", linewidth=0.9)
    axes.plot(found.real, found.imag, "x", color=COLOURS[1], markersize=7, markeredgewidth=1.6)
    axes.set(aspect="equal", xlabel="Real part", ylabel="Imaginary part")
    return figure


def responses(record: Record, assessment: Assessment) -> Figure:
    model, step = assessment.model.to_state_space(), assessment.model.sample_time
    decay = -np.log(np.clip(np.abs(model.poles).max(initial=0), 1e-3, None))
    length = int(np.clip(5 / decay if decay > 0 else 100, 20, min(max(len(record.y), 20), 2000)))
    frequencies = np.geomspace(0.2 / length, np.pi, 400) / step
    with np.errstate(all="ignore"):
        steps, gains = (np.cumsum(model.impulse_response(length), axis=0), model.frequency_response(frequencies))
    figure, grid = _rows(model.n_outputs, 3)
    for c, (in_time, magnitude, phase) in enumerate(grid):
        for i, name in enumerate(record.input_names):
            in_time.plot(
                step * np.arange(length), np.clip(steps[:, c, i], -1e100, 1e100), label=_label(name), **line_style(i)
            )
            magnitude.loglog(frequencies, np.abs(gains[:, c, i]), **line_style(i))
            phase.semilogx(frequencies, np.degrees(np.unwrap(np.angle(gains[:, c, i]))), **line_style(i))
        in_time.set_ylabel(_label(record.output_names[c]))
    unit = "sample" if record.time is None else "s" if record.time.dtype.kind == "M" else "unit of time"
    captions = {"Response to a unit step": f"Time ({unit})".replace(" (unit of time)", "")}
    captions |= dict.fromkeys(["Gain", "Phase (degrees)"], f"Frequency (rad per {unit})")
    for column, (title, x_name) in zip(grid.T, captions.items(), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel(x_name)
    legend(figure, 6)
    return figure
