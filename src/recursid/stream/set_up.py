"""Where the tracker begins: at the state file if there is one, and otherwise at what the user names."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from recursid.data.time.period import SAME_PERIOD
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.stream.origin import Start, checked, notes_on_names, start_from, start_from_file
from recursid.stream.plant import Progress
from recursid.stream.request import Columns, Origin, Timing
from recursid.stream.state.file import Saved, StateFile, Tracking
from recursid.stream.state.position import Position


class SetUp(NamedTuple):
    tracking: Tracking
    estimators: dict[str | None, AdaptiveARMAX]
    template: AdaptiveARMAX  # For a plant that has no estimator yet
    notes: tuple[str, ...]
    are_columns_known: bool = False  # Whether an earlier run has found them


def set_up(file: StateFile | None, origin: Origin, columns: Columns, timing: Timing) -> SetUp:
    saved = file.read() if file else None
    if file is None or saved is None:
        return _afresh(start_from(origin, columns), columns, timing)
    if saved.tracking is not None and _is_false_start(saved.tracking, columns, timing):
        if origin.resume is not None or not any(each.samples_seen for each in saved.estimators.values()):
            return _afresh(start_from(origin, columns), columns, timing)
        saved = Saved(saved.estimators, None)  # Its estimator had learnt before it became the state.
    if (None in saved.estimators) != (columns.by is None):
        advice = "one plant, so leave out --by" if columns.by else "many plants, so give --by"
        raise ValueError(f"{file.path} holds {advice}, or name another --state")
    if saved.tracking is None:
        return _afresh(start_from_file(saved.estimators[None], file.path, origin, columns), columns, timing)
    return _going_on(saved, saved.tracking, file.path, origin, columns, timing)


def _afresh(start: Start, columns: Columns, timing: Timing) -> SetUp:
    if start.sample_time is not None:
        timing = _agreed(Timing(start.sample_time, timing.unit), timing, "the saved estimator")
    tracking = Tracking(columns, timing)
    notes = start.notes
    knows_its_log = start.earlier_log is not None and columns.time and columns.by is None
    if start.estimator.samples_seen and not knows_its_log:
        notes += ("Every row is taken as new, even if the saved estimator has seen it.",)
    if columns.by is not None:
        return SetUp(tracking, {}, start.estimator, notes)

    progress = Progress()
    if not columns.time:
        start.estimator.sample_time, progress.time_unit = timing.without_stamps()
    progress.timeline.earlier_log = start.earlier_log if knows_its_log else None
    tracking.plants.append(progress)
    return SetUp(tracking, {None: start.estimator}, start.estimator, notes)


def _is_false_start(tracking: Tracking, columns: Columns, timing: Timing) -> bool:
    """Whether no row has become a sample yet, and the user has corrected an option since."""
    is_empty = bool(tracking.columns.time) and all(progress.stamp is None for progress in tracking.plants)
    is_corrected = columns != tracking.columns or timing not in (tracking.timing, Timing(None, None))
    return is_empty and is_corrected


def _going_on(saved: Saved, tracking: Tracking, path: Path, origin: Origin, columns: Columns, timing: Timing) -> SetUp:
    template = checked(next(iter(saved.estimators.values())), path, origin, columns).clone()
    if columns.by is not None and origin.resume is not None:
        learnt = start_from(origin, columns).estimator
        if repr(learnt.clone(sample_time=1)) != repr(template.clone(sample_time=1)):
            raise ValueError(f"--resume has other settings than the plants of {path}, which are {template!r}")
        template = learnt
    if bool(columns.time) != bool(tracking.columns.time):
        raise ValueError(f"{path} is of a stream {'without' if columns.time else 'with'} --time")

    notes = notes_on_names(tracking.columns.signals, columns, path)
    are_the_same = columns == tracking.columns
    tracking = replace(tracking, columns=columns, timing=_agreed(tracking.timing, timing, str(path)))
    if not are_the_same:  # The header must be read again.
        tracking = replace(tracking, layout=None, position=Position())
    return SetUp(tracking, saved.estimators, template, notes, are_the_same)


def _agreed(saved: Timing, given: Timing, source: str) -> Timing:
    """The model is of one sample time, so a later run cannot change that."""
    if given.unit not in (None, saved.unit):
        raise ValueError(f"--time-unit cannot change that of {source}, which is {saved.unit or 'not given'}")
    if given.sample_time is None:
        return saved
    if saved.sample_time is None:
        raise ValueError(f"--sample-time cannot change that of {source}, which was taken from the stamps")
    if not math.isclose(given.sample_time.value, saved.sample_time.value, rel_tol=SAME_PERIOD):
        unit = " s" if saved.sample_time.in_seconds else ""
        raise ValueError(f"--sample-time cannot change that of {source}, which is {saved.sample_time.value:g}{unit}")
    return saved
