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
from recursid.data.clock import SECONDS, Clock, unit_named
from recursid.data.colon_stamps import FORMS
from recursid.data.columns import Query, Wanted
from recursid.data.experiments import MOST_EXPERIMENTS, Experiment
from recursid.data.gridding import Gridded, gridded
from recursid.data.logs import Layout, Log, read_log
from recursid.data.record import Record
from recursid.data.selection import Selection, duration, pairs

File = str | os.PathLike[str]
_MOST_NOTES = 20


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
    paths, unit = _listed(path), unit_named(time_unit)
    if time_unit is not None:
        choice("time_unit", unit or time_unit, (*SECONDS, *FORMS))
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    layout = Layout(_listed(inputs), _listed(outputs), _listed(time), _listed(run), unit, [*map(str, _listed(missing))])
    layout = replace(layout, stamp_form=None if unit else time_unit, has_period=sample_time is not None)
    if not layout.outputs or not paths:
        raise ValueError("outputs must name a column" if paths else "path must name a file")
    selection, period = (
        Selection(start, end, pairs(exclude)),
        None if sample_time is None else duration(sample_time, unit),
    )
    logs = []
    for each in paths:
        with _naming(each):
            logs.append(read_log(Path(each), layout, Query((), False, decimal, encoding, sheet)))
            _check_alike(logs[0], logs[-1])
        pyarrow.default_memory_pool().release_unused()  # It would keep what the cells' text took.
    with _naming(", ".join(map(str, paths))):
        record = _record(logs, selection, period, unit)
    labels = [f"{Path(each).name}: " if len(paths) > 1 else "" for each in paths]
    notes = dict.fromkeys(label + note for label, log in zip(labels, logs, strict=True) for note in log.table.notes)
    return replace(record, notes=(*list(notes)[:_MOST_NOTES], *record.notes, *selection.notes(record)))


def _listed(given: Any) -> list[Any]:
    return [] if given is None else [given] if np.isscalar(given) or isinstance(given, os.PathLike) else list(given)


@contextmanager
def _naming(path: File) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(" ".join(f"{path}: {error}".splitlines())) from None


def _check_alike(first: Log, other: Log) -> None:
    def kind(log: Log) -> tuple:
        return log.clock and (log.clock.dated, log.clock.unit), log.table.sample_time

    if (len(other.names), other.n_inputs) != (len(first.names), first.n_inputs):
        raise ValueError("it has other numbers of inputs and outputs than the first file")
    if kind(other) != kind(first):
        raise ValueError("its time is of another kind, unit or period than that of the first file")


def _record(logs: list[Log], selection: Selection, given: tuple[float, bool] | None, unit: str | None) -> Record:
    first, clock = logs[0], logs[0].clock
    kept = [selection.in_time(each, log.n_inputs) for log in logs for each in log.experiments]
    if not (experiments := [each for each in kept if each]):
        spanned = (
            f", which runs from {clock.text(clock.stamps.min())} to {clock.text(clock.stamps.max())}" if clock else ""
        )
        raise ValueError(f"--from and --to leave nothing of the log{spanned}")
    if len(experiments) > MOST_EXPERIMENTS:
        raise ValueError(f"there are {len(experiments)} experiments, and the limit is {MOST_EXPERIMENTS}")
    if clock:
        grids, period, notes = gridded(experiments, first.n_inputs, _in_unit_of(clock, given))
        unit = clock.unit
    else:
        grids, notes = [Gridded(each.parts[0].stamps, each.parts[0].values) for each in experiments], []
        stated = first.table.sample_time or 1.0, unit or unit_named(first.table.time_unit)
        period, unit = (given[0], "s" if given[1] else None) if given else stated
    if len(grids) > 1:
        notes.append(f"There are {len(grids)} experiments. They share the model, and each has its own initial state.")
    record = _joined(first, experiments, grids, selection)
    return selection.in_rows(replace(record, sample_time=period, time_unit=unit, notes=tuple(notes)), clock)


def _in_unit_of(clock: Clock, given: tuple[float, bool] | None) -> float | None:
    if given and given[1] and clock.unit is None:
        raise ValueError(f"the sample time has a unit, so --time-unit must name that of column {clock.name!r}")
    return given and given[0] / (SECONDS[clock.unit] if given[1] and clock.unit else 1)


def _joined(log: Log, experiments: list[Experiment], grids: list[Gridded], selection: Selection) -> Record:
    clocks = [each.clock for each in experiments]
    left_out = np.concatenate([selection.excluded(grid.stamps, c) for grid, c in zip(grids, clocks, strict=True)])
    values, measured, time = np.concatenate([grid.values for grid in grids]), None, None
    values[left_out] = np.nan
    if grids[0].measured is not None:
        measured = np.concatenate([grid.measured for grid in grids if grid.measured is not None])
        measured[left_out] = np.nan
    if log.clock:
        times = [c.dates(grid.stamps) if c and c.dated else grid.stamps for grid, c in zip(grids, clocks, strict=True)]
        time = np.concatenate(times)
    u, y = (part.copy() for part in np.hsplit(values, [log.n_inputs]))
    starts = tuple(np.cumsum([len(grid.stamps) for grid in grids])[:-1].tolist())
    names, time_name = (log.names[: log.n_inputs], log.names[log.n_inputs :]), log.clock.name if log.clock else None
    return Record(u, y, *names, time=time, time_name=time_name, run_starts=starts, measured=measured)
