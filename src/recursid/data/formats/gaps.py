"""Cells that hold no number: empty ones, status words, and words for the two states of a switch."""

from collections.abc import Sequence

import pandas as pd

from recursid.data.formats.cells import EMPTY, LONGEST_SHOWN, STATUS, SWITCH
from recursid.data.formats.table import RawTable

_MOST_STATUS_SHARE = 0.5  # A column with more status words than this is text, not a signal with gaps.

_MOST_WORDS_COUNTED = 5  # In a message


def as_text(column: pd.Series) -> pd.Series:
    """The cells without padding, with 1 and 0 for true and false, and NA where they are empty."""
    cells = column.astype("string[pyarrow]").str.strip()
    lower = cells.str.lower()
    cells = cells.mask(lower.isin(["true"]), "1")
    cells = cells.mask(lower.isin(["false"]), "0")
    return cells.mask(lower.isin(EMPTY))


def without_words(cells: pd.Series, table: RawTable, missing: Sequence[str]) -> pd.Series:
    """Status words and the user's `missing` words become gaps. A column of on and off becomes 1 and 0."""
    lower = cells.str.lower()
    missing_words = [word.strip().lower() for word in missing]
    is_missing = lower.isin(missing_words).to_numpy(bool)
    status = lower.str.fullmatch(f"(?:{STATUS})").fillna(False).to_numpy(bool)
    status = status & ~is_missing
    if status.sum() > _MOST_STATUS_SHARE * cells.notna().sum():
        row = int(status.argmax())
        raise ValueError(
            f"{table.place(cells.index[row])}: column {cells.name!r} is mostly text, "
            f"such as {cells.iloc[row][:LONGEST_SHOWN]!r}, not numbers"
        )

    gaps = status | is_missing
    note_gaps(cells[gaps], table)
    lower = lower.mask(gaps)
    if (lower.isin(list(SWITCH)) | lower.isna()).all():
        return lower.replace(SWITCH)
    return cells.mask(gaps)


def note_gaps(cells: pd.Series, table: RawTable) -> None:
    """Tell the user that these cells became gaps."""
    if len(cells) == 0:
        return
    commonest = cells.value_counts().iloc[:_MOST_WORDS_COUNTED]
    counts = ", ".join(f"{count} of {str(word)[:LONGEST_SHOWN]!r}" for word, count in commonest.items())
    first = table.place(cells.index[0])
    table.notes.append(f"In column {cells.name!r}, {len(cells)} cells became gaps: {counts}, from {first} on.")
