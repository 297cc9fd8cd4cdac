"""A table as a picture: a number in each cell, on a colour."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from recursid.presentation.figures import panels, plain
from recursid.presentation.tables import number

_FULL_ROW = 75  # Characters that fit in a row before the font must shrink


def heat_map(table: pd.DataFrame, goodness: Any, style: str, title: str) -> Figure:
    """`goodness` is from 0 to 1 for each cell, and darker is better. The first column, a summary, stands apart."""
    figure, axes = panels(height=1.6 + 0.24 * len(table))
    goodness = np.clip(np.asarray(goodness, float), 0, 1)
    axes.imshow(goodness, cmap=colormaps["Blues"].with_extremes(bad="0.92"), vmin=0, vmax=1.1, aspect="auto")
    cells = {place: number(value, style) for place, value in np.ndenumerate(table.to_numpy(float))}
    row_length = table.shape[1] * max(map(len, cells.values()), default=0)
    size = 7.5 * _FULL_ROW / max(row_length, _FULL_ROW)
    for (row, column), text in cells.items():
        colour = "white" if goodness[row, column] > 0.65 else "black"
        axes.text(column, row, text, ha="center", va="center", color=colour, fontsize=size)
    axes.axvline(0.5, color="white", linewidth=4)
    names = [textwrap.shorten(plain(str(name)), 40) for name in table.columns]
    axes.set_xticks(range(table.shape[1]), names, rotation=90 if table.shape[1] > 3 else 0, fontsize=8)
    axes.set_yticks(range(len(table)), [textwrap.shorten(plain(str(name)), 45) for name in table.index], fontsize=8)
    axes.tick_params(top=False, labeltop=True, labelbottom=False, bottom=False, left=False)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    figure.suptitle(textwrap.fill(title, 100), fontsize=9, x=0.01, ha="left")
    return figure
