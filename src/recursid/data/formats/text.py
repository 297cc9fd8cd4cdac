"""CSV, TSV and white-space files: finds the separator, and splits the lines into cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from recursid.data.formats.encoding import find_encoding
from recursid.data.formats.header import HEAD_ROWS, WHITE_SPACE, header_by_names, is_comment, later_half
from recursid.data.formats.numbers import is_number
from recursid.data.formats.rows import Row, table_of_rows
from recursid.data.formats.table import Query, RawTable, Wanted
from recursid.data.formats.time_patterns import COLON_STAMP

_SEPARATORS = ("\t", ";", ",", "|", WHITE_SPACE)  # Of those that do equally well, the first is taken.
_UNSPLIT_PENALTY = 2  # A separator scores 1 for each number, and loses this for each cell that still holds two.
_BINARY_SHARE = 0.02  # A file with more control characters than this is not text.

_DOS_END_OF_FILE = b"\x1a"
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_TWO_NUMBERS = re.compile(r"\d[,;\t|]\s*[-+.\d]")
_QUOTED_OR_BARE_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_text(path: Path, query: Query) -> RawTable:
    content = path.read_bytes().rstrip(_DOS_END_OF_FILE)
    codec = find_encoding(content, query.encoding)
    filled_lines = filter(str.strip, _lines(content, codec))
    head = list(islice(filled_lines, HEAD_ROWS))
    _refuse_binary("".join(head))
    separator = _best_separator(head, query)
    rows = _split(_lines(content, codec), separator)
    return table_of_rows(rows, query, "line", separator)


def _lines(content: bytes, codec: str) -> Iterable[str]:
    """Decoded as they are needed, with any kind of line end."""
    return io.TextIOWrapper(io.BytesIO(content), codec, newline=None)


def _refuse_binary(text: str) -> None:
    if len(_CONTROL_CHARACTER.findall(text)) > _BINARY_SHARE * len(text):
        raise ValueError(
            "the file is binary, not text; the binary formats that can be read are .xlsx, .mat, .npz and .parquet"
        )


def _best_separator(head: list[str], query: Query) -> str:
    # A comma can be both the decimal mark and the separator only if the numbers are quoted.
    quoted = any('"' in line for line in later_half(head))
    candidates = [each for each in _SEPARATORS if quoted or each != query.decimal]
    return max(candidates, key=lambda each: _score(head, each, query.wanted))


def _score(head: list[str], separator: str, wanted: Sequence[Wanted]) -> tuple[int, bool]:
    """How many numbers this separator finds in the data and, to break a tie, whether it finds the header."""
    rows = []
    with suppress(ValueError):  # The rows before an open quote still count.
        for _, cells in _split(head, separator):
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


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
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
