"""Finds the names, the units and the first data among the top rows of a text file or a spreadsheet.

The header is the row with the names that the user asked for. Failing that, it is the row of words above the numbers.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from recursid.data.formats.cells import is_number, is_status, is_text
from recursid.data.formats.column_names import Wanted, is_position, matches
from recursid.data.formats.time_patterns import heading_in_minutes

HEAD_ROWS = 400  # The header is looked for in this many rows.
_DATA_ROWS = 3  # So many rows of numbers in succession are data, and not a preamble that has numbers in it.
_DATA_ROWS_BELOW_NAMES = 2  # The same below a row with the wanted names, where a row must have no words at all
_MOST_WORDS_IN_A_NAME = 3  # A cell with more is part of a title.
_COLUMNS_TO_SPARE_A_NAME = 3  # With this many columns of numbers, a header may leave one of them unnamed.

WHITE_SPACE = " "  # As a separator, it stands for any run of blanks and tabs.

_COMMENT_SIGN = re.compile(r"\s*(?:#+(?!N/A|NV|[A-Z/0]+[!?])|%+|//)\s*")  # #N/A and #DIV/0! are cells, not comments.
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|-|%|.{0,2}|.*[/°].*|(milli)?(sec(ond)?|volt|amp(ere)?|watt)s?|min|bar|rpm|deg ?.?"
)
_BRACKETED_OR_BLANK = re.compile(r"[(\[].*[)\]]|-?")
_TIME_OR_DATE = re.compile(r"\d:\d\d|\d{4}-\d\d")

Cells = list[str]
Row = tuple[int, Cells]  # The number of the line, and its cells
T = TypeVar("T")


class Header(NamedTuple):
    """Rows are counted in the head, from 0."""

    names: Cells  # "" for a column without one
    units_row: int | None
    first_data_row: int
    numeric: list[int]  # The columns that hold numbers


class NameRow(NamedTuple):
    row: int
    names: Cells


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like."""

    numeric: list[int]  # The columns that hold numbers
    width: int  # The usual number of cells
    longest: int  # The most cells, without empty ones at the end

    def count(self, row: Cells, kind: Callable[[str], bool]) -> int:
        """How many of the row's cells in the numeric columns are of this kind."""
        return sum(kind(row[column]) for column in self.numeric if column < len(row))

    def is_words(self, row: Cells) -> bool:
        """Whether the row has words, and no numbers, where the data have numbers."""
        return not is_comment(row) and self.count(row, is_number) == 0 and self.count(row, is_text) > 0

    def is_mostly_numbers(self, row: Cells) -> bool:
        return not is_comment(row) and self.count(row, is_number) > self.count(row, is_text)

    def is_covered_by(self, row: Cells) -> bool:
        """Whether the row reaches the last numeric column."""
        return len(row) > max(self.numeric, default=0)


def find_header(head: list[Cells], wanted: Sequence[Wanted], separator: str | None) -> Header:
    """`head` has the top rows that are not empty, with their cells stripped."""
    shape = _shape_of_data(head)
    found = header_by_names(head, wanted, separator) or _header_by_shape(head, shape, separator)
    if found is None:
        no_names = [""] * max(shape.width, shape.longest)
        return Header(no_names, None, _first_data_row(head, shape), shape.numeric)
    below = found.row + 1
    if below < len(head) and _is_units(head[below], shape):
        return Header(found.names, below, below + 1, shape.numeric)
    return Header(found.names, None, below, shape.numeric)


def is_comment(cells: Cells) -> bool:
    return _COMMENT_SIGN.match(cells[0]) is not None


def filled_width(cells: Cells) -> int:
    """The number of cells up to the last one that is not empty."""
    width = len(cells)
    while width > 0 and not cells[width - 1].strip():
        width -= 1
    return width


