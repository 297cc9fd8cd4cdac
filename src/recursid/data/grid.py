"""Finds the header and the data in rows of cells, from a text file or a spreadsheet."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd

from recursid.data.colon_stamps import heading_in_minutes
from recursid.data.columns import Columns, Query, Wanted, is_position, locate, matches
from recursid.data.numbers import is_number, is_status, is_text

Row = tuple[int, list[str]]  # The number of the line, and its cells
HEAD = 400  # The header is looked for in this many rows.
_CHUNK = 50_000
_COMMENT = re.compile(r"\s*(?:#+(?!N/A|NV|[A-Z/0]+[!?])|%+|//)\s*")
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|-|%|.{0,2}|.*[/°].*|(milli)?(sec(ond)?|volt|amp(ere)?|watt)s?|min|bar|rpm|deg ?.?"
)
_BRACKETED = re.compile(r"[(\[].*[)\]]|-?")


def is_comment(cells: list[str]) -> bool:
    return _COMMENT.match(cells[0]) is not None


def _uncommented(cells: list[str], separator: str | None) -> list[str]:
    """The cells of a header that stands behind a comment sign, as NumPy writes it."""
    if not is_comment(cells):
        return cells
    first = _COMMENT.sub("", cells[0], count=1)
    if not first:
        return cells[1:] if separator == " " else cells
    return [first, *cells[1:]]


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def named_header(
    head: list[list[str]], wanted: Sequence[Wanted], separator: str | None
) -> tuple[int, list[str]] | None:
    """The row that has every name that was asked for: the first such, unless a title or a comment has them too."""
    names = [str(each) for each in wanted if not is_position(each)]
    found = [
        (index, cells)
        for index, row in enumerate(head if names else [])
        for cells in (_uncommented(row, separator), row)
        if all(matches(cells, name) for name in names)
    ]
    if not found:
        return None
    data = next(
        (i for i in range(found[0][0] + 1, len(head) - 1) if all(map(_all_numbers, head[i : i + 2]))), found[0][0] + 1
    )
    last = max(index for index, _ in found if index < data)
    return next(each for each in found if each[0] == last)


def _all_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and not any(map(is_text, cells))


class _Layout:
    """The names, and the index in `head` of the first row of data."""

    def __init__(self, head: list[list[str]], wanted: Sequence[Wanted], separator: str | None) -> None:
        self.head, self.separator, self.units = head, separator, None
        rows = [row for row in head if not is_comment(row) and any(map(is_number, row))]
        body = rows[len(rows) // 2 :] or head[-1:]
        votes = Counter(index for row in body for index, cell in enumerate(row) if is_number(cell))
        against = Counter(index for row in body for index, cell in enumerate(row) if is_text(cell))
        self.numeric = sorted(index for index in votes if votes[index] >= against[index])
        self.width = Counter(map(len, body)).most_common(1)[0][0]
        if header := named_header(head, wanted, separator) or self._header_by_shape():
            self.start, self.names = header[0] + 1, header[1]
            if self.start < len(head) and self._is_units(head[self.start]):
                self.units, self.start = self.start, self.start + 1
        else:
            self.start, self.names = self._first_data(), [""] * max(self.width, *map(_filled, body))

    def _count(self, row: list[str], kind: Callable[[str], bool]) -> int:
        return sum(kind(row[index]) for index in self.numeric if index < len(row))

    def _is_words(self, row: list[str]) -> bool:
        return not is_comment(row) and self._count(row, is_number) == 0 < self._count(row, is_text)

    def _is_units(self, row: list[str]) -> bool:
        stamped = any(re.search(r"\d:\d\d|\d{4}-\d\d", cell) for cell in row)
        if stamped or self._count(row, lambda cell: cell != "-" and is_status(cell)):
            return False
        filled = [cell for cell in row if cell]
        only_the_time = len(filled) == 1 and not is_comment(row) and heading_in_minutes(filled[0]) is not None
        return only_the_time or self._is_words(row)

    def _first_data(self) -> int:
        """The first of three rows that are mostly numbers, or of any rows with numbers just before them."""
        counts = [0 if is_comment(row) else self._count(row, is_number) for row in self.head]
        mostly = [count > self._count(row, is_text) for count, row in zip(counts, self.head, strict=True)]
        first = next((i for i in range(len(mostly)) if all(mostly[i : i + 3])), len(mostly))
        while first and not is_comment(row := self.head[first - 1]) and len(row) > max(self.numeric, default=0):
            if self._is_words(row) or not self.numeric:
                break
            first -= 1
        return first

    def _header_by_shape(self) -> tuple[int, list[str]] | None:
        """The last full row of words above the data, or the one above it if that last one holds units."""
        rows = [(i, _uncommented(self.head[i], self.separator)) for i in range(self._first_data())]
        plain = [(i, row) for i, row in rows if not is_comment(self.head[i])]
        if len(plain) >= 2 and self._is_numbered(plain[-2][1], plain[-1][1]):
            return plain[-2]
        for candidates, exact in ((plain[-2:], self.separator == " "), (rows[-1:], True)):
            full = [
                (i, row)
                for i, row in candidates
                if self._count(row, is_text) >= max(len(self.numeric) - (not exact and len(self.numeric) > 2), 1)
                and not (exact and len(row) != self.width)
            ]
            if len(full) == 2 and any(len(cell.split()) > 3 for cell in full[0][1]):  # A title with separators
                return full[0] if all(map(_BRACKETED.fullmatch, full[1][1])) else full[1]
            if full:
                return full[0]
        return None

    def _is_numbered(self, names: list[str], units: list[str]) -> bool:
        """Whether these are channels that are called 1, 2 and so on, above their units."""
        names, units = names[: _filled(names)], units[: _filled(units)]
        alike = len(set(names)) == len(units) > max(self.numeric, default=0) and all(map(_UNIT.fullmatch, units))
        return alike and len(names) > 1 and all(name.isdecimal() for name in names[1:])


def _check_numbers_are_no_names(names: list[str], wanted: Sequence[Wanted]) -> None:
    """One column that is asked for by a word shows that the numbers are meant as names too."""
    if all(isinstance(each, str) and each.isdecimal() for each in wanted):
        for each in map(str, wanted):
            if each in names and (place := names.index(each) + 1) != int(each):
                raise ValueError(
                    f"the numbers are names too in the header {', '.join(names[:20])}: for the column called {each} "
                    f"write column_{place}, or name another column by its word; column_N is the one at place N"
                )


def read_grid(rows: Iterator[Row], query: Query, place_word: str, separator: str | None) -> Columns:
    """`separator` is " " for any white space, and None in a spreadsheet, whose rows cannot be misaligned."""
    rows = (row for row in rows if "".join(row[1]).strip())
    first = list(islice(rows, HEAD))
    if not first:
        raise ValueError("the file is empty")
    layout = _Layout([[cell.strip() for cell in cells] for _, cells in first], query.wanted, separator)
    names = layout.names
    width = _filled(names) if separator == " " and any(names) else len(names)
    if layout.units is not None:
        _check_numbers_are_no_names(names, query.wanted)
    needed = [] if query.everything else [locate(names, each) for each in query.wanted]
    indices = needed or list(range(_filled(names) or width))
    least = width if separator == " " else max([0, *needed, *(i for i in layout.numeric if i < width)]) + 1
    data = (row for row in chain(first[layout.start :], rows) if not is_comment(row[1]))
    places, parts, last = [], [], max(indices, default=0)
    while chunk := list(islice(data, _CHUNK)):
        for line, cells in chunk:
            if separator and (len(cells) < least or (len(cells) > width and _filled(cells) > width)):
                raise ValueError(f"{place_word} {line} has {len(cells)} cells, where {width} are expected")
            if len(cells) <= last:
                cells += [""] * (last + 1 - len(cells))
        places.append(np.array([line for line, _ in chunk]))
        parts.append([pd.Series([cells[i] for _, cells in chunk], dtype="string[pyarrow]") for i in indices])
    if not parts:
        raise ValueError("there are no rows of numbers")
    found = [
        [pd.concat(pieces, ignore_index=True).rename(names[i] or f"column_{i + 1}")]
        for i, pieces in zip(indices, zip(*parts, strict=True), strict=True)
    ]
    notes = [] if layout.units is None else [f"{place_word.capitalize()} {first[layout.units][0]} was taken as units."]
    units = {} if layout.units is None else dict(zip(names, layout.head[layout.units], strict=False))
    return Columns(found, np.concatenate(places), place_word, separator, notes, units)
