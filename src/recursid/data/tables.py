"""The columns of a file of any format."""

from pathlib import Path

from recursid.data import binary_files
from recursid.data.columns import Columns, Query
from recursid.data.matlab import read_matlab
from recursid.data.text_files import read_text


def read_table(path: Path, query: Query) -> Columns:
    if path.stat().st_size == 0 and path.is_file():
        raise ValueError("the file is empty")
    match path.suffix.lower():
        case ".xlsx" | ".xlsm":
            return binary_files.read_workbook(path, query)
        case ".mat":
            return read_matlab(path, query)
        case ".npz":
            return binary_files.read_npz(path, query)
        case ".parquet" | ".pq":
            return binary_files.read_parquet(path, query)
    return read_text(path, query)
