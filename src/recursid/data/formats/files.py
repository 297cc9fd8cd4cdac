"""Picks the reader of a file by its suffix."""

from pathlib import Path

from recursid.data.formats.excel import read_workbook
from recursid.data.formats.matlab import read_matlab
from recursid.data.formats.npz import read_npz
from recursid.data.formats.parquet import read_parquet
from recursid.data.formats.table import Query, RawTable
from recursid.data.formats.text import read_text

_READERS = {
    ".xlsx": read_workbook,
    ".xlsm": read_workbook,
    ".mat": read_matlab,
    ".npz": read_npz,
    ".parquet": read_parquet,
    ".pq": read_parquet,
}


def read_table(path: Path, query: Query) -> RawTable:
    """A file with any other suffix is read as text."""
    if path.stat().st_size == 0 and path.is_file():  # A pipe has no size either.
        raise ValueError("the file is empty")
    reader = _READERS.get(path.suffix.lower(), read_text)
    return reader(path, query)