def later_half(rows: list[T]) -> list[T]:
    """Of the top rows, those that are taken to be data, and no title or header."""
    return rows[len(rows) // 2 :]


def header_by_names(head: list[Cells], wanted: Sequence[Wanted], separator: str | None) -> NameRow | None:
    """The row with every name that was asked for. A title may have them too, so it is the last above the data."""
    names = [str(each) for each in wanted if not is_position(each)]
    if not names:
        return None
    candidates = []
    for index, row in enumerate(head):
        for cells in (_uncommented(row, separator), row):
            if all(matches(cells, name) for name in names):
                candidates.append(NameRow(index, cells))
                break
    if not candidates:
        return None
    data_row = _numbers_from(head, candidates[0].row + 1)
    above_data = [each for each in candidates if each.row < data_row]
    return above_data[-1]


def _numbers_from(head: list[Cells], start: int) -> int:
    """The first row from `start` on at which rows of pure numbers begin. `start` itself if there is none."""
    for index in range(start, len(head) - _DATA_ROWS_BELOW_NAMES + 1):
        rows = head[index : index + _DATA_ROWS_BELOW_NAMES]
        if all(map(_is_only_numbers, rows)):
            return index
    return start


def _is_only_numbers(cells: Cells) -> bool:
    return any(map(is_number, cells)) and not any(map(is_text, cells))


def _uncommented(cells: Cells, separator: str | None) -> Cells:
    """The cells of a header that stands behind a comment sign, as NumPy writes it."""
    if not is_comment(cells):
        return cells
    first = _COMMENT_SIGN.sub("", cells[0], count=1)
    if first:
        return [first, *cells[1:]]
    if separator == WHITE_SPACE:  # The sign was split off as a cell of its own.
        return cells[1:]
    return cells


def _shape_of_data(head: list[Cells]) -> _Shape:
    with_numbers = [row for row in head if not is_comment(row) and any(map(is_number, row))]
    data = later_half(with_numbers) or head[-1:]
    numbers: Counter[int] = Counter()
    words: Counter[int] = Counter()
    for row in data:
        for column, cell in enumerate(row):
            if is_number(cell):
                numbers[column] += 1
            elif is_text(cell):
                words[column] += 1
    numeric = sorted(column for column in numbers if numbers[column] >= words[column])
    usual_width, _ = Counter(map(len, data)).most_common(1)[0]
    return _Shape(numeric, usual_width, max(map(filled_width, data)))


def _first_data_row(head: list[Cells], shape: _Shape) -> int:
    """Where several rows in succession are mostly numbers, or just before that if those rows have gaps."""
    mostly_numbers = [shape.is_mostly_numbers(row) for row in head]
    first = 0
    while not all(mostly_numbers[first : first + _DATA_ROWS]):
        first += 1
    while first > 0 and _may_be_data(head[first - 1], shape):
        first -= 1
    return first


def _may_be_data(row: Cells, shape: _Shape) -> bool:
    if not shape.numeric or is_comment(row):
        return False
    return shape.is_covered_by(row) and not shape.is_words(row)


def _header_by_shape(head: list[Cells], shape: _Shape, separator: str | None) -> NameRow | None:
    """One of the last two rows above the data that are no comments; failing that, a comment just above the data."""
    above = head[: _first_data_row(head, shape)]
    plain = [NameRow(index, row) for index, row in enumerate(above) if not is_comment(row)]
    last_two = plain[-2:]
    if len(last_two) == 2 and _are_numbered_channels(last_two[0].names, last_two[1].names, shape):
        return last_two[0]

    # White space splits any sentence into cells, so there a header must match the data exactly.
    exact = separator == WHITE_SPACE
    headers = [each for each in last_two if _names_the_columns(each.names, shape, exact)]
    if len(headers) == 2:
        return _names_among(*headers)
    if headers:
        return headers[0]

    if above:
        names = _uncommented(above[-1], separator)
        if _names_the_columns(names, shape, exact=True):
            return NameRow(len(above) - 1, names)
    return None


def _names_the_columns(row: Cells, shape: _Shape, exact: bool) -> bool:
    """Whether the row has a word above each column of numbers."""
    if exact and len(row) != shape.width:
        return False
    needed = len(shape.numeric)
    if not exact and needed >= _COLUMNS_TO_SPARE_A_NAME:
        needed -= 1
    return shape.count(row, is_text) >= max(needed, 1)


def _names_among(upper: NameRow, lower: NameRow) -> NameRow:
    """Two rows of words are names above units, or else a title with separators in it above names."""
    wordy = any(len(cell.split()) > _MOST_WORDS_IN_A_NAME for cell in upper.names)
    if wordy and not all(map(_BRACKETED_OR_BLANK.fullmatch, lower.names)):
        return lower
    return upper


def _are_numbered_channels(names: Cells, units: Cells, shape: _Shape) -> bool:
    """Whether these are channels that are called 1, 2 and so on, above their units, as an oscilloscope writes them."""
    names = names[: filled_width(names)]
    units = units[: filled_width(units)]
    if len(names) < 2 or not all(name.isdecimal() for name in names[1:]):
        return False
    if len(set(names)) != len(units) or not shape.is_covered_by(units):
        return False
    return all(map(_UNIT.fullmatch, units))


def _is_units(row: Cells, shape: _Shape) -> bool:
    """Whether the row below the names has units. One with a stamp or a status word is the first row of data."""
    if any(map(_TIME_OR_DATE.search, row)):
        return False
    if shape.count(row, _is_status_and_no_unit) > 0:
        return False
    filled = [cell for cell in row if cell]
    if len(filled) == 1 and not is_comment(row) and heading_in_minutes(filled[0]) is not None:
        return True  # Only the time has a unit, such as mm:ss.
    return shape.is_words(row)


def _is_status_and_no_unit(cell: str) -> bool:
    return cell != "-" and is_status(cell)  # A dash is also the unit of a pure number.
