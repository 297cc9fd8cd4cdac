"""Numbers as people write them."""

import re

import numpy as np
import pandas as pd

from recursid._arrays import Array, floats
from recursid.data.columns import Columns
from recursid.kernels.vectors import LARGEST

GAPS = frozenset({"", "nan", "-nan", "#n/a", "n/a", "na", "<na>", "null", "none", "#nv"})
_GROUPING = "'’ \u00a0\u202f"


def _pattern(mark: str) -> str:
    """A number with this decimal mark, perhaps with its thousands grouped and with Fortran's D for E."""
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{'.' if mark == ',' else ','}{_GROUPING}][0-9]{{3}})+)"
    return rf"[-+−]?(?:{whole}(?:[{mark}][0-9]+{'|[.]' if mark == '.' else ''})?|[{mark}][0-9]+)(?:[eEdD][-+−]?[0-9]+)?"


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}
_ANY = re.compile("|".join(_PATTERNS.values()))


def is_number(cell: str) -> bool:
    return _ANY.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    return cell.lower() not in GAPS and not is_number(cell)


def as_text(column: pd.Series) -> pd.Series:
    """The cells without padding, with 1 and 0 for true and false, and NA for the gaps."""
    cells = column.astype("string[pyarrow]").str.strip()
    lower = cells.str.lower()
    return cells.mask(lower.isin(["true"]), "1").mask(lower.isin(["false"]), "0").mask(lower.isin(GAPS))


def to_numbers(series: list[pd.Series], table: Columns, decimal: str | None) -> list[Array]:
    """Each column as floats. One whose decimal mark is open takes that of the others."""
    texts = {index: as_text(column) for index, column in enumerate(series) if column.dtype.kind not in "biufc"}
    marks = {index: _possible_marks(cells, table, decimal) for index, cells in texts.items()}
    shared, arrays = set(".,").intersection(*marks.values()), []
    for index, column in enumerate(series):
        if index in texts:
            values = _parsed(texts[index], _mark(texts[index], shared or marks[index], table))
        else:
            values = floats(f"column {column.name!r}", column)
        if (too_large := np.abs(values) > LARGEST).any():
            row = int(too_large.argmax())
            raise ValueError(f"{table.place(row)}: column {column.name!r} holds {values[row]}, which is too large")
        arrays.append(values)
    return arrays


def _possible_marks(cells: pd.Series, table: Columns, decimal: str | None) -> set[str]:
    fitting = {mark: cells.str.fullmatch(_PATTERNS[mark]).fillna(True).to_numpy(bool) for mark in decimal or ".,"}
    possible = {mark for mark, fits in fitting.items() if fits.all()}
    if not possible:
        row = int(np.argmin(max(fitting.values(), key=np.sum)))
        cell = cells.iloc[row]
        cause = "has another decimal mark than the rest" if is_number(cell) else "is not a number"
        raise ValueError(f"{table.place(row)}: {cell[:40]!r} in column {cells.name!r} {cause}")
    return possible


def _mark(cells: pd.Series, possible: set[str], table: Columns) -> str:
    if len(possible) == 1:
        return min(possible)
    with_comma = np.flatnonzero(cells.str.contains(",", regex=False).fillna(False))
    if len(with_comma) and table.separator != ";":
        raise ValueError(
            f"{table.place(with_comma[0])}: the comma in {cells.iloc[with_comma[0]]!r} may mark decimals or "
            "thousands; give the decimal mark with --decimal"
        )
    return "," if len(with_comma) else "."


def _parsed(cells: pd.Series, mark: str) -> Array:
    plain = cells.str.replace(f"[{'.' if mark == ',' else ','}{_GROUPING}+]", "", regex=True)
    for written, meant in ((",", "."), ("−", "-"), ("d", "e"), ("D", "e")):
        plain = plain.str.replace(written, meant, regex=False)
    return plain.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
