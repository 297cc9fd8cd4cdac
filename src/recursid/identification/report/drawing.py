"""What the figures of the page share. Their size does not grow with the record."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.presentation.figures import plain

_BINS = 1000  # Along a long record, which is about one for each pixel
_LARGEST_DRAWN = 1e100  # Matplotlib overflows on an unstable response past this.
_MARGIN = 0.15  # Around the measurements, as a share of their span

# In inches
_WIDTH = 10.0
_ROW_HEIGHT = 1.7
_LEAST_ROWS = 1.4  # A single row is this much taller.
_TITLE_AND_LEGEND = 1.1

# A name beside a panel
_LABEL_WIDTH = 22  # characters
_LABEL_LINES = 3


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    """A figure, and its grid of axes."""
    height = _TITLE_AND_LEGEND + _ROW_HEIGHT * max(rows, _LEAST_ROWS)
    figure = Figure((_WIDTH, height), layout="constrained")
    options.setdefault("sharex", "col")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def label(name: str) -> str:
    """Wrapped to fit beside a panel. A leading space keeps a name with a leading underscore in the legend."""
    lines = textwrap.wrap(name, _LABEL_WIDTH, max_lines=_LABEL_LINES, placeholder="…")
    return " " + plain("\n".join(lines))


def name_rows(grid: Any, names: Iterable[str]) -> None:
    for row, name in zip(grid, names, strict=True):
        row[0].set_ylabel(label(name))


def name_columns(grid: Any, titles: Iterable[str], x_label: str) -> None:
    for column, title in zip(grid.T, titles, strict=False):
        column[0].set_title(title)
        column[-1].set_xlabel(x_label)


def time_axis(record: Record) -> tuple[Array, str]:
    """Its values, and its label."""
    samples = np.arange(len(record.y), dtype=float)
    if record.time is None:
        return record.first_row + samples, "Row"
    if record.run_starts:
        return samples * record.sample_time, "Time, with the experiments end to end"
    if record.time.dtype.kind == "M":
        return (record.time - record.time[0]) / np.timedelta64(1, "s"), "Seconds from the start"
    return record.time, label(str(record.time_name))


def drawable(values: Array) -> Array:
    return np.clip(values, -_LARGEST_DRAWN, _LARGEST_DRAWN)


def line(axes: Axes, x: Array, values: Array, linewidth: float = 0.9, **style: Any) -> None:
    x, low, high = _envelope(x, values, values)
    zigzag = np.column_stack([low, high]).ravel()
    axes.plot(np.repeat(x, 2), zigzag, linewidth=linewidth, **style)


def shade(axes: Axes, x: Array, low: Array, high: Array, **style: Any) -> None:
    axes.fill_between(*_envelope(x, low, high), linewidth=0, **style)


def _envelope(x: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The lowest and the highest value in each of a fixed number of bins, so that no peak is lost."""
    if len(x) <= 2 * _BINS:
        return x, low, high
    starts = np.linspace(0, len(x), _BINS, endpoint=False).astype(int)
    return x[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)


def limits(values: Array) -> tuple[float, float]:
    """With room around these values, whatever else is drawn."""
    low = np.nanmin(values)
    high = np.nanmax(values)
    margin = _MARGIN * (high - low) or 1.0
    return low - margin, high + margin
