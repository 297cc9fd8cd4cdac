"""recursid track: follow a live plant, or many, from a stream of rows."""

import copy
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from recursid._arrays import choice
from recursid.commands.progress import ProgressLine
from recursid.data.time.units import FORMS, SECONDS, read_sample_time, unit_named
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.stream.assessments import Assessments
from recursid.stream.output.json_lines import JsonLines
from recursid.stream.output.summary import Summary
from recursid.stream.plant import Context
from recursid.stream.plants import Plants
from recursid.stream.reading.lines import check_encoding
from recursid.stream.reading.rows import Rows
from recursid.stream.reading.source import LARGE_PIECE, PIECE, files
from recursid.stream.request import Columns, Origin, Reporting, Spelling, Timing
from recursid.stream.session import Session
from recursid.stream.set_up import SetUp, set_up
from recursid.stream.state.file import StateFile
from recursid.stream.tracker import Tracker

_LONGEST_FORECAST = 10_000  # Samples


def track(
    source: str,
    inputs: list[str],
    outputs: list[str],
    time: list[str] | None,
    by: str | None,
    follow: bool,
    degree: int | None,
    delay: list[int] | None,
    direct: bool | None,
    resume: Path | None,
    state: Path | None,
    save_every: float | None,
    new_experiment: bool,
    assess_every: int | None,
    predict: bool,
    forecast: int | None,
    json: bool,
    sample_time: str | None,
    time_unit: str | None,
    day_first: bool | None,
    hold: bool,
    missing: list[str],
    decimal: str | None,
    encoding: str | None,
) -> int:
    columns = _columns(inputs, outputs, time or [], by)
    timing = _timing(sample_time, time_unit)
    if hold and not time:
        raise ValueError("--hold needs --time")
    check_encoding(encoding)
    _check_files(source, state)
    if forecast is not None and forecast > _LONGEST_FORECAST:
        raise ValueError(f"--forecast is {forecast}, and the limit is {_LONGEST_FORECAST:,}")
    reporting = Reporting(assess_every, predict, forecast)
    is_watched = sys.stdout.isatty() and not (json or predict or forecast)
    output = Summary(has_many_plants=by is not None) if is_watched else JsonLines()

    file = None if state is None else StateFile(state)
    with file.locked() if file else nullcontext():
        with ProgressLine():
            beginning = set_up(file, Origin(resume, degree, delay, direct), columns, timing)
            _compile(beginning.template, reporting)
        if day_first is None:
            day_first = beginning.tracking.day_first

        assessments = Assessments(are_asked_for=assess_every is not None)
        rows = _rows(beginning, Spelling(missing, decimal, day_first))
        context = Context(
            columns, beginning.tracking.timing, hold, reporting, output, rows.time_heading, assessments.request
        )
        plants = Plants(beginning, context)
        tracker = Tracker(beginning.tracking, rows, plants, output, new_experiment)
        for text in beginning.notes:
            tracker.note(text)
        if isinstance(output, Summary):
            output.totals = lambda: (len(plants.by_name), plants.samples())
        session = Session(tracker, plants, None if assess_every == 0 else assessments, output, file, save_every)
        return session.run(files(source, follow, LARGE_PIECE if plants.groups_rows else PIECE), encoding)


def _columns(inputs: list[str], outputs: list[str], time: list[str], by: str | None) -> Columns:
    columns = Columns(inputs, outputs, time, by)
    if len(time) > 2:
        raise ValueError("--time takes one column, or a date and a time")
    for name in columns.wanted:
        if columns.wanted.count(name) > 1:
            raise ValueError(f"column {name!r} is named twice")
    return columns


def _timing(sample_time: str | None, time_unit: str | None) -> Timing:
    unit = unit_named(time_unit)
    if time_unit is not None:
        choice("--time-unit", unit or time_unit, (*SECONDS, *FORMS))
    return Timing(None if sample_time is None else read_sample_time(sample_time, unit), unit or time_unit)


def _check_files(source: str, state: Path | None) -> None:
    if source == "-":
        return
    Path(source).stat()  # A missing file is refused before the wait for the compiler.
    if state is not None and state.exists() and state.samefile(source):
        raise ValueError(f"--state must not replace the stream {source}")


def _compile(template: AdaptiveARMAX, reporting: Reporting) -> None:
    """On a copy, before any row is read. A signal until then loses nothing, and need not wait."""
    estimator = copy.copy(template)
    estimator.step(np.zeros(estimator.n_inputs), np.zeros(estimator.n_outputs))
    if reporting.assessment_interval:
        estimator.assess()


def _rows(beginning: SetUp, spelling: Spelling) -> Rows:
    tracking = beginning.tracking
    rows = Rows(tracking.columns, spelling, tracking.timing.unit, beginning.are_columns_known)
    rows.numbers.has_decimal_commas = tracking.has_decimal_commas
    if tracking.layout is not None:
        rows.csv.use(tracking.layout)
    return rows
