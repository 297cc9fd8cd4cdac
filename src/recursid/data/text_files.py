"""CSV, TSV and white-space files: their encoding and their separator."""

import codecs
import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from recursid.data.colon_stamps import STAMP
from recursid.data.columns import Columns, Query, Wanted
from recursid.data.grid import HEAD, Row, is_comment, named_header, read_grid
from recursid.data.numbers import is_number

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = ("\t", ";", ",", "|", " ")  # In order of preference
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_GLUED = re.compile(r"\d[,;\t|]\s*[-+.\d]")  # Two numbers in one cell: the separator is another.
_WORDS = re.compile(r'"([^"]*)"|(\S+)')


def read_text(path: Path, query: Query) -> Columns:
    content = path.read_bytes().rstrip(b"\x1a")
    codec = _encoding(content, query.encoding)

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), codec, newline=None)

    head = list(islice((line for line in lines() if line.strip()), HEAD))
    if len(_CONTROL.findall("".join(head))) > 0.02 * sum(map(len, head)):
        raise ValueError(
            "the file is binary, not text; the binary formats that can be read are .xlsx, .mat, .npz and .parquet"
        )
    quoted = any('"' in line for line in head[len(head) // 2 :])
    candidates = [each for each in _SEPARATORS if each != query.decimal or quoted]
    separator = max(candidates, key=lambda each: _merit(head, each, query.wanted))
    return read_grid(_rows(lines(), separator), query, "line", separator)


def _encoding(content: bytes, given: str | None) -> str:
    """What the file marks; else what was given; else UTF-16 or UTF-8 if it fits; else Windows-1252."""
    start = content[:1000]
    marked = next((codec for mark, codec in _MARKS.items() if start.startswith(mark)), given)
    wide = [
        codec
        for codec, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2]))
        if high.count(0) > 0.4 * len(start)
    ]
    for codec in [marked] if marked else [*wide, "utf-8", "cp1252", "latin-1"]:
        try:
            content.decode(codec)
        except LookupError:
            raise ValueError(f"the encoding {codec!r} is unknown") from None
        except UnicodeDecodeError as error:
            line = content[: error.start].decode(codec, "replace").count("\n") + 1
        else:
            return codec
    raise ValueError(f"line {line} is not valid {marked}")


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield (number, [quoted or bare for quoted, bare in _WORDS.findall(line)] if '"' in line else line.split())
        return
    # A quote in a comment opens nothing.
    reader = csv.reader(
        (line.replace('"', "") if line.count('"') % 2 and is_comment([line]) else line for line in lines),
        delimiter=separator,
        skipinitialspace=True,
    )
    number = 1
    try:
        for cells in reader:
            if reader.line_num - number > 1 and any(_GLUED.search(cell) for cell in cells if "\n" in cell):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {number} opens a quote that is not closed, or is too long") from None


def _merit(head: list[str], separator: str, wanted: Sequence[Wanted]) -> tuple[int, bool]:
    """How many numbers this separator finds in the later rows, and whether it finds the header."""
    rows: list[list[str]] = []
    with contextlib.suppress(ValueError):
        for _, cells in _rows(head, separator):
            rows.append([cell.strip() for cell in cells] or [""])
    later = [cell for row in rows[len(rows) // 2 :] if not is_comment(row) for cell in row]
    later = [cell for cell in later if not STAMP.fullmatch(cell)]  # The comma in 00:00,5 glues no numbers.
    numbers = sum(1 if is_number(cell) else -2 * bool(_GLUED.search(cell)) for cell in later)
    return numbers, named_header(rows, wanted, separator) is not None
