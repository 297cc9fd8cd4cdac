"""CSV, TSV and white-space files."""

import io
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from recursid.data.formats.encoding import find_encoding
from recursid.data.formats.header import HEAD_ROWS
from recursid.data.formats.rows import table_of_rows
from recursid.data.formats.separators import best_separator, split
from recursid.data.formats.table import Query, RawTable

_BINARY_SHARE = 0.02  # A file with more control characters than this is not text.

_DOS_END_OF_FILE = b"\x1a"
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_text(path: Path, query: Query) -> RawTable:
    content = path.read_bytes().rstrip(_DOS_END_OF_FILE)
    codec = find_encoding(content, query.encoding)
    filled_lines = filter(str.strip, _lines(content, codec))
    head = list(islice(filled_lines, HEAD_ROWS))
    _refuse_binary("".join(head))
    separator = best_separator(head, query.wanted, query.decimal)
    rows = split(_lines(content, codec), separator)
    return table_of_rows(rows, query, "line", separator)


def _lines(content: bytes, codec: str) -> Iterable[str]:
    """Decoded as they are needed, with any kind of line end."""
    return io.TextIOWrapper(io.BytesIO(content), codec, newline=None)


def _refuse_binary(text: str) -> None:
    if len(_CONTROL_CHARACTER.findall(text)) > _BINARY_SHARE * len(text):
        raise ValueError(
            "the file is binary, not text; the binary formats that can be read are .xlsx, .mat, .npz and .parquet"
        )
