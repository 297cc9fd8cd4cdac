"""Each method's fits on the measured records."""

from matplotlib.figure import Figure

from recursid.bench.report.findings import Findings
from recursid.presentation.heat_map import heat_map
from recursid.presentation.tables import Table, number


def _fits(findings: Findings, metric: str, style: str, caption: str) -> tuple[Table, Figure]:
    """The colour is the best method's error on that record over this one's."""
    rows = findings.rows(metric=metric).drop_duplicates(["scenario", "method"], keep="last")
    fits = findings.by_method(rows, "median")
    fits.insert(0, "Mean", fits.mean(axis=1))
    fits = fits.sort_values("Mean", ascending=False, kind="stable")
    labelled = findings.labelled(fits)
    errors = (100 - labelled).clip(lower=1e-9)
    goodness = (errors.min() / errors).where(labelled != 0, 0) ** 2
    title = f"{caption} Darker is closer to the best method on that record."
    figure = heat_map(labelled, goodness, style, title) if len(fits) else Figure()
    cells = labelled.map(lambda value: number(value, style)).reset_index()
    return Table(caption, cells, fits.reset_index()), figure


def free_run(findings: Findings) -> tuple[Table, Figure]:
    caption = "Free-run fit in percent on the second half, of the model learnt from the first."
    return _fits(findings, "free_run_fit", ".1f", caption)


def one_step(findings: Findings) -> tuple[Table, Figure]:
    return _fits(findings, "fit", ".2f", "One-step fit in percent on the second half.")


def summary(findings: Findings) -> Figure:
    return free_run(findings)[1]
