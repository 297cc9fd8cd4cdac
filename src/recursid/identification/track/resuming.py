"""`--resume`: a saved estimator, checked against the new record and against the files that were written with it."""

import csv
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.check.finding import Finding, single_rows_of
from recursid.identification.check.second_log import SAME_SAMPLE_TIME
from recursid.identification.request import Request
from recursid.identification.track.set_up import SetUp
from recursid.storage.documents import load
from recursid.storage.identified import earlier_summary, estimator_file

_TAIL = 10_000  # Bytes at the end of predictions.csv, which hold its last row
_JITTER = 0.6  # Samples by which the new file may begin early or late


def saved_estimator(path: Path, record: Record, request: Request) -> SetUp:
    """`path` may also be an earlier run's folder, or its model."""
    path = estimator_file(path)
    estimator = _loaded(path, record)
    earlier = earlier_summary(path)

    method = earlier.get("method", type(estimator).__name__)
    degree = earlier.get("degree", getattr(estimator, "degree", None))
    degree = earlier.get("estimator_degree", degree)
    _check_unchanged(path, "method", request.method, method)
    _check_unchanged(path, "degree", request.degree, degree)
    return SetUp(
        estimator,
        method,
        degree,
        resumed_after=estimator.samples_seen,
        findings=_out_of_sequence(path.with_name("predictions.csv"), record),
        notes=_notes_on_columns(path, earlier, record),
    )


def _loaded(path: Path, record: Record) -> Estimator:
    estimator = load(path)
    if not isinstance(estimator, Estimator) or not hasattr(estimator, "model"):
        raise ValueError(f"{path} does not hold an estimator of a dynamic model")
    if estimator.n_inputs != record.u.shape[1] or estimator.n_outputs != record.y.shape[1]:
        raise ValueError(f"{path} is for {estimator.n_inputs} inputs and {estimator.n_outputs} outputs")
    same_rate = math.isclose(estimator.sample_time, record.sample_time, rel_tol=SAME_SAMPLE_TIME)
    if record.time is not None and not same_rate:
        raise ValueError(
            f"{path} has sample time {estimator.sample_time:g}, and the new file has {record.sample_time:g}; "
            "--sample-time resamples it"
        )
    return estimator


def _check_unchanged(path: Path, option: str, given: Any, saved: Any) -> None:
    if given is not None and given != saved:
        raise ValueError(f"--{option} {given} cannot change the {option} of {path}, which is {saved}")


def _notes_on_columns(path: Path, earlier: dict[str, Any], record: Record) -> tuple[str, ...]:
    """Other names may be of the same signals. The same names in another order are a mistake."""
    names = [*record.input_names, *record.output_names]
    before = [*earlier.get("inputs", record.input_names), *earlier.get("outputs", record.output_names)]
    if before == names:
        return ()
    if sorted(before) == sorted(names):
        raise ValueError(f"{path} takes the columns in the order {', '.join(before)}")
    return (f"The earlier run's columns were called {', '.join(before)}.",)


def _out_of_sequence(predictions: Path, record: Record) -> list[Finding]:
    """The new file should begin one sample after the last row of the earlier predictions, if those are there."""
    if record.time is None or len(record.time) < 2:
        return []
    has_dates = record.time.dtype.kind == "M"
    try:
        time_name, stamp = _first_column_ends(predictions)
        last = pd.Timestamp(stamp).to_datetime64() if has_dates else float(stamp)
    except (OSError, ValueError, IndexError):
        return []
    if time_name == "sample" and record.time_name != "sample":  # The earlier log had no time column.
        return []

    steps = float((record.time[0] - last) / np.median(np.diff(record.time)))
    if abs(steps - 1) < _JITTER:
        return []
    relation = f"{steps - 1:.0f} samples lie between them" if steps > 1 else "it begins before the old one ends"
    text = (
        f"Not in sequence: the new file does not follow the old one, which ended at {stamp}: {relation}. "
        "The estimator took them as one log, so its first predictions may be off. Check the order of the files."
    )
    return [Finding("out_of_sequence", text, doubts_model=False, rows=single_rows_of(record, [0]))]


def _first_column_ends(path: Path) -> tuple[str, str]:
    """The header and the last value of a CSV file's first column. The file may be too long to read whole."""
    with path.open("rb") as file:
        (header,) = csv.reader([file.readline().decode()])
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _TAIL, 0))
        last_row = file.read().splitlines()[-1]
    return header[0], last_row.partition(b",")[0].decode()
