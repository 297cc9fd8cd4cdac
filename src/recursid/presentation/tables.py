"""One table in three formats."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from recursid._files import write_text
from recursid.presentation import text

ABSENT = "–"
_LINE = 100  # Characters of small type across a page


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
        columns = _columns(rows)
        wraps = columns.startswith("p")
        head, *body = (
            " & ".join(rf"\raggedright {text.latex(cell)}" if wraps else f"{{{text.latex(cell)}}}" for cell in row)
            + r" \tabularnewline"
            for row in rows
        )
        lines = [
            r"\begin{table*}",
            r"\centering\scriptsize" if wraps else r"\centering\footnotesize",
            rf"\caption{{{text.latex(self.caption)}}}",
        ]
        lines += [r"\setlength{\tabcolsep}{3pt}", rf"\begin{{tabular}}{{{columns}}}"]
        return "\n".join([*lines, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", r"\end{table*}", ""])


def _columns(rows: list[Any]) -> str:
    """Plain columns if they fit the page. Otherwise each gets a share of the line, and wraps."""
    columns = [list(map(str, column)) for column in zip(*rows, strict=True)]
    if sum(max(map(len, column)) + 2 for column in columns) <= _LINE:
        return "l" * len(columns)
    words = [max(_width(word) for cell in column for word in cell.split() or [""]) + 2 for column in columns]
    wanted = [max(*map(len, column[1:]), 0) + 2 for column in columns]
    spare = max(1.15 * _LINE - sum(words), 0) / max(sum(max(a - b, 0) for a, b in zip(wanted, words, strict=True)), 1)
    widths = [word + min(spare, 1) * max(whole - word, 0) for word, whole in zip(words, wanted, strict=True)]
    return "".join(rf"p{{\dimexpr{width / sum(widths) - 5e-4:.3f}\linewidth-2\tabcolsep}}" for width in widths)


def _width(word: str) -> float:
    return len(word) + 0.5 * sum(map(str.isupper, word))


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
