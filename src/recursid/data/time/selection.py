"""Keeps the part of a log that the user wants: from, to, and without some ranges.

Bounds that are times apply before the grid is made, so that what is left out can neither set its period nor leak into
it. Bounds that are rows apply afterwards, since they count the rows of the grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.data.time.bounds import as_row, as_stamp
from recursid.data.time.clock import Clock
from recursid.data.time.samples import Experiment, Stamped

_ON_CHANGE_SHARE = 0.5  # An input with more empty cells than this keeps its last value up to the start.


@dataclass(frozen=True)
class Selection:
    """Both ends of each range count."""

    start: Any = None
    end: Any = None
    exclude: Sequence[tuple[Any, Any]] = ()

    def by_time(self, experiment: Experiment) -> Experiment | None:
        """None if no output is left. An input in the long format stays whole, since an earlier row may set it."""
        clock = experiment.clock
        n_inputs = experiment.n_inputs
        first = as_stamp(self.start, clock, -np.inf)
        last = as_stamp(self.end, clock, np.inf)
        if experiment.is_wide:
            part = _with_inputs_held_at(first, experiment.parts[0], n_inputs)
            part = self._with_gaps_in_outputs(part, n_inputs, clock)
            parts = [_between(part, first, last)]
        else:
            parts = experiment.parts[:n_inputs]
            for part in experiment.parts[n_inputs:]:
                part = self._with_gaps_in_outputs(part, 0, clock)
                parts.append(_between(part, first, last))
        selected = replace(experiment, parts=parts)
        return selected if selected.output_parts() else None

    def _with_gaps_in_outputs(self, part: Stamped, n_inputs: int, clock: Clock | None) -> Stamped:
        if not self.exclude:
            return part
        values = part.values.copy()
        values[self.excluded(part.stamps, clock), n_inputs:] = np.nan
        return replace(part, values=values)

    def excluded(self, stamps: Array, clock: Clock | None) -> np.ndarray:
        """Which stamps lie in a range of times that is excluded."""
        mask = np.zeros(len(stamps), bool)
        for start, end in self.exclude:
            first = as_stamp(start, clock, np.nan)
            last = as_stamp(end, clock, np.nan)
            if np.isnan(first) != np.isnan(last) or first > last:
                raise ValueError(f"--exclude {start} {end} must be two times or two rows, the earlier first")
            mask |= (stamps >= first) & (stamps <= last)
        return mask

    def by_rows(self, record: Record, clock: Clock | None) -> Record:
        """Rows are those of the grid, from 0, as in the warnings."""
        n_rows = len(record.y)
        record = _with_gaps(record, self._excluded_rows(n_rows, clock))
        first = as_row(self.start, clock)
        last = as_row(self.end, clock)
        if first is None and last is None:
            return record
        span = slice(first, None if last is None else last + 1)
        if not range(n_rows)[span]:
            raise ValueError(f"--from and --to leave none of the rows 0-{n_rows - 1}")
        return replace(record.rows(span), first_row=first or 0)

    def _excluded_rows(self, n_rows: int, clock: Clock | None) -> np.ndarray:
        mask = np.zeros(n_rows, bool)
        for start, end in self.exclude:
            first = as_row(start, clock)
            last = as_row(end, clock)
            if first is None or last is None:
                continue
            if first > last or first >= n_rows:
                raise ValueError(f"--exclude {start} {end} holds none of the rows 0-{n_rows - 1}")
            mask[first : last + 1] = True
        return mask

    def notes(self, record: Record) -> list[str]:
        words = []
        if self.start is not None:
            words.append(f"from {self.start}")
        if self.end is not None:
            words.append(f"to {self.end}")
        for start, end in self.exclude:
            words.append(f"without {start} to {end}")
        if not words:
            return []
        return [f"The log was taken {', '.join(words)}: {len(record.y)} samples."]


def _between(part: Stamped, first: float, last: float) -> Stamped:
    return part[(part.stamps >= first) & (part.stamps <= last)]


def _with_inputs_held_at(start: float, part: Stamped, n_inputs: int) -> Stamped:
    """An input that is logged on change still has its last value in the row where the selection starts."""
    row = np.searchsorted(part.stamps, start)
    if not np.isfinite(start) or row == len(part.stamps):
        return part
    values = part.values.copy()
    for column in values.T[:n_inputs]:
        empty = np.isnan(column)
        known_rows = np.flatnonzero(~empty[: row + 1])
        if empty.mean() > _ON_CHANGE_SHARE and len(known_rows) > 0:
            column[row] = column[known_rows[-1]]
    return replace(part, values=values)


def _with_gaps(record: Record, rows: np.ndarray) -> Record:
    if not rows.any():
        return record

    def blanked(values: Array) -> Array:
        return np.where(rows[:, None], np.nan, values)

    measured = None if record.measured is None else blanked(record.measured)
    return replace(record, u=blanked(record.u), y=blanked(record.y), measured=measured)
