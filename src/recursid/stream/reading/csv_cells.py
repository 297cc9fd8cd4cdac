"""Finds the header of a CSV stream, and the wanted cells of each line below it.

A header may come again, as it does in each file of a rotated log, and may then have its columns in another order.
"""

import re
from dataclasses import dataclass

from recursid.data.formats.cells import is_number, is_status
from recursid.data.formats.column_names import is_position, locate, unit_of
from recursid.data.formats.header import HEAD_ROWS, WHITE_SPACE, Cells, filled_width, header_by_names, is_comment
from recursid.data.formats.separators import SEPARATORS, best_separator, split
from recursid.stream.reading.malformed import Malformed
from recursid.stream.request import Columns

_ROWS_WITHOUT_HEADER = 3  # After so many, none is to be expected.
_STAMP = re.compile(r"\d[-:/]\d|\d\.\d\d?\.\d")


@dataclass
class Layout:
    separator: str
    names: Cells  # "" for a column without one
    units: Cells
    least_cells: int | None = None  # Up to the last number of the first row. A remark after it may be left out.


class CsvCells:
    def __init__(self, columns: Columns, decimal: str | None) -> None:
        self.layout: Layout | None = None
        self.is_guessed = False  # Whether it has no header behind it, and no row has borne it out yet
        self._columns = columns
        self._wanted = columns.wanted
        self._decimal = decimal
        self._places: list[int] = []
        self.begin_file()

    def begin_file(self) -> None:
        """A title and a header may follow. If none does, the layout stays."""
        self._above: list[str] | None = []  # The lines above the data, until those begin
        self._rows_without_header = 0

    def continue_file(self) -> None:
        """An earlier run has read its top."""
        self._above = None if self.layout and self.layout.least_cells else []

    def use(self, layout: Layout) -> None:
        self._places = [locate(layout.names, each) for each in self._wanted]
        self.layout = layout

    def time_heading(self) -> tuple[str, str | None]:
        """The name and the unit of the time column."""
        assert self.layout is not None
        place = self._places[len(self._columns.signals)]
        name = self.layout.names[place]
        stated = self.layout.units[place] if place < len(self.layout.units) else ""
        return name, unit_of(name, stated)

    def take(self, line: str) -> Cells | None:
        """None for a line that is no row of data."""
        if self._above is not None and not self._begins_data(line, self._above):
            return None
        layout = self.layout
        assert layout is not None
        cells = _cells(line, layout.separator)
        if line[0] in "#%/" and is_comment(cells):
            self.is_header(line)
            return None
        width = len(layout.names)
        if len(cells) != width:
            least = max(layout.least_cells or width, max(self._places) + 1)
            if len(cells) < least or filled_width(cells) > width:
                raise Malformed(f"it has {len(cells)} cells, where {width} are expected")
        return [cells[place] for place in self._places]

    def is_header(self, line: str) -> bool:
        """If so, its layout holds from here on."""
        layout = self._header_in(line)
        if layout is not None:
            self.use(layout)
            self._above = []
        return layout is not None

    def refuse_other_header(self, line: str) -> None:
        """For a line that is no row. If it is a header that lacks a wanted column, the rows below would be misread."""
        if self.layout is None or line.count('"') % 2 == 1:
            return
        known = self.layout.names
        cells = [cell.strip() for cell in _cells(line, self.layout.separator)]
        is_cut_short = cells[:-1] == known[: len(cells) - 1] and len(cells) < len(known)
        shared = set(cells) & set(known) - {""}
        if 2 * len(shared) >= filled_width(cells) > 1 and not any(map(is_number, cells)) and not is_cut_short:
            self.use(Layout(self.layout.separator, cells, []))

    def doubt_guess(self) -> None:
        """For a line that is no row. If it gave the layout, it was a title with numbers in it."""
        if self.is_guessed:
            self.is_guessed = False
            self.layout = None
            self._above = []

    def check_found(self) -> None:
        """At the end of the stream, or when no header is to be expected any more."""
        if self.layout is None and self._above:
            wordiest = max(self._above, key=lambda line: sum(map(str.isalpha, line)))
            separator = max(SEPARATORS, key=wordiest.count)
            names = [name.strip(' "') for name in wordiest.split(separator)]
            for each in self._wanted:
                locate(names, each)
            raise ValueError("there are no rows of numbers")

    def _begins_data(self, line: str, above: list[str]) -> bool:
        if self.is_header(line):
            return False
        separator = self.layout.separator if self.layout else best_separator([line], self._wanted, self._decimal)
        cells = [cell.strip() for cell in _cells(line, separator)]
        numeric = [place for place, cell in enumerate(cells) if is_number(cell) or _STAMP.search(cell)]
        if not self._is_data(cells, numeric):
            self._take_words(line, cells, above)
            return False

        if self.layout is None or (above and self.layout.least_cells is not None):
            self._use_nearest_names(line, above)
        assert self.layout is not None
        if self.layout.least_cells is None:
            is_spaced = self.layout.separator == WHITE_SPACE  # Then nothing would show which cell is missing.
            self.layout.least_cells = len(self.layout.names) if is_spaced else numeric[-1] + 1
        self._above = None
        return True

    def _is_data(self, cells: Cells, numeric: list[int]) -> bool:
        """A title may have numbers too, but seldom as many as are wanted."""
        if not numeric or is_comment(cells):
            return False
        if self.layout is not None and self.layout.least_cells is None:  # Just below a header
            return True
        gaps = sum(not cell or is_status(cell) for cell in cells)
        return len(numeric) + gaps >= len(self._columns.signals) + len(self._columns.time)

    def _take_words(self, line: str, cells: Cells, above: list[str]) -> None:
        if self.layout is not None and self.layout.least_cells is None and not is_comment(cells):
            self.layout.units = self.layout.units or cells
        above.append(line)
        if len(above) > HEAD_ROWS:
            self.check_found()
            self._above = None

    def _use_nearest_names(self, row: str, above: list[str]) -> None:
        """No line has the wanted names. The columns may be wanted by number, and otherwise the error lists them."""
        separator = best_separator([row], self._wanted, self._decimal)
        width = len(_cells(row, separator))
        names = [""] * width
        for line in above[-2:][::-1]:  # The upper one of two has the names, and the lower one the units.
            cells = [cell.strip() for cell in _cells(line, separator)]
            if len(cells) == width and not any(map(is_number, cells)):
                names = cells
        if not any(names) and self.layout is not None:
            return
        if not any(names) and not all(map(is_position, self._wanted)):
            self._rows_without_header += 1
            if self._rows_without_header < _ROWS_WITHOUT_HEADER:
                raise Malformed("it comes before the header")
        self.is_guessed = self.layout is None and not any(names)
        self.use(Layout(separator, names, []))

    def _header_in(self, line: str) -> Layout | None:
        names = [each for each in self._wanted if not is_position(each)]
        if not names and self.layout is not None:  # A header that comes again is then known by its own words.
            names = [name for name in self.layout.names if name and not is_position(name)]
        for separator in SEPARATORS if names else ():
            try:
                cells = [cell.strip() for cell in _cells(line, separator)]
            except Malformed:
                continue
            found = header_by_names([cells], names, separator)
            if found is not None and (len(cells) > 1 or not any(each in line for each in SEPARATORS[:-1])):
                return Layout(separator, found.names, [])
        return None


def _cells(line: str, separator: str) -> Cells:
    if '"' not in line and separator != WHITE_SPACE:
        return line.split(separator)
    if line.count('"') % 2 == 1 and not is_comment([line]):
        raise Malformed("it opens a quote that is not closed")
    ((_, cells),) = split([line], separator)
    return cells or [""]
