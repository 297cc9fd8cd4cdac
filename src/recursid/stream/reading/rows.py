"""One line of CSV or JSON to a row of numbers."""

from typing import Any

from recursid.data.formats.column_names import unit_of
from recursid.data.formats.time_patterns import heading_in_minutes
from recursid.data.time.units import FORMS, unit_named
from recursid.kernels.numerics.vectors import LARGEST
from recursid.stream.reading.csv_cells import CsvCells
from recursid.stream.reading.json_cells import JsonCells
from recursid.stream.reading.lines import LONGEST_LINE
from recursid.stream.reading.malformed import Malformed, bad_cell
from recursid.stream.reading.numbers import Numbers
from recursid.stream.reading.stamps import Stamps
from recursid.stream.request import Columns, Spelling
from recursid.stream.timing.row import NUMBER, Row

_LONGEST_NAME = 200  # Characters of a plant's name
_LINES_TO_WAIT = 1000  # A key that so many lines of JSON lack is misspelt.
_LINES_TO_WAIT_FOR_MANY = 100_000  # Each plant may send one signal before any sends the next.

Found = tuple[str | None, Row, str]  # The plant's name, the row, and the kind of its stamp


class Rows:
    def __init__(self, columns: Columns, spelling: Spelling, time_unit: str | None, are_known: bool) -> None:
        self.csv = CsvCells(columns, spelling.decimal)
        self.json = JsonCells(columns, are_known)
        self.stamps = Stamps(spelling.day_first)
        self.numbers = Numbers(spelling)
        self._columns = columns
        self._signals = columns.signals
        self._lines_to_wait = _LINES_TO_WAIT if columns.by is None else _LINES_TO_WAIT_FOR_MANY
        self._time_unit = time_unit
        self._separator: str | None = None  # Of the last line. None for JSON.

    def take(self, line: str, number: int) -> Found | None:
        """None for an empty line, a comment or a header."""
        if len(line) > LONGEST_LINE:
            raise Malformed(f"it is longer than {LONGEST_LINE:,} characters")
        start = line.lstrip()[:1]
        if not start:
            return None
        if start == "{":
            return self._of_json(line, number)
        try:
            return self._of_csv(line, number)
        except Malformed:
            if self.csv.is_header(line):
                return None
            self.csv.refuse_other_header(line)
            self.csv.doubt_guess()
            raise

    @property
    def is_in_doubt(self) -> bool:
        """Whether a key may yet prove to be misspelt."""
        return self._is_json and self.json.lacks_a_key

    def check_found(self) -> None:
        """At the end of the stream: raises if a wanted column has never come."""
        if self._is_json:
            self.json.check_found()
        else:
            self.csv.check_found()

    def time_heading(self) -> tuple[str, str | None]:
        """The name of the time column, and the unit that the stream states for it."""
        if self.csv.layout is None:
            name = self._columns.time[0]
            return name, unit_of(name, "")
        name, unit = self.csv.time_heading()
        return name or self._columns.time[0], unit

    @property
    def _is_json(self) -> bool:
        """A stream of CSV may have a message in JSON too, but one of JSON has no header."""
        return self.json.lines > 0 and self.csv.layout is None

    def _of_json(self, line: str, number: int) -> Found:
        if self.json.lines >= self._lines_to_wait and self.is_in_doubt:
            self.json.check_found()
        self._separator = None
        return self._row(self.json.take(line), number)

    def _of_csv(self, line: str, number: int) -> Found | None:
        if self._is_json:
            raise Malformed("it is not a JSON object")
        cells = self.csv.take(line)
        if cells is None or self.csv.layout is None:
            return None
        self._separator = self.csv.layout.separator
        found = self._row(cells, number)
        self.csv.is_guessed = False
        return found

    def _row(self, cells: list[Any], number: int) -> Found:
        value = self.numbers.value
        separator = self._separator
        values = [value(cell, column, separator) for cell, column in zip(cells, self._signals, strict=False)]
        name = None if self._columns.by is None else self._name(cells.pop(), self._columns.by)
        stamp, kind = self._stamp(cells[len(values) :]) if self._columns.time else (0.0, NUMBER)
        return name, Row(stamp, values, number), kind

    @staticmethod
    def _name(cell: Any, column: str) -> str:
        name = str(cell).strip()
        if not isinstance(cell, str | int | float) or not 0 < len(name) <= _LONGEST_NAME:
            raise bad_cell(cell, column, f"is no name of 1 to {_LONGEST_NAME} characters")
        return name

    def _stamp(self, cells: list[Any]) -> tuple[float, str]:
        cell = cells[0] if len(cells) == 1 else " ".join(str(each).strip() for each in cells)
        found = None
        if isinstance(cell, str):
            found = self._of_clock(cell.strip()) if ":" in cell else self._of_number_or_day(cell)
        elif type(cell) in (int, float):
            found = cell, NUMBER
        if found is None or not abs(found[0]) <= LARGEST:
            raise bad_cell(cell, self._columns.time[0], "is not a time")
        return float(found[0]), found[1]

    def _of_clock(self, text: str) -> tuple[float, str] | None:
        return self.stamps.of_date(text) or self.stamps.of_clock(text, self._is_in_minutes())

    def _of_number_or_day(self, cell: str) -> tuple[float, str] | None:
        number = self.numbers.plain(cell)
        if number is None:
            number = self.numbers.written(cell.strip(), self._separator)
        return self.stamps.of_date(cell.strip()) if number is None else (number, NUMBER)

    def _is_in_minutes(self) -> bool:
        """Whether 12:30 is minutes and seconds: as the user says, or else as the heading does."""
        name, stated = self.time_heading()
        by_heading = heading_in_minutes(f"{name} ({stated})")
        in_minutes = FORMS.get(self._time_unit or "", by_heading)
        if in_minutes is None:
            return (unit_named(self._time_unit) or unit_named(stated)) in ("s", "min")
        return in_minutes
