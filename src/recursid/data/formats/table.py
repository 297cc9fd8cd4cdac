"""What the reader of each format is asked for, and what it gives back."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from recursid.data.formats.cells import LONGEST_SHOWN
from recursid.data.formats.column_names import Wanted, unit_of


@dataclass(frozen=True)
class Query:
    """The columns to read, and how. With `everything`, all are read, and `wanted` only helps to find the header."""

    wanted: tuple[Wanted, ...] = ()
    everything: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass
class RawTable:
    """Columns as the file has them: text from a text file or a spreadsheet, and typed from the other formats.

    The later steps of reading append to `notes` whatever they fill in, move or leave out.
    """

    groups: list[list[pd.Series]]  # For each name that was wanted, its columns. A matrix has several.
    row_numbers: np.ndarray  # Of each row in the file, for messages
    row_word: str  # "line" or "row"
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # By column, from a row of units
    unused_time: str | None = None  # A column that holds times, if the file's types show one

    # What a MATLAB object or a Parquet index says of itself
    times: list[pd.Series] = field(default_factory=list)  # One for each object that the columns are from
    times_optional: bool = False  # Whether a sample time that the user gives stands in their place
    sample_time: float | None = None
    time_unit: str | None = None
    runs: pd.Series | None = None  # The experiment of each row

    def unit(self, name: str) -> str | None:
        return unit_of(name, self.units.get(name, ""))

    def place(self, row: int) -> str:
        """Where the user finds this row, such as "line 12"."""
        return f"{self.row_word} {self.row_numbers[row]}"


def has_number_type(column: pd.Series) -> bool:
    """Booleans, integers, floats or complex numbers, as opposed to text that spells them."""
    return column.dtype.kind in "biufc"


def has_real_type(column: pd.Series) -> bool:
    return column.dtype.kind in "biuf"


def has_time_type(column: pd.Series | pd.Index) -> bool:
    """Dates or durations."""
    return column.dtype.kind in "mM"


def unreadable_stamp(cells: pd.Series, row: int, table: RawTable) -> ValueError:
    place = table.place(cells.index[row])
    shown = cells.iloc[row][:LONGEST_SHOWN]
    return ValueError(f"{place}: {shown!r} in column {cells.name!r} is not a time like the others")


@contextmanager
def reading_as(kind: str) -> Iterator[None]:
    """Turns a library's failure into a ValueError. They raise errors of many kinds on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise ValueError(f"it cannot be read as {kind}: {error}") from None
