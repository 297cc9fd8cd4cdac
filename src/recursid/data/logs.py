"""One file as named signals and experiments."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from recursid.data.clock import Clock, read_clock, usual_step
from recursid.data.columns import Columns, NoSuchColumn, Query, Wanted
from recursid.data.experiments import Experiment, Rows, by_label, in_order, oldest_first, without_repeats
from recursid.data.long_format import pivoted
from recursid.data.numbers import to_signals
from recursid.data.tables import read_table
from recursid.data.wall_clock import steadied

_ROUNDING = 1e-3  # The share of a step by which two vectors of the same times may differ


@dataclass(frozen=True)
class Layout:
    """What the user says of the columns."""

    inputs: list[Wanted]
    outputs: list[Wanted]
    time: list[Wanted]
    run: list[Wanted]
    time_unit: str | None
    missing: list[str]
    stamp_form: str | None = None  # Of stamps such as 12:30
    has_period: bool = False  # Whether a sample time is given


@dataclass(frozen=True)
class Log:
    names: tuple[str, ...]
    n_inputs: int
    experiments: list[Experiment]
    table: Columns
    clock: Clock | None


def read_log(path: Path, layout: Layout, query: Query) -> Log:
    table, long = _table(path, layout, query)
    count, n_inputs = len(layout.inputs + layout.outputs), sum(map(len, table.found[: len(layout.inputs)]))
    series = [column for group in table.found[:count] for column in group]
    times = [column for group in table.found[count : len(table.found) - len(layout.run)] for column in group]
    times = times or _own_time(table, layout.has_period)
    runs = table.found[-1][0] if layout.run else table.runs
    names = tuple(str(column.name) for column in series)
    for name in names:
        if names.count(name) > 1:
            raise ValueError(
                f"two of the inputs and outputs are called {name!r}; each must be a column of its own name"
            )
    values = to_signals(series, table, query.decimal, layout.missing)
    table.found = []
    rows = np.unique(np.concatenate([column.index for column in series])) if long else np.arange(len(values[0]))
    times = [each.iloc[rows] for each in times]
    clock = read_clock(times, table, query.decimal, layout.time_unit, layout.stamp_form) if times else None
    stamps = clock.stamps if clock else rows.astype(float)
    labels = np.zeros(len(table.places), int) if runs is None else pd.factorize(runs.replace("", None).ffill())[0]
    if clock and clock.note:
        table.notes.append(clock.note)
    experiments = []
    if long and clock:
        own = [column.index.to_numpy() for column in series]
        parts = [Rows(stamps[np.searchsorted(rows, r)], v[:, None], r) for r, v in zip(own, values, strict=True)]
        for label in pd.unique(labels[rows]):
            labelled = [part[labels[part.rows] == label] for part in parts]
            experiments.append(_long_experiment(labelled, clock, table, n_inputs))
    else:
        for piece in by_label(Rows(stamps, np.column_stack(values), rows), labels[rows]):
            experiments += _wide_experiments(piece, clock, table, n_inputs)
    return Log(names, n_inputs, experiments, table, clock)


def _own_time(table: Columns, has_period: bool) -> list[pd.Series]:
    """The time that the file attaches to the signals, if any. Notes go into `table`."""
    if not table.times or (has_period and table.times_optional):
        unused = table.times[0].name if table.times else table.unused_time
        if unused and table.sample_time is None:
            table.notes.append(
                f"The rows were taken as evenly spaced. To use the times in the file, give --time {unused}."
            )
        return []
    first, *others = table.times
    for other in others:
        if not _same_times(first, other) or table.unit(str(first.name)) != table.unit(str(other.name)):
            raise ValueError(
                f"the signals have different times, {first.name} and {other.name}; "
                "bring them to one time, or choose one with --time"
            )
    table.notes.append(f"The time is {first.name}.")
    return [first]


def _same_times(first: pd.Series, other: pd.Series) -> bool:
    if first.dtype.kind in "iuf" and other.dtype.kind in "iuf":
        return np.allclose(first, other, rtol=0, atol=_ROUNDING * usual_step(first.to_numpy(float)))
    return bool((first == other).all())


def _long_experiment(parts: list[Rows], clock: Clock, table: Columns, n_inputs: int) -> Experiment:
    parts, clock = steadied(oldest_first(parts, table), clock, table, n_held=n_inputs)
    for k, part in enumerate(parts):
        if len(part.stamps) > 1:
            (ordered,) = in_order(part, table, restarts=False)
            parts[k] = without_repeats(ordered, table, 0)
    return Experiment(parts, clock, table)


def _wide_experiments(rows: Rows, clock: Clock | None, table: Columns, n_inputs: int) -> list[Experiment]:
    if clock is None:
        return [Experiment([rows], None, table)]
    (rows,), clock = steadied(oldest_first([rows], table), clock, table, n_held=0)
    pieces = in_order(rows, table, restarts=True)
    return [Experiment([without_repeats(piece, table, n_inputs)], clock, table) for piece in pieces]


def _table(path: Path, layout: Layout, query: Query) -> tuple[Columns, bool]:
    """With whether it was in the long format."""
    signals, others = layout.inputs + layout.outputs, layout.time + layout.run
    try:
        return read_table(path, replace(query, wanted=(*signals, *others))), False
    except NoSuchColumn as absent:
        try:
            whole = read_table(path, replace(query, wanted=tuple(others), everything=True))
        except ValueError:
            raise absent from None
        if table := pivoted(whole, signals, layout.time, layout.run):
            return table, True
        raise
