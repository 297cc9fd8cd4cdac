"""summary.md, which every study gets."""

from typing import Any

import pandas as pd

from recursid.bench.metrics import SHARES
from recursid.bench.report.catalogue import PAGE, own_files
from recursid.bench.report.findings import Findings
from recursid.bench.statistics import headline_rows
from recursid.presentation import text
from recursid.presentation.tables import number, spread, summary_cell, to_markdown


def summary_page(findings: Findings, differences: pd.DataFrame) -> str:
    results, study = findings.results, findings.results.study
    parts = [
        f"# {text.markdown(str(study['settings']['title'] or study['name']))}",
        _legend(findings),
        "![Summary](summary.png)",
    ]
    if own := own_files(study):
        links = (f"[{name}](../../{paths[0].as_posix()})" for name, paths in own.items())
        parts.append("See also: " + ", ".join(links) + ".")
    for scenario, rows in headline_rows(findings.summary, results).groupby("scenario", sort=False):
        headline = study["headlines"][str(scenario)]
        keys = [key for key in results.swept if (rows[key] != "").any()]
        cells = rows[[*keys, "method"]].copy()
        cells[headline["metric"]] = [summary_cell(row, ".4g") for row in rows.to_dict("records")]
        against = differences[(differences["scenario"] == scenario) & (differences["other"] == headline["reference"])]
        if len(against):
            paired = cells.merge(against, "left", on=[*keys, "method"]).to_dict("records")
            cells[f"minus {headline['reference']}"] = [_difference(row) for row in paired]
        parts += [f"## {scenario}, interval {headline['interval']}", to_markdown(cells)]
    if notes := findings.notes():
        parts += ["## Notes", "\n".join(f"- {text.markdown(note)}" for note in notes)]
    return "\n\n".join(parts) + "\n"


def _legend(findings: Findings) -> str:
    sentences = []
    is_share = headline_rows(findings.summary, findings.results)["metric"].isin(SHARES)
    if not is_share.all() or is_share.empty:
        sentences += [
            f"Median [central 95 %] over {findings.seeds} seeds. A failed seed counts as the worst value.",
            "A difference is the median of the differences on the same seed [95 % bootstrap interval].",
        ]
    if is_share.any():
        sentences.append(
            f"A share, and a difference of shares, is the mean over {findings.seeds} seeds [95 % interval]. "
            "A failed seed counts as 0."
        )
    if (headline_rows(findings.summary, findings.results)["seeds"] < findings.seeds).any():
        sentences.append("Some methods are scored on fewer seeds, as the notes say.")
    sentences.append(f"A run also writes [{PAGE}]({PAGE}), which shows every metric and seed.")
    return " ".join(sentences)


def _difference(row: Any) -> str:
    """Too few seeds give no interval."""
    if pd.isna(row["low"]):
        return number(row["difference"], "+z.3g")
    return spread(row["difference"], row["low"], row["high"], "+z.3g")
