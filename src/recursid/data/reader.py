"""Reads a logged experiment from the file that a user has."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from recursid._arrays import choice
from recursid.data import binary_files
from recursid.data.columns import Columns, Wanted
from recursid.data.numbers import to_numbers
from recursid.data.record import Record
from recursid.data.text_files import read_text
from recursid.data.timing import timing


def read_record(
    path: str | os.PathLike[str],
    inputs: Wanted | Sequence[Wanted],
    outputs: Wanted | Sequence[Wanted],
    time: Wanted | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Record:
    """Read a log: CSV, TSV, white-space text, .xlsx, .mat, .npz or Parquet.

    Parameters
    ----------
    path : str or path
        The file.
    inputs, outputs : str or int, or a sequence of them
        Columns, each by its name or by its number from 1. `inputs` may be empty.
    time : str or int, optional
        A column of numbers, dates or times of day, which gives the sample time.
    decimal : {".", ","}, optional
        The decimal mark, if the file leaves it open.
    encoding : str, optional
        The text encoding, if it is neither Unicode nor Windows-1252.
    sheet : str, optional
        The sheet of an .xlsx file. The default is the first that has the columns.

    Returns
    -------
    Record
        Its u and y are (samples, channels).

    Raises
    ------
    ValueError
        It names the file, the line and the cause.

    Examples
    --------
    >>> size = Path("log.csv").write_text("t,valve,level\\n0,1,20\\n2,1,21\\n4,0,23\\n")
    >>> record = read_record("log.csv", inputs="valve", outputs="level", time="t")
    >>> record.sample_time, record.y.ravel()
    (2.0, array([20., 21., 23.]))
    """
    groups = [[each] if isinstance(each, str | int) else list(each) for each in (inputs, outputs)]
    if not groups[1]:
        raise ValueError("outputs must name a column")
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    try:
        table = _table(
            Path(path), [*groups[0], *groups[1], *([] if time is None else [time])], decimal, encoding, sheet
        )
        return _record(table, len(groups[0]), time is not None, decimal)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _table(path: Path, wanted: list[Wanted], decimal: str | None, encoding: str | None, sheet: str | None) -> Columns:
    if path.stat().st_size == 0 and path.is_file():
        raise ValueError("the file is empty")
    match path.suffix.lower():
        case ".xlsx" | ".xlsm":
            return binary_files.read_workbook(path, wanted, sheet)
        case ".mat":
            return binary_files.read_matlab(path, wanted)
        case ".npz":
            return binary_files.read_npz(path, wanted)
        case ".parquet" | ".pq":
            return binary_files.read_parquet(path, wanted)
    return read_text(path, wanted, encoding, decimal)


def _record(table: Columns, input_groups: int, timed: bool, decimal: str | None) -> Record:
    clock = table.found.pop() if timed else []
    if len(clock) > 1:
        raise ValueError("the time must be one column")
    series = [column for group in table.found for column in group]
    names, n_inputs = tuple(str(column.name) for column in series), sum(map(len, table.found[:input_groups]))
    for name in names:
        if names.count(name) > 1:
            raise ValueError(
                f"two of the inputs and outputs are called {name!r}; each must be a column of its own name"
            )
    values = np.column_stack(to_numbers(series, table, decimal))
    sample_time, time, time_name, notes = 1.0, None, None, table.notes
    if clock:
        sample_time, positions, time, remarks = timing(clock[0], table, decimal)
        time_name, notes, measured = str(clock[0].name), notes + remarks, values
        values = np.full((len(time), len(names)), np.nan)
        values[positions] = measured
    u, y = (part.copy() for part in np.hsplit(values, [n_inputs]))
    return Record(u, y, names[:n_inputs], names[n_inputs:], sample_time, time, time_name, tuple(notes))
