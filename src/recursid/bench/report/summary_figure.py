"""summary.png: the headline metric, against the first swept setting or by method."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from recursid.bench.metrics import NAMES, ZERO_ON_FAILURE
from recursid.bench.report import wording
from recursid.bench.report.findings import Findings
from recursid.bench.statistics import headline_rows
from recursid.presentation.figures import COLOURS, band, legend, line_style, panels, plain

_MOST_COLUMNS = 3  # Of panels that share the methods' names
_LONGEST_LINE = 30  # Characters of a y label, which must fit beside a panel with upright ticks
_MOST_SLANTED = 12  # Tick labels. More would overlap, and so stand upright.
_WIDTH_OF_TICKS = 220  # In points, of all upright labels together
_LARGEST_UPRIGHT = 8  # In points


def summary_figure(findings: Findings) -> Figure:
    results, views = findings.results, []
    for scenario, rows in headline_rows(findings.summary, results).groupby("scenario", sort=False):
        keys = list(results.entries(str(scenario))[0]["swept"])
        for point, own in rows.groupby(["scenario", *keys[1:]], sort=False):
            parts = [findings.scenario_labels[str(scenario)]] if scenario != "main" else []
            parts += [
                f"{wording.setting(key)}: {wording.value(str(v))}" for key, v in zip(keys[1:], point[1:], strict=True)
            ]
            views.append((", ".join(parts), keys[:1], own))
    shared = None if any(keys for _, keys, _ in views) else list(findings.labels)
    columns = max(min(len(views), _MOST_COLUMNS if shared else 2), 1)
    height = max((2.9 if keys else 1.0 + 0.16 * len(shared or rows) for _, keys, rows in views), default=1)
    n_rows = max(math.ceil(len(views) / columns), 1)
    figure, grid = panels(n_rows, columns, height * n_rows + 0.5, squeeze=False)
    for index, (axes, (title, keys, rows)) in enumerate(zip(grid.flat, views, strict=False)):
        metric, interval = rows.iloc[0][["metric", "interval"]]
        name = plain(NAMES.get(metric, wording.words(metric)))
        if len(results.study["cells"][results.entries(rows["scenario"].iloc[0])[0]["cell"]]["intervals"]) > 1:
            name += f", {interval.replace('_', ' ')}"
        if keys:
            _against_setting(axes, rows, keys[0], findings.labels)
            axes.set(xlabel=plain(wording.setting(keys[0])), ylabel=textwrap.fill(name, _LONGEST_LINE))
        else:
            _by_method(axes, rows, {method: findings.labels[method] for method in shared or rows["method"]})
            axes.set_xlabel(textwrap.fill(name, 26))
            axes.tick_params(labelleft=not shared or index % columns == 0)
        _fit_scale(axes, "y" if keys else "x", rows)
        axes.set_title(textwrap.fill(plain(title), 26 if shared and columns > 1 else 44))
    for axes in grid.flat[len(views) :]:
        axes.remove()
    legend(figure)
    return figure


def _against_setting(axes: Axes, rows: pd.DataFrame, key: str, labels: dict[str, str]) -> None:
    """The swept values are evenly spaced, since they may be names."""
    values = list(rows[key].unique())
    for method, own in rows.groupby("method", sort=False):
        x, style = [values.index(value) for value in own[key]], line_style(list(labels).index(str(method)), True)
        band(axes, x, own["median"], own["low"], own["high"], wording.swept_label(labels[str(method)], [key]), style)
    ticks = [plain(wording.value(value)) for value in values]
    axes.set_xticks(range(len(values)), ticks, rotation=45 if len("".join(ticks)) > 30 else 0)
    if len(ticks) > _MOST_SLANTED:
        size = min(_WIDTH_OF_TICKS / len(ticks), _LARGEST_UPRIGHT)
        axes.tick_params("x", labelrotation=90, labelsize=size)


def _by_method(axes: Axes, rows: pd.DataFrame, labels: dict[str, str]) -> None:
    positions = [list(labels).index(method) for method in rows["method"]]
    axes.hlines(positions, rows["low"], rows["high"].clip(upper=1e12), color=COLOURS[0], alpha=0.5)
    axes.plot(rows["median"], positions, "o", color=COLOURS[0])
    for position, failed in zip(positions, rows["failed"], strict=True):
        if failed:
            edge = axes.get_yaxis_transform()
            axes.text(
                1, position, f"{failed} failed", color=COLOURS[1], fontsize=7, transform=edge, ha="right", va="center"
            )
    axes.set_yticks(range(len(labels)), [textwrap.shorten(plain(each), 45) for each in labels.values()], fontsize=8)
    axes.set_ylim(len(labels) - 0.4, -0.6)


def _fit_scale(axes: Axes, which: str, rows: pd.DataFrame) -> None:
    """Frame the medians, so that one wide range does not flatten the rest; logarithmic if they span a lot."""
    medians = rows["median"][np.isfinite(rows["median"])]
    if len(medians) == 0 or medians.min() <= 0 or rows["metric"].iloc[0] in ZERO_ON_FAILURE:
        return
    low, high = max(rows["low"].min(), medians.min() / 2), min(rows["high"].max(), medians.max() * 2)
    if high > 4 * low:
        axes.set(**{f"{which}scale": "log", f"{which}lim": (low / 1.1, high * 1.15)})
        if high < 1000 * low:
            axis = getattr(axes, f"{which}axis")
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_formatter(NullFormatter())
    elif high > low:
        axes.set(**{f"{which}lim": (low - 0.03 * (high - low), high + 0.03 * (high - low))})
