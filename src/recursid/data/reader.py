"""Reads a logged experiment from the file that a user has."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow

from recursid._arrays import choice
from recursid.data.formats.column_names import Wanted
from recursid.data.formats.table import Query
from recursid.data.log import ColumnRequest, Log, read_log
from recursid.data.record import Record
from recursid.data.time.bounds import read_ranges
from recursid.data.time.clock import in_unit_of
from recursid.data.time.grid import Grid, make_grids
from recursid.data.time.ordering import check_experiment_count
from recursid.data.time.samples import Experiment
from recursid.data.time.selection import Selection
from recursid.data.time.units import FORMS, SECONDS, SampleTime, read_sample_time, unit_named

File = str | os.PathLike[str]

_MOST_NOTES = 20  # Of those on the files' rows, which may come again for each experiment


def read_record(
    path: File | Sequence[File],
    inputs: Wanted | Sequence[Wanted],
    outputs: Wanted | Sequence[Wanted],
    time: Wanted | Sequence[Wanted] | None = None,
    *,
    sample_time: float | str | None = None,
    time_unit: str | None = None,
    run: Wanted | None = None,
    start: Any = None,
    end: Any = None,
    exclude: Sequence[Any] = (),
    missing: str | float | Sequence[str | float] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    setpoint: Wanted | Sequence[Wanted] = (),
) -> Record:
    """Read a log: CSV, TSV, white-space text, .xlsx, .mat, .npz or Parquet.

    Parameters
    ----------
    path : str or path, or a sequence of them
        The file. Each of several is an experiment on the same plant.
    inputs, outputs : str or int, or a sequence of them
        Columns, each by its name or by its number from 1, or signals of a log in the long format. `inputs` may be
        empty.
    time : str or int, or two of them, optional
        A column of numbers, dates or times of day, or a date and a time. Uneven stamps are resampled, with a note.
        The default is the time that a MATLAB object or a Parquet index has.
    sample_time : float or str, optional
        The period of the grid, or of a log without a time column. It is in `time_unit`, or has its own as in "500ms".
    time_unit : {"ns", "us", "ms", "s", "min", "h", "d", "mm:ss", "hh:mm"}, optional
        The unit of plain numbers, or the form of stamps like 12:30.
        The record's sample time is then in seconds. For stamps such as 12:30, "s" means
        minutes and seconds, and "h" hours and minutes.
    run : str or int, optional
        A column that names each row's experiment.
    start, end : float or str, optional
        The first and the last time to keep, or a row such as "row:100".
    exclude : sequence of pairs
        The first and the last time or row of each stretch to turn into a gap.
    missing : str or float, or a sequence of them
        Words or codes that stand for a gap, besides the usual status words.
    decimal : {".", ","}, optional
        The decimal mark, if the file leaves it open.
    encoding : str, optional
        The text encoding, if it is neither Unicode nor Windows-1252.
    sheet : str, optional
        The sheet of an .xlsx file. The default is the first that has the columns.
    setpoint : str or int, or a sequence of them
        The columns of a closed loop's set points. They are read as inputs are.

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
    paths = _listed(path)
    unit = unit_named(time_unit)
    if time_unit is not None:
        choice("time_unit", unit or time_unit, (*SECONDS, *FORMS))
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    request = ColumnRequest(
        inputs=_listed(inputs) + _listed(setpoint),
        outputs=_listed(outputs),
        time=_listed(time),
        run=_listed(run),
        missing=[str(each) for each in _listed(missing)],
        time_unit=unit,
        stamp_form=None if unit else time_unit,
        has_sample_time=sample_time is not None,
    )
    if not paths:
        raise ValueError("path must name a file")
    if not request.outputs:
        raise ValueError("outputs must name a column")
    selection = Selection(start, end, read_ranges(exclude))
    given_period = None if sample_time is None else read_sample_time(sample_time, unit)

    logs = _read_logs(paths, request, Query(decimal=decimal, encoding=encoding, sheet=sheet))
    with _errors_naming(", ".join(map(str, paths))):
        record = _make_record(logs, selection, given_period, unit)
    notes = (*_file_notes(paths, logs), *record.notes, *selection.notes(record))
    return _with_setpoints(replace(record, notes=notes), len(_listed(setpoint)))


def _with_setpoints(record: Record, count: int) -> Record:
    """They were read as the last of the inputs."""
    if count == 0:
        return record
    return replace(
        record,
        u=record.u[:, :-count].copy(),
        input_names=record.input_names[:-count],
        setpoint=record.u[:, -count:].copy(),
        setpoint_names=record.input_names[-count:],
    )


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    if np.isscalar(given) or isinstance(given, os.PathLike):
        return [given]
    return list(given)


