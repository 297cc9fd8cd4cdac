"""All methods on all plants, ranked."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from recursid.bench.metrics import HIGHER_IS_BETTER, NAMES
from recursid.bench.report.findings import Findings
from recursid.bench.statistics import headline_rows
from recursid.presentation.heat_map import heat_map
from recursid.presentation.tables import Table, number

_HEADINGS = {"overall": "Overall", "step error": "Step error", "failed seeds": "Failed seeds"}


@np.errstate(divide="ignore", invalid="ignore")
def _geometric_mean(table: pd.DataFrame) -> pd.Series:
    return np.exp(np.log(table).mean(axis=1))


def ranking(findings: Findings) -> tuple[Table, Figure]:
    """A measured record among the plants has another headline, so it has a column but no part in the overall figure."""
    rows = headline_rows(findings.summary, findings.results)
    if rows.empty:
        nothing = pd.DataFrame(columns=["Method"])
        return Table("The headline metric is scored on none of these logs.", nothing, nothing), Figure()
    metric, medians = rows["metric"].iloc[0], findings.by_method(rows, "median")
    ranked = medians[rows[rows["metric"] == metric]["scenario"].unique()]
    numbers = medians.copy()
    numbers.insert(0, "overall", _geometric_mean(ranked))
    numbers["failed seeds"] = rows.groupby("method")["failed"].sum()
    numbers["µs per sample"] = findings.results.cost().groupby("method")["microseconds_per_sample"].median()
    numbers["step error"] = _geometric_mean(
        findings.rows(metric="step_error").pivot_table("median", "method", "scenario")
    )
    higher = metric in HIGHER_IS_BETTER
    numbers = numbers.iloc[
        np.lexsort([-numbers["overall"] if higher else numbers["overall"], ranked.isna().any(axis=1)])
    ]
    styles = dict.fromkeys(numbers, ".3f") | {"failed seeds": "d", "µs per sample": ".1f"}
    cells = numbers.apply(lambda column: column.map(lambda value: number(value, styles[column.name])))
    caption = (
        f"{NAMES.get(metric, metric)}: the median of {findings.seeds} seeds. Overall is the geometric mean over the "
        "plants. A method that does not apply to every plant is listed last."
    )
    more = " The step error, of the last model, is such a mean too. The cost includes a batch method's training."
    drawn = numbers[["overall", *ranked]]
    goodness = (drawn / drawn.max() if higher else drawn.min() / drawn) ** 2
    figure = heat_map(
        findings.labelled(drawn).rename(columns=_HEADINGS), goodness, ".3f", f"{caption} Darker is better."
    )
    shown = findings.labelled(cells).rename(columns=_HEADINGS).reset_index()
    return Table(caption + more, shown, numbers.reset_index()), figure
