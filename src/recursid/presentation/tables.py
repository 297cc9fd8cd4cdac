"""One table in three formats."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from recursid._files import write_text
from recursid.presentation import text

ABSENT = "–"


@dataclass
class Table:
    """`cells` is the text to show. `numbers` is the same content as numbers, for the CSV file."""

    caption: str
    cells: pd.DataFrame
    numbers: pd.DataFrame

    def write(self, paths: list[Path]) -> None:
        markdown, latex, csv = paths
        write_text(markdown, f"{text.markdown(self.caption)}\n\n{to_markdown(self.cells)}\n")
        write_text(latex, self._latex())
        text.write_csv(self.numbers, csv, "%.5g")

    def _latex(self) -> str:
        rows = [self.cells.columns, *self.cells.to_numpy()]
        head, *body = (" & ".join(f"{{{text.latex(cell)}}}" for cell in row) + r" \\" for row in rows)
        lines = [r"\begin{table*}", r"\centering\footnotesize", rf"\caption{{{text.latex(self.caption)}}}"]
        lines += [rf"\begin{{tabular}}{{{'l' * self.cells.shape[1]}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", r"\end{table*}", ""])


def to_markdown(cells: pd.DataFrame) -> str:
    head, *body = (" | ".join(text.markdown(str(cell)) for cell in row) for row in [cells.columns, *cells.to_numpy()])
    return "\n".join(f"| {line} |" for line in [head, " | ".join(["---"] * cells.shape[1]), *body])


def number(value: float, style: str) -> str:
    return ABSENT if pd.isna(value) else format(value, style).replace("inf", "∞")


def spread(middle: float, low: float, high: float, style: str) -> str:
    return "{} [{}, {}]".format(*(number(value, style) for value in (middle, low, high)))


def summary_cell(row: Any, style: str, published: float | None = None) -> str:
    """A row of `statistics.summary`: the median, the 95 % range, any failures and any published value."""
    if row is None:
        return ABSENT
    cell = spread(row["median"], row["low"], row["high"], style)
    cell += f", {row['failed']} of {row['seeds']} failed" if row["failed"] else ""
    return cell if published is None else f"{cell} ({number(published, style)})"