@contextmanager
def _errors_naming(path: File) -> Iterator[None]:
    """Puts the file's name before an error, and makes one line of it."""
    try:
        yield
    except ValueError as error:
        lines = f"{path}: {error}".splitlines()
        raise ValueError(" ".join(lines)) from None


def _read_logs(paths: list[File], request: ColumnRequest, query: Query) -> list[Log]:
    logs = []
    for path in paths:
        with _errors_naming(path):
            logs.append(read_log(Path(path), request, query))
            _check_alike(logs[0], logs[-1])
        pyarrow.default_memory_pool().release_unused()  # Arrow would keep the memory of the cells' text.
    return logs


def _check_alike(first: Log, other: Log) -> None:
    if len(other.input_names) != len(first.input_names) or len(other.output_names) != len(first.output_names):
        raise ValueError("it has other numbers of inputs and outputs than the first file")
    if _kind_of_time(other) != _kind_of_time(first):
        raise ValueError("its time is of another kind, unit or period than that of the first file")


def _kind_of_time(log: Log) -> tuple[Any, ...]:
    if log.clock is None:
        return (log.table.sample_time,)
    return log.table.sample_time, log.clock.dated, log.clock.unit


def _file_notes(paths: list[File], logs: list[Log]) -> list[str]:
    """Each note once, with its file's name if there are several."""
    notes = []
    for path, log in zip(paths, logs, strict=True):
        label = f"{Path(path).name}: " if len(paths) > 1 else ""
        notes += [label + note for note in log.table.notes]
    distinct = list(dict.fromkeys(notes))
    return distinct[:_MOST_NOTES]


def _make_record(logs: list[Log], selection: Selection, given: SampleTime | None, unit: str | None) -> Record:
    """Select by time, make the grids, put them end to end, and select by rows."""
    first = logs[0]
    clock = first.clock
    experiments = _selected_experiments(logs, selection)
    if clock:
        grids, period, notes = make_grids(experiments, clock, in_unit_of(clock, given))
        unit = clock.unit
    else:
        grids = [Grid(each.parts[0].stamps, each.parts[0].values) for each in experiments]
        period, unit = _period_without_stamps(first, given, unit)
        notes = []
    if len(grids) > 1:
        notes.append(f"There are {len(grids)} experiments. They share the model, and each has its own initial state.")
    record = _end_to_end(first, experiments, grids, selection)
    record = replace(record, sample_time=period, time_unit=unit, notes=tuple(notes))
    return selection.by_rows(record, clock)


def _selected_experiments(logs: list[Log], selection: Selection) -> list[Experiment]:
    experiments = []
    for log in logs:
        for experiment in log.experiments:
            selected = selection.by_time(experiment)
            if selected is not None:
                experiments.append(selected)
    if not experiments:
        message = "--from and --to leave nothing of the log"
        clock = logs[0].clock
        if clock:
            message += f", which runs from {clock.text(clock.stamps.min())} to {clock.text(clock.stamps.max())}"
        raise ValueError(message)
    check_experiment_count(len(experiments))
    return experiments


def _period_without_stamps(log: Log, given: SampleTime | None, unit: str | None) -> tuple[float, str | None]:
    """The sample time and its unit: the user's, or else the file's, or else 1."""
    if given is not None:
        return given.value, "s" if given.in_seconds else None
    return log.table.sample_time or 1.0, unit or unit_named(log.table.time_unit)


def _end_to_end(log: Log, experiments: list[Experiment], grids: list[Grid], selection: Selection) -> Record:
    """One record of all grids, with gaps at the times that are excluded."""
    masks = []
    times = []
    for experiment, grid in zip(experiments, grids, strict=True):
        clock = experiment.clock
        masks.append(selection.excluded(grid.stamps, clock))
        if clock:
            times.append(clock.dates(grid.stamps) if clock.dated else grid.stamps)
    excluded = np.concatenate(masks)

    values = np.concatenate([grid.values for grid in grids])
    values[excluded] = np.nan
    measured = None
    if grids[0].measured is not None:
        measured = np.concatenate([grid.measured for grid in grids if grid.measured is not None])
        measured[excluded] = np.nan

    n_inputs = len(log.input_names)
    ends = np.cumsum([len(grid.stamps) for grid in grids]).tolist()
    return Record(
        u=values[:, :n_inputs].copy(),
        y=values[:, n_inputs:].copy(),
        input_names=log.input_names,
        output_names=log.output_names,
        time=np.concatenate(times) if log.clock else None,
        time_name=log.clock.name if log.clock else None,
        run_starts=tuple(ends[:-1]),
        measured=measured,
    )
