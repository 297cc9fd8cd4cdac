"""Reads one file into named signals and experiments."""

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from recursid._arrays import Array, Integers
from recursid.data.formats.column_names import NoSuchColumn, Wanted
from recursid.data.formats.files import read_table
from recursid.data.formats.long_format import pivoted
from recursid.data.formats.numbers import to_signals
from recursid.data.formats.table import Query, RawTable
from recursid.data.time.clock import Clock
from recursid.data.time.experiments import long_experiments, wide_experiments
from recursid.data.time.samples import Experiment, Stamped
from recursid.data.time.time_column import attached_time, read_clock


@dataclass(frozen=True)
class ColumnRequest:
    """What the user says of the columns."""

    inputs: list[Wanted]
    outputs: list[Wanted]
    time: list[Wanted]
    run: list[Wanted]
    missing: list[str]
    time_unit: str | None  # Of stamps that are numbers
    stamp_form: str | None  # Of stamps such as 12:30
    has_sample_time: bool


@dataclass(frozen=True)
class Log:
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]
    experiments: list[Experiment]
    table: RawTable  # Without its columns
    clock: Clock | None


@dataclass(frozen=True)
class _Columns:
    """A table's columns by their roles."""

    inputs: list[pd.Series]
    outputs: list[pd.Series]
    time: list[pd.Series]
    run: pd.Series | None


def read_log(path: Path, request: ColumnRequest, query: Query) -> Log:
    table, is_long = _wide_or_long_table(path, request, query)
    columns = _take_columns(table, request)
    signals = columns.inputs + columns.outputs
    n_inputs = len(columns.inputs)
    names = _distinct_names(signals)
    values = to_signals(signals, table, query.decimal, request.missing)

    rows = np.arange(len(values[0]))
    if is_long:  # The rows of other signals are left out.
        rows = np.unique(np.concatenate([signal.index for signal in signals]))
    clock = None
    if columns.time:
        time = [column.iloc[rows] for column in columns.time]
        clock = read_clock(time, table, query.decimal, request.time_unit, request.stamp_form)
        if clock.note:
            table.notes.append(clock.note)

    labels = _run_labels(columns.run, table)
    if is_long and clock:
        parts = _long_samples(signals, values, rows, clock)
        experiments = long_experiments(parts, labels, n_inputs, clock, table)
    else:
        stamps = clock.stamps if clock else rows.astype(float)
        samples = Stamped(stamps, np.column_stack(values), rows)
        experiments = wide_experiments(samples, labels, n_inputs, clock, table)
    return Log(names[:n_inputs], names[n_inputs:], experiments, table, clock)


def _wide_or_long_table(path: Path, request: ColumnRequest, query: Query) -> tuple[RawTable, bool]:
    """The table, and whether the file is in the long format. That is tried if some name is no column."""
    signals = request.inputs + request.outputs
    others = request.time + request.run
    try:
        return read_table(path, replace(query, wanted=(*signals, *others))), False
    except NoSuchColumn as absent:
        try:
            whole = read_table(path, replace(query, wanted=tuple(others), everything=True))
        except ValueError:
            raise absent from None
        table = pivoted(whole, signals, request.time, request.run)
        if table is None:
            raise
        return table, True


def _take_columns(table: RawTable, request: ColumnRequest) -> _Columns:
    """Takes them out of the table, which is kept for its notes and would otherwise keep all their text in memory."""
    groups = table.groups
    table.groups = []
    inputs_end = len(request.inputs)
    outputs_end = inputs_end + len(request.outputs)
    time_end = len(groups) - len(request.run)
    inputs = list(chain(*groups[:inputs_end]))
    outputs = list(chain(*groups[inputs_end:outputs_end]))
    time = list(chain(*groups[outputs_end:time_end]))
    if not time:
        time = attached_time(table, request.has_sample_time)
    run = groups[-1][0] if request.run else table.runs
    return _Columns(inputs, outputs, time, run)


def _distinct_names(signals: list[pd.Series]) -> tuple[str, ...]:
    names = tuple(str(signal.name) for signal in signals)
    for name in names:
        if names.count(name) > 1:
            raise ValueError(
                f"two of the inputs and outputs are called {name!r}; each must be a column of its own name"
            )
    return names


def _run_labels(run: pd.Series | None, table: RawTable) -> Integers:
    """A number for the run of each row of the table. An empty cell continues the run above it."""
    if run is None:
        return np.zeros(len(table.row_numbers), int)
    labels, _ = pd.factorize(run.replace("", None).ffill())
    return labels


def _long_samples(signals: list[pd.Series], values: list[Array], rows: Integers, clock: Clock) -> list[Stamped]:
    """Each signal with its own stamps. The clock has a stamp for each of `rows`."""
    parts = []
    for signal, own_values in zip(signals, values, strict=True):
        own_rows = signal.index.to_numpy()
        stamps = clock.stamps[np.searchsorted(rows, own_rows)]
        parts.append(Stamped(stamps, own_values[:, None], own_rows))
    return parts
