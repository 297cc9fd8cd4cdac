"""The estimator that a plant starts from: a new one of some degree, or the one that `identify` has left."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from recursid.data.time.units import SECONDS, SampleTime, unit_named
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.storage.documents import load
from recursid.storage.identified import earlier_summary, estimator_file
from recursid.stream.reading.stamps import Stamps
from recursid.stream.request import Columns, Origin
from recursid.stream.timing.earlier_log import EarlierLog
from recursid.stream.timing.row import Row


class Start(NamedTuple):
    estimator: AdaptiveARMAX
    sample_time: SampleTime | None = None
    earlier_log: EarlierLog | None = None
    notes: tuple[str, ...] = ()


def start_from(origin: Origin, columns: Columns) -> Start:
    if origin.resume is not None:
        path = estimator_file(origin.resume)
        return start_from_file(load(path), path, origin, columns)
    if origin.degree is None:
        raise ValueError("give --degree, or --resume with the folder that `recursid identify` wrote")
    delay = origin.delay or [0]
    estimator = AdaptiveARMAX(
        origin.degree,
        len(columns.inputs),
        len(columns.outputs),
        delay=delay[0] if len(delay) == 1 else delay,
        direct=origin.direct,
    )
    return Start(estimator)


def start_from_file(estimator: object, path: Path, origin: Origin, columns: Columns) -> Start:
    estimator = checked(estimator, path, origin, columns)
    summary = earlier_summary(path)
    names = [*summary.get("inputs", columns.inputs), *summary.get("outputs", columns.outputs)]
    notes = notes_on_names(names, columns, path)
    stated_unit = summary.get("time_unit")
    if stated_unit == "samples" or (not summary and estimator.sample_time == 1):  # It was never told one.
        return Start(estimator, notes=notes)

    unit = unit_named(stated_unit)
    sample_time = SampleTime(estimator.sample_time * SECONDS[unit or "s"], in_seconds=unit is not None)
    earlier_log = _earlier_log(path.with_name("predictions.csv"), estimator.n_inputs) if summary else None
    return Start(estimator, sample_time, earlier_log, notes)


def checked(estimator: object, path: Path, origin: Origin, columns: Columns) -> AdaptiveARMAX:
    """An option may say again what a saved estimator has, but cannot change it."""
    if not isinstance(estimator, AdaptiveARMAX):
        raise ValueError(f"{path} holds no AdaptiveARMAX; `recursid identify` writes one unless --method names another")
    if (estimator.n_inputs, estimator.n_outputs) != (len(columns.inputs), len(columns.outputs)):
        raise ValueError(f"{path} is for {estimator.n_inputs} inputs and {estimator.n_outputs} outputs")
    settings = estimator.get_params()
    for option, given in (("degree", origin.degree), ("delay", origin.delay), ("direct", origin.direct)):
        saved = np.ravel(settings[option]).tolist()
        asked = np.ravel(np.array(given)).tolist()
        if given is not None and asked != saved and len({*asked, *saved}) > 1:
            raise ValueError(f"--{option} cannot change the {option} of {path}, which is {settings[option]}")
    return estimator


def notes_on_names(before: list[str], columns: Columns, path: Path) -> tuple[str, ...]:
    """Other names may be of the same signals. The same names in another order are a mistake."""
    if before == columns.signals:
        return ()
    if sorted(before) == sorted(columns.signals):
        raise ValueError(f"{path} takes the columns in the order {', '.join(before)}")
    return (f"The earlier run's columns were called {', '.join(before)}.",)


def _earlier_log(predictions: Path, n_inputs: int) -> EarlierLog | None:
    """None if the file is not there, or the log had no time column."""
    try:
        with predictions.open(encoding="utf-8") as file:
            if file.readline().startswith("sample,"):
                return None
            marks = []
            samples = 0
            line = ""
            for samples, line in enumerate(file, 1):
                if samples.bit_count() == 1:
                    marks.append(_row(line, n_inputs))
        marks.append(_row(line, n_inputs))
        period = marks[1].stamp - marks[0].stamp
    except (OSError, ValueError):
        return None
    return EarlierLog(marks, samples, period) if period > 0 else None


def _row(line: str, n_inputs: int) -> Row:
    """It has the time, the inputs, and four cells for each output, of which the first is measured."""
    time, *cells = line.rstrip().split(",")
    date = Stamps(None).of_date(time) if ":" in time else None
    values = [float(cell or "nan") for cell in cells[:n_inputs] + cells[n_inputs::4]]
    return Row(float(time) if date is None else date[0], values, 0)
