"""Rows into experiments, in each of which time runs forward."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.clock import Clock, usual_step
from recursid.data.columns import Columns

MOST_EXPERIMENTS = 200
_STRAY = 3.5  # Usual steps by which a row may be out of order, before time counts as starting again
_FEW = 10  # Rows that are too few to show their own direction, as one may step back for daylight saving
_COARSE = 0.15  # The share of repeated stamps from which they are too coarse for the rate


@dataclass(frozen=True)
class Rows:
    """Of signals that were logged together. NaN is a gap."""

    stamps: Array
    values: Array
    rows: Integers  # In the table

    def __getitem__(self, which: slice | np.ndarray) -> "Rows":
        return Rows(self.stamps[which], self.values[which], self.rows[which])


@dataclass(frozen=True)
class Experiment:
    """`parts` has one entry for all signals, or in the long format one for each."""

    parts: list[Rows]
    clock: Clock | None
    table: Columns


def by_label(rows: Rows, labels: Integers) -> list[Rows]:
    """A label that comes again later is another experiment, unless the rows of several are mixed."""
    if np.count_nonzero(np.diff(labels)) > len(labels) / 2:
        order = np.argsort(labels, kind="stable")
        rows, labels = rows[order], labels[order]
    return _split(rows, np.flatnonzero(np.diff(labels)) + 1)


def _split(rows: Rows, starts: np.ndarray) -> list[Rows]:
    if len(starts) >= MOST_EXPERIMENTS:
        raise ValueError(f"there are {len(starts) + 1} experiments, and the limit is {MOST_EXPERIMENTS}")
    return [rows[first:end] for first, end in pairwise([0, *starts.tolist(), len(rows.stamps)])]


def oldest_first(parts: list[Rows], table: Columns) -> list[Rows]:
    """A signal with few rows runs the way that the log does. Notes go into `table`."""
    spans = [np.diff(part.stamps) for part in parts]
    all_spans = np.concatenate(spans)
    turned = []
    for part, own in zip(parts, spans, strict=True):
        telling = all_spans if len(own) < _FEW else own
        if np.count_nonzero(telling < 0) > 3 * np.count_nonzero(telling > 0):
            table.notes.append("The rows are newest first, and were reversed.")
            part = part[::-1]
        turned.append(part)
    return turned


def in_order(rows: Rows, table: Columns, restarts: bool) -> list[Rows]:
    """Sorted by time. If time `restarts`, that begins another experiment. Notes go into `table`."""
    stamps = rows.stamps
    spans = np.diff(stamps)
    starts = np.flatnonzero(spans < -_STRAY * usual_step(stamps)) + 1
    if not restarts or np.median(np.diff([0, *starts, len(stamps)])) < _STRAY:
        starts = starts[:0]
    if len(starts):
        table.notes.append(f"Time starts again at {table.place(rows.rows[starts[0]])}, and so does an experiment.")
    pieces = _split(rows, starts)
    for k, piece in enumerate(pieces):
        if len(stray := np.flatnonzero(np.diff(piece.stamps) < 0)):
            first = table.place(piece.rows[stray[0] + 1])
            table.notes.append(f"Rows that were out of order, from {first} on, were sorted by time.")
            pieces[k] = piece[np.argsort(piece.stamps, kind="stable")]
    return pieces


def without_repeats(rows: Rows, table: Columns, n_inputs: int) -> Rows:
    """The first `n_inputs` signals are inputs. Notes go into `table`."""
    repeats = np.diff(rows.stamps) == 0
    if not repeats.any():
        return rows
    first = table.place(rows.rows[repeats.argmax() + 1])
    if repeats.all():
        raise ValueError(f"{first}: the time stamp repeats, and never changes")
    before, after = rows.values[:-1][repeats], rows.values[1:][repeats]
    if repeats.mean() > _COARSE and len(before) > 3 and (np.abs(after - before) > 0).any(axis=1).mean() > 0.02:
        table.notes.append(f"From {first} on, rows share a stamp. They were spread evenly up to the next one.")
        return replace(rows, stamps=_spread(rows.stamps))
    if repeats[0] and (np.abs(after[0] - before[0])[:n_inputs] > 0).any():
        table.notes.append(f"The first stamp repeats at {first}. The row before was put one step earlier.")
        stamps = np.append(rows.stamps[0] - usual_step(rows.stamps), rows.stamps[1:])
        return without_repeats(replace(rows, stamps=stamps), table, n_inputs)
    table.notes.append(f"{len(before)} stamps repeat, the first at {first}. Of each, the last values count.")
    ends = np.flatnonzero(np.append(~repeats, True))
    latest = np.maximum.accumulate(np.where(np.isnan(rows.values), -1, np.arange(len(rows.stamps))[:, None]))[ends]
    within = latest > np.append(-1, ends[:-1])[:, None]
    return replace(rows[ends], values=np.where(within, np.take_along_axis(rows.values, latest, 0), np.nan))


def _spread(stamps: Array) -> Array:
    """A stamp's rows fill its tick. In the first and the last, which may be partial, they keep the usual rate."""
    ticks, firsts, counts = np.unique(stamps, return_index=True, return_counts=True)
    tick = usual_step(ticks)
    widths = np.diff(ticks, append=np.inf)
    steps = np.where(widths < 1.5 * tick, widths, tick) / counts
    usual = np.median(steps[1:-1]) if len(steps) > 2 else steps.min()
    steps[[0, -1]] = np.minimum(steps[[0, -1]], usual)
    ticks[0] += max(min(widths[0], tick) - counts[0] * steps[0], 0)
    return np.repeat(ticks, counts) + (np.arange(len(stamps)) - np.repeat(firsts, counts)) * np.repeat(steps, counts)
