"""predictions.csv: a row for each sample."""

import csv
import io
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from recursid.data.record import Record
from recursid.identification.assessment import Assessment
from recursid.presentation.text import spreadsheet


def write_predictions(path: Path, record: Record, assessment: Assessment) -> None:
    """Written by Arrow, which is ten times as quick as pandas on a long record. Gaps are empty cells."""
    columns: list[tuple[str, np.ndarray]] = (
        [("sample", np.arange(len(record.y)))] if record.time is None else [(str(record.time_name), record.time)]
    )
    columns += zip(record.input_names, record.u.T, strict=True)
    signals = {
        "": record.seen,
        "_predicted": assessment.prediction,
        "_lower": assessment.lower,
        "_upper": assessment.upper,
    }
    for c, name in enumerate(record.output_names):
        columns += [(name + suffix, values[:, c]) for suffix, values in signals.items()]
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(spreadsheet(name) for name, _ in columns)
    table = pyarrow.table({str(i): pyarrow.array(values, from_pandas=True) for i, (_, values) in enumerate(columns)})
    with path.open("wb") as file:
        file.write(header.getvalue().encode())
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
