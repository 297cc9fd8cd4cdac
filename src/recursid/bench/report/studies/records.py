"""Each method's fits on the measured records. Those that are not marked `in_development` stand apart."""

import pandas as pd
from matplotlib.figure import Figure

from recursid.bench.report.findings import Findings
from recursid.presentation.heat_map import heat_map
from recursid.presentation.tables import ABSENT, Table, number

_OURS = ("identify", "pem", "adaptive")
_FREE_RUN = "Free-run fit in percent on the second half, of the model learnt from the first."
_DEVELOPMENT = "identify and batch PEM were developed on all the public records."


def _developed_on(findings: Findings) -> set[str]:
    study = findings.results.study
    systems = {entry["scenario"]: study["cells"][entry["cell"]]["system"] for entry in study["entries"]}
    return {scenario for scenario, system in systems.items() if system.get("in_development")}


def _scores(findings: Findings, metric: str) -> pd.DataFrame:
    rows = findings.rows(metric=metric).drop_duplicates(["scenario", "method"], keep="last")
    return findings.by_method(rows, "median")


def _fits(findings: Findings, fits: pd.DataFrame, style: str, caption: str) -> tuple[Table, Figure]:
    """The colour is the best method's error on that record over this one's."""
    fits = fits.copy()
    fits.insert(0, "Mean", fits.mean(axis=1))
    fits = fits.dropna(how="all").sort_values("Mean", ascending=False, kind="stable")
    labelled = findings.labelled(fits)
    errors = (100 - labelled).clip(lower=1e-9)
    goodness = (errors.min() / errors).where(labelled != 0, 0) ** 2
    title = f"{caption} Darker is closer to the best method on that record."
    figure = heat_map(labelled, goodness, style, title) if len(fits) else Figure()
    cells = labelled.map(lambda value: number(value, style)).reset_index()
    return Table(caption, cells, fits.reset_index()), figure


def free_run(findings: Findings) -> tuple[Table, Figure]:
    return _fits(findings, _scores(findings, "free_run_fit"), ".1f", _FREE_RUN)


def held_out(findings: Findings) -> tuple[Table, Figure]:
    fits = _scores(findings, "free_run_fit").drop(columns=list(_developed_on(findings)), errors="ignore")
    return _fits(findings, fits, ".1f", f"{_FREE_RUN} None was used to develop Adaptive. {_DEVELOPMENT}")


def one_step(findings: Findings) -> tuple[Table, Figure]:
    return _fits(findings, _scores(findings, "fit"), ".2f", "One-step fit in percent on the second half.")


def against_the_best(findings: Findings) -> Table:
    """Where `identify` loses. The best baseline is picked after the fact, which favours the baselines."""
    fits, doubts, seen = _scores(findings, "free_run_fit"), _scores(findings, "doubted"), _developed_on(findings)
    baselines = fits.drop(index=list(_OURS), errors="ignore").dropna(axis=1, how="all")
    rows = []
    for record in baselines.columns if "identify" in fits.index else []:
        best, ours = baselines[record].idxmax(), fits.loc["identify", record]
        doubted = doubts.get(record, {}).get("identify")
        rows.append(
            {
                "Record": findings.scenario_labels[record],
                "Used in development": "yes" if record in seen else "no",
                "identify": ours,
                "Doubted": {1: "yes", 0: "no"}.get(doubted, ABSENT),
                "Best baseline": findings.labels[str(best)] if baselines.loc[best, record] > 0 else ABSENT,
                "Its fit": baselines.loc[best, record],
                "Lead of identify": ours - baselines.loc[best, record],
            }
        )
    numbers = pd.DataFrame(rows, columns=list(rows[0]) if rows else ["Record"])
    cells = numbers.map(lambda value: value if isinstance(value, str) else number(value, ".1f"))
    caption = (
        f"{_FREE_RUN} The best baseline on each record is picked after the fact. "
        f"A 'no' under 'Used in development' holds for Adaptive alone: {_DEVELOPMENT}"
    )
    return Table(caption, cells, numbers)


def summary(findings: Findings) -> Figure:
    return free_run(findings)[1]
