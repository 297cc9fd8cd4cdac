"""All methods on all plants, ranked."""

import numpy as np

from recursid.bench.report.findings import Findings
from recursid.bench.statistics import headline_rows
from recursid.presentation.tables import Table, number


def ranking(findings: Findings) -> Table:
    rows = headline_rows(findings.summary, findings.results)
    medians = rows.pivot_table("median", "method", "scenario", sort=False)
    numbers = medians.copy()
    with np.errstate(divide="ignore", invalid="ignore"):
        numbers.insert(0, "overall", np.exp(np.log(medians).mean(axis=1)))
    numbers["failed seeds"] = rows.groupby("method")["failed"].sum()
    numbers["µs per sample"] = findings.results.cost().groupby("method")["microseconds_per_sample"].median()
    partial = medians.isna().any(axis=1)
    best_first = -1 if rows["metric"].iloc[0] == "fit" else 1
    numbers = numbers.iloc[np.lexsort([best_first * numbers["overall"], partial])]
    styles = dict.fromkeys(numbers, ".3f") | {"failed seeds": "d", "µs per sample": ".1f"}
    cells = numbers.apply(lambda column: column.map(lambda value: number(value, styles[column.name])))
    caption = (
        f"Median {rows['metric'].iloc[0]} over {findings.seeds} seeds. Overall is the geometric mean over the plants. "
        "A method that does not apply to every plant is listed last. The cost includes a batch method's training, "
        "and varies from run to run."
    )
    return Table(caption, cells.reset_index(), numbers.reset_index())
