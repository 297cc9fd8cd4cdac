"""Collects the rows of a text file or a spreadsheet into the columns that were asked for."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd

from recursid.data.formats.column_names import Wanted, locate
from recursid.data.formats.header import HEAD_ROWS, WHITE_SPACE, Header, Row, filled_width, find_header, is_comment
from recursid.data.formats.table import Query, RawTable

_CHUNK_ROWS = 50_000  # Only so many rows are held as Python strings at once, which bounds the memory.
_MOST_NAMES_SHOWN = 20  # Of a header, in a message


def table_of_rows(rows: Iterator[Row], query: Query, row_word: str, separator: str | None) -> RawTable:
    """`separator` is None for a spreadsheet, whose rows cannot be misaligned."""
    rows = (row for row in rows if "".join(row[1]).strip())
    top = list(islice(rows, HEAD_ROWS))
    if not top:
        raise ValueError("the file is empty")
    head = [list(map(str.strip, cells)) for _, cells in top]
    header = find_header(head, query.wanted, separator)
    names = header.names
    if header.units_row is not None:
        _refuse_ambiguous_numbers(names, query.wanted)

    width = len(names)
    if separator == WHITE_SPACE and any(names):
        width = filled_width(names)
    wanted = [] if query.everything else [locate(names, each) for each in query.wanted]
    indices = wanted or list(range(filled_width(names) or width))

    data = chain(top[header.first_data_row :], rows)
    chunks = _chunks(row for row in data if not is_comment(row[1]))
    if separator is not None:
        least = _least_width(header, wanted, width, separator)
        chunks = _aligned(chunks, least, width, row_word)
    row_numbers, columns = _collect(chunks, indices)

    groups = []
    for index, column in zip(indices, columns, strict=True):
        groups.append([column.rename(names[index] or f"column_{index + 1}")])
    table = RawTable(groups, row_numbers, row_word, separator)
    if header.units_row is not None:
        number, _ = top[header.units_row]
        table.notes.append(f"{row_word.capitalize()} {number} was taken as units.")
        table.units = dict(zip(names, head[header.units_row], strict=False))
    return table


def _refuse_ambiguous_numbers(names: list[str], wanted: Sequence[Wanted]) -> None:
    """Under the header `t,1,2`, "2" could be the second column or the third.

    If any column is asked for by a word, the numbers are meant as names too.
    """
    if not all(isinstance(each, str) and each.isdecimal() for each in wanted):
        return
    for each in map(str, wanted):
        if each not in names:
            continue
        place = names.index(each) + 1
        if place != int(each):
            shown = ", ".join(names[:_MOST_NAMES_SHOWN])
            raise ValueError(
                f"the numbers are names too in the header {shown}: for the column called {each} "
                f"write column_{place}, or name another column by its word; column_N is the one at place N"
            )


def _least_width(header: Header, wanted: list[int], width: int, separator: str) -> int:
    """The fewest cells that a row may have. It may leave out text at its end, such as a remark."""
    if separator == WHITE_SPACE:  # Nothing would show which cell is missing.
        return width
    numeric = [index for index in header.numeric if index < width]
    return max([0, *wanted, *numeric]) + 1


def _chunks(rows: Iterator[Row]) -> Iterator[list[Row]]:
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        yield chunk


def _aligned(chunks: Iterator[list[Row]], least: int, width: int, row_word: str) -> Iterator[list[Row]]:
    """Stops at a row with too few or too many cells. Empty cells at the end do not count as too many."""
    for chunk in chunks:
        for number, cells in chunk:
            if len(cells) < least or (len(cells) > width and filled_width(cells) > width):
                raise ValueError(f"{row_word} {number} has {len(cells)} cells, where {width} are expected")
        yield chunk


def _collect(chunks: Iterator[list[Row]], indices: list[int]) -> tuple[np.ndarray, list[pd.Series]]:
    """The rows' numbers, and the columns at `indices` as Arrow strings. A short row is filled up with empty cells."""
    needed = max(indices, default=0) + 1
    numbers = []
    pieces: list[list[pd.Series]] = [[] for _ in indices]
    for chunk in chunks:
        numbers.append(np.array([number for number, _ in chunk]))
        for _, cells in chunk:
            if len(cells) < needed:
                cells += [""] * (needed - len(cells))
        for index, column in zip(indices, pieces, strict=True):
            texts = [cells[index] for _, cells in chunk]
            column.append(pd.Series(texts, dtype="string[pyarrow]"))
    if not numbers:
        raise ValueError("there are no rows of numbers")
    columns = [pd.concat(column, ignore_index=True) for column in pieces]
    return np.concatenate(numbers), columns
