"""Excel workbooks: picks the sheet, and gives its cells as text, so that they are read like those of a CSV file."""

import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import time
from itertools import repeat
from pathlib import Path
from typing import Any

from recursid.data.formats.column_names import NoSuchColumn
from recursid.data.formats.rows import Row, table_of_rows
from recursid.data.formats.table import Query, RawTable, reading_as

_TWO_FIELD_FORMATS = ("h:mm", "hh:mm")  # What a spreadsheet makes of a typed 12:30, even if minutes:seconds was meant
_SCAN_BYTES = 1 << 22  # Of the unpacked XML at once, which bounds the memory


def read_workbook(path: Path, query: Query) -> RawTable:
    """openpyxl gives either the stored values or the formulas, so a workbook with formulas is opened twice."""
    import openpyxl

    with ExitStack() as stack:

        def opened(data_only: bool) -> Any:
            book = openpyxl.load_workbook(path, read_only=True, data_only=data_only)
            return stack.enter_context(closing(book))

        with reading_as("a workbook"):
            has_formulas = _has_formulas(path)
            values = opened(data_only=True)
            formulas = opened(data_only=False) if has_formulas else None
        return _first_readable_sheet(values, formulas, query)


def _has_formulas(path: Path) -> bool:
    """A workbook is a ZIP archive of XML, in which a formula is the element `f`, perhaps with a namespace."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                while chunk := part.read(_SCAN_BYTES):
                    if b"</f>" in chunk or b":f>" in chunk:
                        return True
    return False


def _first_readable_sheet(values: Any, formulas: Any, query: Query) -> RawTable:
    sheets = [sheet.title for sheet in values.worksheets]
    if query.sheet is not None and query.sheet not in sheets:
        listed = ", ".join(map(repr, sheets))
        raise ValueError(f"there is no sheet {query.sheet!r}; the sheets are {listed}")
    candidates = sheets if query.sheet is None else [query.sheet]
    failures = {}
    for name in candidates:
        rows = _rows(values[name], None if formulas is None else formulas[name])
        try:
            table = table_of_rows(rows, query, "row", None)
        except ValueError as error:
            failures[name] = error
            continue
        if len(sheets) > 1:
            table.notes.append(f"The data are from sheet {name!r}.")
        return table

    message = "; ".join(f"sheet {name!r}: {error}" for name, error in failures.items())
    if any(isinstance(error, NoSuchColumn) for error in failures.values()):
        raise NoSuchColumn(message)
    raise ValueError(message)


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    """The rows of one sheet. `formulas` is None if the workbook has none."""
    with reading_as("a workbook"):
        values.reset_dimensions()  # Some programs state a wrong size.
        formula_rows = repeat(repeat(None))
        if formulas is not None:
            formulas.reset_dimensions()
            formula_rows = formulas.iter_rows(values_only=True)
        pairs = zip(values.iter_rows(), formula_rows, strict=False)
        for number, (cells, row_formulas) in enumerate(pairs, 1):
            yield number, list(map(_cell_text, cells, row_formulas))


def _cell_text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        if formula is not None and cell.data_type == "n":
            # Never calculated. The formula stands in, so that an error can name it. An array formula is an object.
            return str(getattr(formula, "text", formula))
        return ""
    if isinstance(value, time) and cell.number_format in _TWO_FIELD_FORMATS and value.second == 0:
        return value.isoformat().removesuffix(":00")
    if isinstance(value, bool):
        return "1" if value else "0"
    return str(value)
