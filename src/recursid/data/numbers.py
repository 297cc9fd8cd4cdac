"""Numbers as people write them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from recursid._arrays import Array, floats
from recursid.data.columns import Columns
from recursid.kernels.numerics.vectors import LARGEST

GAPS = frozenset({"", "nan", "-nan", "#n/a", "n/a", "na", "<na>", "null", "none", "#nv"})
# What historians, home automation and spreadsheets write for a value that they lack
_STATUS = (
    r"unavailable|unknown|offline|invalid|missing|error|err|no ?data|no result|no value|not connect(ed)?|disconnected"
    r"|bad\b.*|i/o timeout|time ?out|comm fail(ure)?|calc failed|scan off|shutdown|pt created|configure|intf shut"
    r"|(over|under) ?(range|load|flow)|-{1,5}|\?+|#[a-z/0]+[!?]|#{2,}|\[-?[0-9]+\] .*"
)
_SWITCH = {"on": "1", "off": "0", "open": "1", "closed": "0"}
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


def is_status(cell: str) -> bool:
    return re.fullmatch(_STATUS, cell.lower()) is not None


def as_text(column: pd.Series) -> pd.Series:
    """The cells without padding, with 1 and 0 for true and false, and NA for the gaps."""
    cells = column.astype("string[pyarrow]").str.strip()
    lower = cells.str.lower()
    return cells.mask(lower.isin(["true"]), "1").mask(lower.isin(["false"]), "0").mask(lower.isin(GAPS))


def _without_status(cells: pd.Series, table: Columns, missing: Sequence[str]) -> pd.Series:
    """Status words become gaps, and a note in `table` counts them. A column of on and off becomes 1 and 0."""
    lower = cells.str.lower()
    named = lower.isin([word.strip().lower() for word in missing]).to_numpy(bool)
    status = lower.str.fullmatch(f"(?:{_STATUS})").fillna(False).to_numpy(bool) & ~named
    if status.sum() > 0.5 * cells.notna().sum():
        row = int(status.argmax())
        raise ValueError(
            f"{table.place(cells.index[row])}: column {cells.name!r} is mostly text, "
            f"such as {cells.iloc[row][:40]!r}, not numbers"
        )
    _note_gaps(cells[status | named], table)
    lower, cells = lower.mask(status | named), cells.mask(status | named)
    return lower.replace(_SWITCH) if (lower.isin(list(_SWITCH)) | lower.isna()).all() else cells


def _note_gaps(cells: pd.Series, table: Columns) -> None:
    if len(cells):
        counts = ", ".join(f"{count} of {str(word)[:40]!r}" for word, count in cells.value_counts().iloc[:5].items())
        first = table.place(cells.index[0])
        table.notes.append(f"In column {cells.name!r}, {len(cells)} cells became gaps: {counts}, from {first} on.")


def to_signals(series: list[pd.Series], table: Columns, decimal: str | None, missing: Sequence[str]) -> list[Array]:
    """As `to_numbers`, with gaps for status words and for the words and codes in `missing`."""
    codes = [float(word) for word in missing if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word)]
    series = [c if c.dtype.kind in "biufc" else _without_status(as_text(c), table, missing) for c in series]
    return to_numbers(series, table, decimal, codes)


def to_numbers(
    series: list[pd.Series], table: Columns, decimal: str | None, codes: Sequence[float] = ()
) -> list[Array]:
    """Each column as floats. One whose decimal mark is open takes that of the others."""
    texts = {index: as_text(column) for index, column in enumerate(series) if column.dtype.kind not in "biufc"}
    marks = {index: _possible_marks(cells, table, decimal) for index, cells in texts.items()}
    shared, arrays = set(".,").intersection(*marks.values()), []
    for index, column in enumerate(series):
        if index in texts:
            values = _parsed(texts[index], _mark(texts[index], shared or marks[index], table))
        else:
            values = floats(f"column {column.name!r}", column)
        if (coded := np.isin(values, codes)).any():
            _note_gaps(column[coded], table)
            values = np.where(coded, np.nan, values)
        if (too_large := np.abs(values) > LARGEST).any():
            row = int(too_large.argmax())
            raise ValueError(
                f"{table.place(column.index[row])}: column {column.name!r} holds {values[row]}, which is too large"
            )
        arrays.append(values)
    return arrays


def _possible_marks(cells: pd.Series, table: Columns, decimal: str | None) -> set[str]:
    fitting = {mark: cells.str.fullmatch(_PATTERNS[mark]).fillna(True).to_numpy(bool) for mark in decimal or ".,"}
    possible = {mark for mark, fits in fitting.items() if fits.all()}
    if not possible:
        row = int(np.argmin(max(fitting.values(), key=np.sum)))
        cell = cells.iloc[row]
        cause = "is not a number; if it stands for a gap, name it with --missing"
        if is_number(cell):
            cause = "has another decimal mark than the rest"
        elif cell.startswith("="):
            cause = "is a formula without a stored value; open the file in a spreadsheet, and save it again"
        raise ValueError(f"{table.place(cells.index[row])}: {cell[:40]!r} in column {cells.name!r} {cause}")
    return possible


def _mark(cells: pd.Series, possible: set[str], table: Columns) -> str:
    if len(possible) == 1:
        return min(possible)
    with_comma = np.flatnonzero(cells.str.contains(",", regex=False).fillna(False))
    if len(with_comma) and table.separator != ";":
        raise ValueError(
            f"{table.place(cells.index[with_comma[0]])}: the comma in {cells.iloc[with_comma[0]]!r} may mark "
            "decimals or thousands; give the decimal mark with --decimal"
        )
    return "," if len(with_comma) else "."


def _parsed(cells: pd.Series, mark: str) -> Array:
    plain = cells.str.replace(f"[{'.' if mark == ',' else ','}{_GROUPING}+]", "", regex=True)
    for written, meant in ((",", "."), ("−", "-"), ("d", "e"), ("D", "e")):
        plain = plain.str.replace(written, meant, regex=False)
    return plain.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
