"""The part of a log that the user wants: from, to, and what to leave out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.data.clock import SECONDS, Clock, unit_named
from recursid.data.colon_stamps import DAY, STAMP, seconds_of
from recursid.data.experiments import Experiment
from recursid.data.record import Record

_ROW = re.compile(r"(?i)rows?[ :=]?(\d{1,18})")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_OF_DAY = re.compile(r"\d+:\d\d(:\d\d(\.\d+)?)?")
_WITH_FRACTION = re.compile(r"\d+:[0-5]\d\.\d+")


@dataclass(frozen=True)
class Selection:
    """Each end is included, and is a time as the log has it or a row."""

    start: Any = None
    end: Any = None
    exclude: Sequence[tuple[Any, Any]] = ()

    def in_time(self, experiment: Experiment, n_inputs: int) -> Experiment | None:
        """Before the grid, so that what is left out can neither set its period nor leak into it."""
        clock, parts, wide = experiment.clock, [], len(experiment.parts) == 1
        first, last = _stamp(self.start, clock, -np.inf), _stamp(self.end, clock, np.inf)
        for k, part in enumerate(experiment.parts):
            if wide or k >= n_inputs:
                values = part.values
                if wide and np.isfinite(first) and (row := np.searchsorted(part.stamps, first)) < len(values):
                    values = _with_standing_inputs(values, int(row), n_inputs)
                if self.exclude:
                    outputs = np.arange(values.shape[1]) >= n_inputs * wide
                    values = np.where(self.excluded(part.stamps, clock)[:, None] & outputs, np.nan, values)
                part = replace(part, values=values)[(part.stamps >= first) & (part.stamps <= last)]
            parts.append(part)
        kept = any(len(part.stamps) for part in (parts if wide else parts[n_inputs:]))
        return replace(experiment, parts=parts) if kept else None

    def excluded(self, stamps: Array, clock: Clock | None) -> np.ndarray:
        mask = np.zeros(len(stamps), bool)
        for pair in self.exclude:
            first, last = (_stamp(each, clock, np.nan) for each in pair)
            if np.isnan(first) != np.isnan(last) or first > last:
                raise ValueError(f"--exclude {pair[0]} {pair[1]} must be two times or two rows, the earlier first")
            mask |= (stamps >= first) & (stamps <= last)
        return mask

    def in_rows(self, record: Record, clock: Clock | None) -> Record:
        """Rows are those of the grid, from 0, as in the warnings."""
        samples = np.arange(len(record.y))
        mask = np.zeros((len(samples), 1), bool)
        for pair in self.exclude:
            first, last = (_row(each, clock) for each in pair)
            if first is not None and last is not None:
                if first > min(last, samples[-1]):
                    raise ValueError(f"--exclude {pair[0]} {pair[1]} holds none of the rows 0-{samples[-1]}")
                mask[first : last + 1] = True
        if mask.any():
            measured = None if record.measured is None else np.where(mask, np.nan, record.measured)
            record = replace(record, u=np.where(mask, np.nan, record.u), y=np.where(mask, np.nan, record.y))
            record = replace(record, measured=measured)
        first, last = _row(self.start, clock), _row(self.end, clock)
        if first is None and last is None:
            return record
        if not len(samples[(span := slice(first, None if last is None else last + 1))]):
            raise ValueError(f"--from and --to leave none of the rows 0-{samples[-1]}")
        return replace(record.rows(span), first_row=first or 0)

    def notes(self, record: Record) -> tuple[str, ...]:
        words = [f"{name} {end}" for name, end in (("from", self.start), ("to", self.end)) if end is not None]
        words += [f"without {first} to {last}" for first, last in self.exclude]
        return (f"The log was taken {', '.join(words)}: {len(record.y)} samples.",) if words else ()


def pairs(exclude: Any) -> list[tuple[Any, Any]]:
    """From pairs, or from text such as 100..200, or from one of either."""
    if isinstance(exclude, str) or (len(exclude) == 2 and all(map(_is_one_end, exclude))):
        exclude = [exclude]
    if unread := [each for each in exclude if not _ends(each)]:
        raise ValueError(f"--exclude takes a first and a last time or row, such as 100 200, not {unread[0]!r}")
    return [(first, last) for first, last in map(_ends, exclude)]


def _is_one_end(given: Any) -> bool:
    """Beside another, 10:20.5 is a stamp, and not the range from 10 to 20.5."""
    return not _ends(given) or (isinstance(given, str) and bool(_WITH_FRACTION.fullmatch(given)))


def _ends(given: Any) -> list[Any]:
    if isinstance(given, tuple | list):
        return _ends(given[0]) if len(given) == 1 else list(given) if len(given) == 2 else []
    if not isinstance(given, str) or _OF_DAY.fullmatch(given):
        return []
    if short := re.fullmatch(r"(rows?[ :=]?)?([\d.]*\d)(?:[-:]|\.\.)(\d[\d.]*)", given):
        return [(short[1] or "") + end for end in short.groups()[1:]]
    return given.split("..") if given.count("..") == 1 else []


def _with_standing_inputs(values: Array, row: int, n_inputs: int) -> Array:
    """An input that is logged on change still has its last value where the selection begins."""
    values = values.copy()
    for column in values.T[:n_inputs]:
        if np.isnan(column).mean() > 0.5 and len(known := np.flatnonzero(~np.isnan(column[: row + 1]))):
            column[row] = column[known[-1]]
    return values


def _row(given: Any, clock: Clock | None) -> int | None:
    """A whole number is a row too if the log has no time, or has it as dates."""
    text = str(given).strip()
    if named := _ROW.fullmatch(text):
        return int(named[1])
    return int(text) if re.fullmatch(r"\d{1,18}", text) and (clock is None or clock.dated) else None


def _stamp(given: Any, clock: Clock | None, otherwise: float) -> float:
    if given is None or _row(given, clock) is not None:
        return otherwise
    text = str(given).strip()
    if clock is None:
        raise ValueError(f"{text!r} is no row, and the log has no time column")
    written = np.array([_as_written(text, clock)])
    return float(clock.steady(written)[0])


def _as_written(text: str, clock: Clock) -> float:
    """The stamp before daylight saving is put right."""
    if re.fullmatch(_NUMBER, text) and not clock.dated:
        return float(text)
    if STAMP.fullmatch(text) and (clock.of_day or clock.origin is not None):
        return _first_time_at(seconds_of(text, clock.in_minutes), clock)
    if clock.origin is not None and re.match(r"\d{4}-\d\d-\d\d", text):
        date = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
        if date is not pd.NaT:
            return clock.stamp_of(date.tz_localize(None).to_datetime64())
    example = "2024-03-01T12:00" if clock.origin is not None else "12:00:00" if clock.of_day else "a number"
    raise ValueError(f"{text!r} is no time of column {clock.name!r}; write {example}, or a row such as row:100")


def _first_time_at(seconds: float, clock: Clock) -> float:
    """The stamp at which the dial shows this: in the log's first turn of the dial, or else in its second."""
    earliest = clock.stamps.min() * clock.scale
    latest = clock.stamps.max() * clock.scale
    first = seconds
    if clock.origin is not None:
        midnight = clock.stamp_of(clock.origin.astype("M8[D]")) * clock.scale
        first += midnight + DAY * np.floor((earliest - midnight) / DAY)
    elif seconds < DAY <= earliest:  # Hours that count on past 24
        first += DAY * np.floor(earliest / DAY)
    if first < earliest and first + clock.dial <= latest:
        first += clock.dial
    return float(first) / clock.scale


def duration(given: float | str, unit: str | None) -> tuple[float, bool]:
    """A sample time such as 2 or "500ms", and whether it is now in seconds."""
    parts = re.fullmatch(rf"({_NUMBER})\s*(\D*)", str(given).strip())
    own = parts and unit_named(parts[2])
    if not parts or (parts[2] and not own) or not 1e-100 < float(parts[1]) < 1e100:
        raise ValueError(f"the sample time must be a positive number, perhaps with a unit as in 500ms, not {given!r}")
    unit = own or unit
    return (float(f"{float(parts[1]) * SECONDS[unit]:.12g}"), True) if unit else (float(parts[1]), False)
