"""Finds the separator of lines of text, and splits them into cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from recursid.data.formats.cells import is_number
from recursid.data.formats.column_names import Wanted
from recursid.data.formats.header import WHITE_SPACE, Row, header_by_names, is_comment, later_half
from recursid.data.formats.time_patterns import COLON_STAMP

SEPARATORS = ("\t", ";", ",", "|", WHITE_SPACE)  # Of those that do equally well, the first is taken.
_UNSPLIT_PENALTY = 2  # A separator scores 1 for each number, and loses this for each cell that still holds two.

_TWO_NUMBERS = re.compile(r"\d[,;\t|]\s*[-+.\d]")
_QUOTED_OR_BARE_WORD = re.compile(r'"([^"]*)"|(\S+)')


def best_separator(head: list[str], wanted: Sequence[Wanted], decimal: str | None) -> str:
    # A comma can be both the decimal mark and the separator only if the numbers are quoted.
    quoted = any('"' in line for line in later_half(head))
    candidates = [each for each in SEPARATORS if quoted or each != decimal]
    return max(candidates, key=lambda each: _score(head, each, wanted))


def _score(head: list[str], separator: str, wanted: Sequence[Wanted]) -> tuple[int, bool]:
    """How many numbers this separator finds in the data and, to break a tie, whether it finds the header."""
    rows = []
    with suppress(ValueError):  # The rows before an open quote still count.
        for _, cells in split(head, separator):
            rows.append([cell.strip() for cell in cells] or [""])
    score = 0
    for row in later_half(rows):
        if not is_comment(row):
            score += sum(map(_cell_score, row))
    return score, header_by_names(rows, wanted, separator) is not None


def _cell_score(cell: str) -> int:
    if COLON_STAMP.fullmatch(cell):  # 00:00,5 is one stamp, not two numbers.
        return 0
    if is_number(cell):
        return 1
    if _TWO_NUMBERS.search(cell):
        return -_UNSPLIT_PENALTY
    return 0


def split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == WHITE_SPACE:
        return enumerate(map(_words, lines), 1)
    return _csv_rows(lines, separator)


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _QUOTED_OR_BARE_WORD.findall(line)]


def _csv_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """A quoted cell may span lines. Its row has the number of the first."""
    reader = csv.reader(_without_stray_quotes(lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num - number > 1 and _has_swallowed_rows(cells):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {number} opens a quote that is not closed, or is too long") from None


def _without_stray_quotes(lines: Iterable[str]) -> Iterator[str]:
    """An unpaired quote in a comment must not open a cell."""
    for line in lines:
        if line.count('"') % 2 == 1 and is_comment([line]):
            line = line.replace('"', "")
        yield line


def _has_swallowed_rows(cells: list[str]) -> bool:
    """Whether a cell of several lines holds rows of numbers, as it does after a quote that was left open."""
    return any("\n" in cell and _TWO_NUMBERS.search(cell) for cell in cells)
