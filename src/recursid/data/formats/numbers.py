"""Numbers as people write them, with a decimal point or comma, and perhaps with their thousands grouped."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from recursid._arrays import Array, floats
from recursid.data.formats.cells import LONGEST_SHOWN, NUMBER_PATTERNS, PLAIN_NUMBER, RESPELLINGS, THOUSANDS, is_number
from recursid.data.formats.gaps import as_text, note_gaps, without_words
from recursid.data.formats.table import RawTable, has_number_type
from recursid.kernels.numerics.vectors import LARGEST


def to_signals(columns: list[pd.Series], table: RawTable, decimal: str | None, missing: Sequence[str]) -> list[Array]:
    """As `to_numbers`, with gaps for status words and for the words and codes in `missing`."""
    codes = [float(word) for word in missing if re.fullmatch(PLAIN_NUMBER, word)]
    cleaned = []
    for column in columns:
        if not has_number_type(column):
            column = without_words(as_text(column), table, missing)
        cleaned.append(column)
    return to_numbers(cleaned, table, decimal, codes)


def to_numbers(
    columns: list[pd.Series], table: RawTable, decimal: str | None, codes: Sequence[float] = ()
) -> list[Array]:
    """Each column as floats, with NaN for `codes`. A column that fits both decimal marks takes that of the others."""
    texts = {}
    marks = {}
    for index, column in enumerate(columns):
        if not has_number_type(column):
            texts[index] = as_text(column)
            marks[index] = _possible_marks(texts[index], table, decimal)
    common_marks = set(NUMBER_PATTERNS).intersection(*marks.values())

    arrays = []
    for index, column in enumerate(columns):
        if index in texts:
            mark = _chosen_mark(texts[index], common_marks or marks[index], table)
            values = _parsed(texts[index], mark)
        else:
            values = floats(f"column {column.name!r}", column)
        is_code = np.isin(values, codes)
        if is_code.any():
            note_gaps(column[is_code], table)
            values = np.where(is_code, np.nan, values)
        _refuse_too_large(values, column, table)
        arrays.append(values)
    return arrays


def _possible_marks(cells: pd.Series, table: RawTable, decimal: str | None) -> set[str]:
    """The decimal marks with which every cell is a number."""
    fitting = {}
    for mark in decimal or NUMBER_PATTERNS:
        fitting[mark] = cells.str.fullmatch(NUMBER_PATTERNS[mark]).fillna(True).to_numpy(bool)
    possible = {mark for mark, fits in fitting.items() if fits.all()}
    if possible:
        return possible

    best_fit = max(fitting.values(), key=np.sum)
    row = int(np.argmin(best_fit))
    cell = cells.iloc[row]
    place = table.place(cells.index[row])
    raise ValueError(f"{place}: {cell[:LONGEST_SHOWN]!r} in column {cells.name!r} {_fault_of(cell)}")


def _fault_of(cell: str) -> str:
    if is_number(cell):
        return "has another decimal mark than the rest"
    if cell.startswith("="):
        return "is a formula without a stored value; open the file in a spreadsheet, and save it again"
    return "is not a number; if it stands for a gap, name it with --missing"


def _chosen_mark(cells: pd.Series, possible: set[str], table: RawTable) -> str:
    """If both marks are possible, as in 1,250, the user must choose, unless the separator decides."""
    if len(possible) == 1:
        (mark,) = possible
        return mark
    with_comma = np.flatnonzero(cells.str.contains(",", regex=False).fillna(False))
    if len(with_comma) == 0:
        return "."
    if table.separator == ";":  # Spreadsheets write it where the comma is the decimal mark.
        return ","
    row = with_comma[0]
    raise ValueError(
        f"{table.place(cells.index[row])}: the comma in {cells.iloc[row]!r} may mark "
        "decimals or thousands; give the decimal mark with --decimal"
    )


def _parsed(cells: pd.Series, mark: str) -> Array:
    plain = cells.str.replace(f"[{THOUSANDS[mark]}+]", "", regex=True)
    for written, meant in RESPELLINGS.items():
        plain = plain.str.replace(written, meant, regex=False)
    return plain.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)


def _refuse_too_large(values: Array, column: pd.Series, table: RawTable) -> None:
    too_large = np.abs(values) > LARGEST
    if too_large.any():
        row = int(too_large.argmax())
        place = table.place(column.index[row])
        raise ValueError(f"{place}: column {column.name!r} holds {values[row]}, which is too large")
