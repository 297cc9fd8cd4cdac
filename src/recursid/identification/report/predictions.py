"""predictions.csv: a row for each sample."""

import csv
import io
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from recursid.data.record import Record
from recursid.identification.check.predictions import Predictions
from recursid.presentation.text import spreadsheet


def write_predictions(path: Path, record: Record, predictions: Predictions) -> None:
    """Written by Arrow, which is ten times as quick as pandas on a long record. Gaps are empty cells."""
    columns = _columns(record, predictions)
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(spreadsheet(name) for name, _ in columns)

    # Arrow would quote every name, so it gets numbers for names and writes no header.
    arrays = [pyarrow.array(values, from_pandas=True) for _, values in columns]
    table = pyarrow.table(arrays, names=[str(number) for number in range(len(arrays))])
    with path.open("wb") as file:
        file.write(header.getvalue().encode())
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def _columns(record: Record, predictions: Predictions) -> list[tuple[str, np.ndarray]]:
    columns: list[tuple[str, np.ndarray]] = []
    if record.time is None:
        columns.append(("sample", np.arange(len(record.y))))
    else:
        columns.append((str(record.time_name), record.time))
    columns += zip(record.input_names, record.u.T, strict=True)
    for index, name in enumerate(record.output_names):
        columns.append((name, record.seen[:, index]))
        columns.append((f"{name}_predicted", predictions.mean[:, index]))
        columns.append((f"{name}_lower", predictions.lower[:, index]))
        columns.append((f"{name}_upper", predictions.upper[:, index]))
    return columns
