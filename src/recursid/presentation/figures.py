"""The look of every figure, and the marks that they share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recursid._arrays import Array
from recursid._files import replacing

# Okabe and Ito's colours. Line styles and markers differ too, so that no meaning rests on colour alone.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "os^Dv<>PX"
WIDTH = 7.2  # inches: both columns of an IEEE page

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
}


@contextmanager
def styled() -> Iterator[None]:
    """The same picture whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN|Mean of empty|Glyph|Data has no positive")
        yield


def plain(label: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return label.replace("$", r"\$")


def panels(rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def line_style(index: int, marker: bool = False) -> dict[str, Any]:
    style = {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}
    return style | {"marker": _MARKERS[index % len(_MARKERS)]} if marker else style


def band(axes: Axes, x: Any, middle: Any, low: Any, high: Any, label: str, style: dict[str, Any]) -> None:
    axes.fill_between(x, low, high, color=style["color"], alpha=0.13, linewidth=0)
    axes.plot(x, middle, label=plain(label), **style)


def band_over_seeds(axes: Axes, x: Any, curves: Array, label: str, style: dict[str, Any]) -> None:
    """The median of `curves`, which has a row for each seed, and their central 95 %."""
    middle, low, high = np.nanpercentile(curves, [50, 2.5, 97.5], axis=0)
    band(axes, x, middle, low, high, label, style)


def legend(figure: Figure, columns: int = 3) -> None:
    """One legend for all panels, below them."""
    handles = {mark.get_label(): mark for axes in figure.axes for mark in axes.get_legend_handles_labels()[0]}
    if handles:
        figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=columns)


def save_figure(figure: Figure, paths: list[Path]) -> None:
    """Without dates and versions, so that the same figure gives the same bytes."""
    for path in paths:
        with replacing(path) as scratch:
            figure.savefig(scratch, metadata={"Software": None} if path.suffix == ".png" else {"CreationDate": None})
        figure.set_layout_engine(None)  # The next file has the same layout.
