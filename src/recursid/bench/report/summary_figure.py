"""summary.png: the headline metric, against the first swept setting or by method."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from recursid.bench.report.findings import Findings
from recursid.bench.statistics import headline_rows
from recursid.presentation.figures import COLOURS, band, legend, line_style, panels, plain

_NAMES = {"relative_error": "RMS error / oracle's", "fit": "Fit (%)"}


def summary_figure(findings: Findings) -> Figure:
    results, views = findings.results, []
    for scenario, rows in headline_rows(findings.summary, results).groupby("scenario", sort=False):
        keys = list(results.entries(str(scenario))[0]["swept"])
        for point, own in rows.groupby(["scenario", *keys[1:]], sort=False):
            title = ", ".join(
                [str(scenario), *(f"{key} = {value}" for key, value in zip(keys[1:], point[1:], strict=True))]
            )
            views.append((title, keys[:1], own))
    columns = min(len(views), 2)
    height = max(2.9 if keys else 0.9 + 0.16 * len(rows) for _, keys, rows in views)
    n_rows = math.ceil(len(views) / columns)
    figure, grid = panels(n_rows, columns, height * n_rows + 0.5, squeeze=False)
    for axes, (title, keys, rows) in zip(grid.flat, views, strict=False):
        metric, interval = rows.iloc[0][["metric", "interval"]]
        name = f"{_NAMES.get(metric, metric)}, {interval}"
        if keys:
            _against_setting(axes, rows, keys[0], list(findings.labels))
            axes.set(xlabel=plain(keys[0]), ylabel=name)
        else:
            _by_method(axes, rows)
            axes.set(xlabel=name)
        _fit_scale(axes, "y" if keys else "x", rows)
        axes.set_title(plain(title))
    for axes in grid.flat[len(views) :]:
        axes.remove()
    legend(figure)
    return figure


def _against_setting(axes: Axes, rows: pd.DataFrame, key: str, methods: list[str]) -> None:
    """The swept values are evenly spaced, since they may be names."""
    values = list(rows[key].unique())
    for method, own in rows.groupby("method", sort=False):
        x, style = [values.index(value) for value in own[key]], line_style(methods.index(str(method)), True)
        band(axes, x, own["median"], own["low"], own["high"], str(method), style)
    numbers = pd.to_numeric(pd.Series(values), errors="coerce")
    labels = [
        plain(value) if np.isnan(number) else f"{number:g}" for value, number in zip(values, numbers, strict=True)
    ]
    axes.set_xticks(range(len(values)), labels, rotation=45 if len("".join(labels)) > 30 else 0)


def _by_method(axes: Axes, rows: pd.DataFrame) -> None:
    positions = -np.arange(len(rows))
    axes.hlines(positions, rows["low"], rows["high"].clip(upper=1e12), color=COLOURS[0], alpha=0.5)
    axes.plot(rows["median"], positions, "o", color=COLOURS[0])
    failed = [f" ({count} failed)" if count else "" for count in rows["failed"]]
    axes.set_yticks(positions, [method + note for method, note in zip(rows["method"], failed, strict=True)], fontsize=8)
    axes.margins(y=0.6 / len(rows))


def _fit_scale(axes: Axes, which: str, rows: pd.DataFrame) -> None:
    """Frame the medians, so that one wide range does not flatten the rest; logarithmic if they span a lot."""
    medians = rows["median"][np.isfinite(rows["median"])]
    if len(medians) == 0 or medians.min() <= 0 or rows["metric"].iloc[0] == "fit":
        return
    low, high = max(rows["low"].min(), medians.min() / 2), min(rows["high"].max(), medians.max() * 2)
    if high > 4 * low:
        axes.set(**{f"{which}scale": "log", f"{which}lim": (low / 1.05, high * 1.05)})
        if high < 1000 * low:
            axis = getattr(axes, f"{which}axis")
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_formatter(NullFormatter())
    elif high > low:
        axes.set(**{f"{which}lim": (low - 0.03 * (high - low), high + 0.03 * (high - low))})
