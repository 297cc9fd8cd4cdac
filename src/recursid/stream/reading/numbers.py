"""One cell to a value, with NaN for a gap."""

import math
import re
from typing import Any

from recursid.data.formats.cells import (
    EMPTY,
    NUMBER_PATTERNS,
    PLAIN_NUMBER,
    RESPELLINGS,
    SWITCH,
    THOUSANDS,
    is_number,
    is_status,
)
from recursid.kernels.numerics.vectors import LARGEST
from recursid.stream.reading.malformed import bad_cell
from recursid.stream.request import Spelling

_WORDS = {"true": "1", "false": "0"} | SWITCH
_PLAIN = str.maketrans(RESPELLINGS)


class Numbers:
    def __init__(self, spelling: Spelling) -> None:
        self.has_decimal_commas = False  # Whether the last cell that showed its mark had a comma
        self._decimal = spelling.decimal
        self._missing_words = EMPTY | {word.strip().lower() for word in spelling.missing}
        self._missing_codes = {float(word) for word in spelling.missing if re.fullmatch(PLAIN_NUMBER, word)}

    def value(self, cell: Any, column: str, separator: str | None) -> float:
        """A cell of JSON may be of any type. `separator` is None there."""
        if isinstance(cell, str):
            value = self.plain(cell)
            if value is None:
                value = self._of_text(cell.strip(), column, separator)
        elif isinstance(cell, int | float):
            value = cell
        elif cell is None:
            return math.nan
        else:
            raise bad_cell(cell, column, "is not a number")
        if abs(value) > LARGEST:
            raise bad_cell(cell, column, "is too large")
        return math.nan if value in self._missing_codes else float(value)

    def plain(self, cell: str) -> float | None:
        """The quick way, for what Python reads as a user would."""
        if self._decimal == "," or self.has_decimal_commas or "_" in cell:
            return None
        try:
            return float(cell)
        except ValueError:
            return None

    def written(self, cell: str, separator: str | None) -> float | None:
        """A number with a decimal comma, or with grouped thousands. None if it is none, or is ambiguous."""
        marks = [mark for mark in self._decimal or ".," if re.fullmatch(NUMBER_PATTERNS[mark], cell)]
        if not marks:
            return None
        if len(marks) == 1:
            self.has_decimal_commas = marks == [","]
        elif "," in cell and not self.has_decimal_commas and separator != ";":
            return None
        mark = marks[-1] if self.has_decimal_commas or "," in cell else marks[0]
        return float(re.sub(f"[{THOUSANDS[mark]}]", "", cell).translate(_PLAIN))

    def _of_text(self, cell: str, column: str, separator: str | None) -> float:
        word = cell.lower()
        if word in self._missing_words or is_status(cell):
            return math.nan
        value = self.written(_WORDS.get(word, cell), separator)
        if value is not None:
            return value
        if self._decimal is None and is_number(cell):
            raise bad_cell(cell, column, "has a comma that may mark decimals or thousands; give --decimal")
        raise bad_cell(cell, column, "is not a number; if it stands for a gap, name it with --missing")
