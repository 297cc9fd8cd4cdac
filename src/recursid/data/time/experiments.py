"""Splits the rows of a log into experiments, in each of which the stamps rise."""

import numpy as np
import pandas as pd

from recursid._arrays import Integers
from recursid.data.formats.table import RawTable
from recursid.data.time.clock import Clock
from recursid.data.time.daylight_saving import without_daylight_saving
from recursid.data.time.ordering import oldest_first, sorted_by_time, split_at_restarts, split_by_label
from recursid.data.time.repeated_stamps import without_repeats
from recursid.data.time.rollover import without_rollovers
from recursid.data.time.samples import Experiment, Stamped


def wide_experiments(
    samples: Stamped, labels: Integers, n_inputs: int, clock: Clock | None, table: RawTable
) -> list[Experiment]:
    """For a log with a column for each signal. `labels` numbers the run of each row of the table."""
    runs = split_by_label(samples, labels[samples.rows])
    if clock is None:
        return [Experiment([run], n_inputs, None, table) for run in runs]
    experiments = []
    for run in runs:
        parts = oldest_first([run], table)
        parts, own_clock = _without_clock_jumps(parts, clock, table, n_held=0)
        pieces = split_at_restarts(parts[0], table)
        pieces = [sorted_by_time(piece, table) for piece in pieces]
        for piece in pieces:
            piece = without_repeats(piece, table, n_inputs)
            experiments.append(Experiment([piece], n_inputs, own_clock, table))
    return experiments


def long_experiments(
    signals: list[Stamped], labels: Integers, n_inputs: int, clock: Clock, table: RawTable
) -> list[Experiment]:
    """For the long format, where only the labels tell experiments apart. Time that goes back is sorted."""
    rows = np.sort(np.concatenate([signal.rows for signal in signals]))
    experiments = []
    for label in pd.unique(labels[rows]):
        parts = [signal[labels[signal.rows] == label] for signal in signals]
        parts = oldest_first(parts, table)
        parts, own_clock = _without_clock_jumps(parts, clock, table, n_held=n_inputs)
        parts = [without_repeats(sorted_by_time(part, table), table, n_inputs=0) for part in parts]
        experiments.append(Experiment(parts, n_inputs, own_clock, table))
    return experiments


def _without_clock_jumps(
    parts: list[Stamped], clock: Clock, table: RawTable, n_held: int
) -> tuple[list[Stamped], Clock]:
    if clock.local:
        return without_daylight_saving(parts, clock, table, n_held)
    if clock.of_day:
        return without_rollovers(parts, clock, table)
    return parts, clock
