"""Finding the columns that were asked for, by name or by number."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

Wanted = str | int


@dataclass(frozen=True)
class Query:
    """With `everything`, all columns are read, and `wanted` only helps to find the header."""

    wanted: tuple[Wanted, ...]
    everything: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


class NoSuchColumn(ValueError):
    """The log may yet be in the long format."""


@dataclass
class Columns:
    """For each request, the columns that it names, as the file has them. `places` numbers their rows for messages."""

    found: list[list[pd.Series]]
    places: np.ndarray
    place_word: str
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # By column, from a row of units
    unused_time: str | None = None  # A column that holds times, if the file's types show one
    # What a MATLAB object or a Parquet index says of itself
    times: list[pd.Series] = field(default_factory=list)  # One for each object that the columns are from
    times_optional: bool = False  # Whether a sample time that the user gives stands in their place
    sample_time: float | None = None
    time_unit: str | None = None
    runs: pd.Series | None = None

    def unit(self, name: str) -> str | None:
        bracketed = re.search(r"[(\[]([^()\[\]]*)[)\]]$", self.units.get(name) or name)
        return (bracketed[1] if bracketed else self.units.get(name, "")).strip() or None

    def place(self, row: int) -> str:
        return f"{self.place_word} {self.places[row]}"


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]$", "", _folded(name))


def matches(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of that exact name; failing that, in any case; failing that, followed by a unit."""
    readings: list[tuple[Callable[[str], str], str]] = [
        (str, wanted),
        (_folded, _folded(wanted)),
        (_without_unit, _folded(wanted)),
    ]
    for reading, target in readings:
        if found := [index for index, name in enumerate(names) if name and reading(name) == target]:
            return found
    return []


def is_position(wanted: Wanted) -> bool:
    return not isinstance(wanted, str) or wanted.strip().removeprefix("column_").isdecimal()


def locate(names: Sequence[str], wanted: Wanted) -> int:
    """A name comes before a number. `names` has "" for a column without one."""
    found = matches(names, wanted) if isinstance(wanted, str) else []
    if len(found) > 1:
        numbers = " and ".join(str(index + 1) for index in found)
        raise ValueError(f"columns {numbers} are both called {wanted!r}; give the number of the one you mean")
    if found:
        return found[0]
    if is_position(wanted) and 1 <= (number := int(str(wanted).strip().removeprefix("column_"))) <= len(names):
        return number - 1
    listed = ", ".join(f"{index} {name[:60]!r}" for index, name in enumerate(names[:100], 1) if name)
    known = f"the columns are {listed}" if listed else f"there is no header, so give a number from 1 to {len(names)}"
    raise NoSuchColumn(f"there is no column {wanted!r}; {known}")
