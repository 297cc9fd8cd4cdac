"""Tables II-IV, and how far they are from the published ones."""

import numpy as np
import pandas as pd

from recursid.bench.locations import CONF
from recursid.bench.report.findings import Findings
from recursid.presentation.tables import Table, number, summary_cell

_KEYS = ["scenario", "method", "interval", "metric"]
_FITS = {name: (name, "fit") for name in ("INT1", "INT2", "INT3")}


def _beside_published(findings: Findings) -> pd.DataFrame:
    """The summary with a column `published`. Table III stands beside both readings of NEES, and RPBSID
    beside both of its starts.
    """
    published = pd.read_csv(CONF / "published" / "paper.csv").rename(columns={"value": "published"})
    published = pd.concat([published, published[published["method"] == "rpbsid"].assign(method="rpbsid_early")])
    second_reading = published[published["metric"] == "nees"].assign(metric="nees_reference")
    return findings.summary.merge(pd.concat([published, second_reading])[[*_KEYS, "published"]], "left", on=_KEYS)


def _table(findings: Findings, title: str, scenario: str, columns: dict[str, tuple[str, str]], style: str) -> Table:
    rows = _beside_published(findings)
    rows = rows[(rows["scenario"] == scenario) & pd.MultiIndex.from_frame(rows[_KEYS[2:]]).isin(list(columns.values()))]
    found = {(row["method"], row["interval"], row["metric"]): row for row in rows.to_dict("records")}
    lines = []
    for method in rows["method"].unique():
        own = [found.get((method, *key)) for key in columns.values()]
        published = [row["published"] if row and pd.notna(row["published"]) else None for row in own]
        lines.append(
            [
                findings.labels[method],
                *(summary_cell(row, style, value) for row, value in zip(own, published, strict=True)),
            ]
        )
    failed = rows.groupby("method")["failed"].max().sum()
    caption = f"{title} Median [central 95 %] of {findings.seeds} seeds (published value). Failed runs: {failed}."
    return Table(caption, pd.DataFrame(lines, columns=["Method", *columns]), rows.drop(columns="mean"))


def table_II(findings: Findings) -> Table:
    return _table(findings, "Table II: fit in percent at constant flow.", "constant_flow", _FITS, ".1f")


def table_III(findings: Findings) -> Table:
    columns = {"INT1-3, own covariance": ("INT1-3", "nees"), "INT1-3, true covariance": ("INT1-3", "nees_reference")}
    return _table(findings, "Table III: NEES at constant flow, from 200 s on.", "constant_flow", columns, ".3g")


def table_IV(findings: Findings) -> Table:
    return _table(findings, "Table IV: fit in percent at increasing flow.", "increasing_flow", _FITS, ".1f")


def agreement(findings: Findings) -> Table:
    rows = _beside_published(findings).dropna(subset="published")
    rows, lines = rows[rows["metric"] == "fit"], []
    rpbsid, ssarx = rows["method"].isin(["rpbsid", "rpbsid_early"]), rows["method"] == "ssarx"
    groups = {
        "All but RPBSID": ~rpbsid,
        "Lemma 7, CVA and MOESP": ~rpbsid & ~ssarx,
        "SSARX": ssarx,
        "RPBSID": rows["method"] == "rpbsid",
        "RPBSID, early start": rows["method"] == "rpbsid_early",
    }
    for name, chosen in groups.items():
        own = rows[chosen]
        gaps, inside = own["median"] - own["published"], own["published"].between(own["low"], own["high"])
        lines.append([name, len(own), np.sqrt((gaps**2).mean()), gaps.abs().max(), inside.sum()])
    numbers = pd.DataFrame(
        lines, columns=["Methods", "Cells", "RMS gap", "Largest gap", "Published value in our 95 % range"]
    )
    cells = numbers.map(lambda value: number(value, ".2f") if isinstance(value, float) else str(value))
    return Table("Our medians against the published fits of Tables II and IV, in points.", cells, numbers)
