"""Puts rows in the order of time, and splits them where another experiment starts."""

from itertools import pairwise

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.formats.table import RawTable
from recursid.data.time.clock import usual_step
from recursid.data.time.samples import Stamped

_MOST_EXPERIMENTS = 200
_NEWEST_FIRST = 3  # A log is reversed if it has more than so many steps back for each step forward.
_FEW_STEPS = 10  # Fewer do not show a signal's own direction, as one may step back for daylight saving.
_RESTART_STEPS = 3.5  # Usual steps by which a row may be out of order, before time counts as starting again
_LEAST_ROWS = 3.5  # If the median experiment would be shorter, the rows are shuffled and time does not start again.
_MIXED_LABELS = 0.5  # If the label changes at more than this share of the rows, the experiments' rows are mixed.


def check_experiment_count(count: int) -> None:
    if count > _MOST_EXPERIMENTS:
        raise ValueError(f"there are {count} experiments, and the limit is {_MOST_EXPERIMENTS}")


def split_by_label(samples: Stamped, labels: Integers) -> list[Stamped]:
    """A label that comes again later is another experiment, unless the rows of several are mixed."""
    if np.count_nonzero(np.diff(labels)) > _MIXED_LABELS * len(labels):
        order = np.argsort(labels, kind="stable")
        samples = samples[order]
        labels = labels[order]
    return _split(samples, np.flatnonzero(np.diff(labels)) + 1)


def split_at_restarts(samples: Stamped, table: RawTable) -> list[Stamped]:
    """Where time goes far back, another experiment starts."""
    stamps = samples.stamps
    far_back = np.diff(stamps) < -_RESTART_STEPS * usual_step(stamps)
    starts = np.flatnonzero(far_back) + 1
    lengths = np.diff([0, *starts, len(stamps)])
    if len(starts) == 0 or np.median(lengths) < _LEAST_ROWS:
        return [samples]
    first = table.place(samples.rows[starts[0]])
    table.notes.append(f"Time starts again at {first}, and so does an experiment.")
    return _split(samples, starts)


def _split(samples: Stamped, starts: np.ndarray) -> list[Stamped]:
    check_experiment_count(len(starts) + 1)
    edges = [0, *starts.tolist(), len(samples.stamps)]
    return [samples[first:end] for first, end in pairwise(edges)]


def oldest_first(parts: list[Stamped], table: RawTable) -> list[Stamped]:
    """Reverses each part that is newest first. One with few rows runs the way that the whole log does."""
    own_steps = [np.diff(part.stamps) for part in parts]
    all_steps = np.concatenate(own_steps)
    turned = []
    for part, steps in zip(parts, own_steps, strict=True):
        if _runs_backward(all_steps if len(steps) < _FEW_STEPS else steps):
            table.notes.append("The rows are newest first, and were reversed.")
            part = part[::-1]
        turned.append(part)
    return turned


def _runs_backward(steps: Array) -> bool:
    return bool(np.count_nonzero(steps < 0) > _NEWEST_FIRST * np.count_nonzero(steps > 0))


def sorted_by_time(samples: Stamped, table: RawTable) -> Stamped:
    steps_back = np.flatnonzero(np.diff(samples.stamps) < 0)
    if len(steps_back) == 0:
        return samples
    first = table.place(samples.rows[steps_back[0] + 1])
    table.notes.append(f"Rows that were out of order, from {first} on, were sorted by time.")
    return samples[np.argsort(samples.stamps, kind="stable")]
