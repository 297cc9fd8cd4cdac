"""What the figures of the page share. Their size does not grow with the record."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.presentation.figures import plain

_BINS = 1000
_WIDTH, _ROW = 10.0, 1.7


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((_WIDTH, 1.1 + _ROW * max(rows, 1.4)), layout="constrained")
    options.setdefault("sharex", "col")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def label(name: str) -> str:
    """Wrapped to fit beside a panel. A leading space keeps a name with a leading underscore in the legend."""
    return " " + plain("\n".join(textwrap.wrap(name, 22, max_lines=3, placeholder="…")))


def clock(record: Record) -> tuple[Array, str]:
    if record.time is None:
        return record.first_row + np.arange(len(record.y), dtype=float), "Row"
    if record.run_starts:
        return np.arange(len(record.y), dtype=float) * record.sample_time, "Time, with the experiments end to end"
    if record.time.dtype.kind == "M":
        return (record.time - record.time[0]) / np.timedelta64(1, "s"), "Seconds from the start"
    return record.time, label(str(record.time_name))


def envelope(x: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The lowest and the highest value in each of a fixed number of bins, so that no peak is lost."""
    starts = (
        np.unique(np.linspace(0, len(x), _BINS, endpoint=False).astype(int))
        if len(x) > 2 * _BINS
        else np.arange(len(x))
    )
    return x[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)


def line(axes: Axes, x: Array, values: Array, **style: Any) -> None:
    at, low, high = envelope(x, values, values)
    style.setdefault("linewidth", 0.9)
    axes.plot(np.repeat(at, 2), np.column_stack([low, high]).ravel(), **style)


def limits(y: Array) -> tuple[float, float]:
    """With room around the measurements, whatever else is drawn."""
    low, high = np.nanmin(y), np.nanmax(y)
    reach = 0.15 * (high - low) or 1.0
    return low - reach, high + reach
