"""Gives each signal its own stamps, and decides whether it was logged only when it changed.

Between the rows of such a signal, its value stands. A long pause in any other signal is a gap.
"""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.data.time.period import even_spacing
from recursid.data.time.resampling import Signal
from recursid.data.time.samples import Experiment

# With more than this share of empty cells, a column has a rate of its own, and those cells are no gaps.
_SPARSE_SHARE = 0.1
_SPARSE_SHARE_IF_EVEN = 0.5  # The same where the rows are evenly spaced

# Stamps are irregular if
_IRREGULAR_SHARE = 0.05  # more than this share of the steps
_IRREGULAR_STEP = 0.7  # differ from the median step by more than this share of it.

# A logger with a deadband writes a row when the value has moved by the band. Its signs are
_LEAST_MOVES = 20  # enough moves to judge by,
_MOVING_SHARE = 0.99  # a move in nearly every row,
_BAND_PERCENTILE = 2  # and, taking this percentile of the moves as the band,
_NEAR_BAND = 1.3  # moves of less than so many bands
_NEAR_BAND_SHARE = 0.1  # in more than this share of the rows,
_FAR_BELOW_BAND = 0.3  # and none as small as so many bands.

# An input is also logged on change if it has
_SELDOM_SHARE = 0.3  # less than this share of the rows of the most frequent signal,
_MOST_REPEATS = 0.3  # and at most this share of them repeat its value.


def signals_of(experiment: Experiment) -> list[Signal]:
    """The inputs, then the outputs."""
    if experiment.is_wide:
        return _wide_signals(experiment)
    return _long_signals(experiment)


def _long_signals(experiment: Experiment) -> list[Signal]:
    most_rows = max(len(part.stamps) for part in experiment.parts)
    signals = []
    for index, part in enumerate(experiment.parts):
        values = part.values[:, 0]
        on_change = _has_deadband(part.stamps, values, may_repeat=np.zeros(len(values), bool))
        if index < experiment.n_inputs:
            on_change = on_change or _is_seldom(values, most_rows)
        signals.append(Signal(part.stamps, values, on_change))
    return signals


def _wide_signals(experiment: Experiment) -> list[Signal]:
    (part,) = experiment.parts
    n_inputs = experiment.n_inputs
    sparse_share = _SPARSE_SHARE_IF_EVEN if even_spacing(part.stamps) else _SPARSE_SHARE
    input_steps = np.abs(np.diff(part.values[:, :n_inputs], axis=0))
    input_moved = np.append(False, (input_steps > 0).any(axis=1))

    signals = []
    for index, column in enumerate(part.values.T):
        empty = np.isnan(column)
        sparse = bool(empty.mean() > sparse_share)
        logged = ~empty if sparse else np.full(len(column), True)
        stamps = part.stamps[logged]
        values = column[logged]
        on_change = _has_deadband(stamps, values, may_repeat=input_moved[logged])
        if index < n_inputs:
            on_change = sparse and (on_change or _is_seldom(values, len(column)))
        signals.append(Signal(stamps, values, on_change))

    if any(output.on_change for output in signals[n_inputs:]):  # A row is written when anything moves.
        for index in range(n_inputs):
            signals[index] = replace(signals[index], on_change=True)
    return signals


def _is_seldom(values: Array, most_rows: int) -> bool:
    repeats = np.count_nonzero(np.diff(values) == 0)
    return bool(len(values) < _SELDOM_SHARE * most_rows and repeats <= _MOST_REPEATS * len(values))


def _has_deadband(stamps: Array, values: Array, may_repeat: np.ndarray) -> bool:
    """`may_repeat` marks the rows that were written because another signal moved."""
    if not _is_irregular(stamps):
        return False
    changes = np.abs(np.diff(values))
    own = np.isfinite(changes) & ~may_repeat[1:] & ~may_repeat[:-1]
    changes = changes[own]
    moves = changes[changes > 0]
    if len(moves) < _LEAST_MOVES or len(moves) < _MOVING_SHARE * len(changes):
        return False
    band = np.percentile(moves, _BAND_PERCENTILE)
    many_near_band = np.mean(moves < _NEAR_BAND * band) > _NEAR_BAND_SHARE
    return bool(many_near_band and moves.min() > _FAR_BELOW_BAND * band)


def _is_irregular(stamps: Array) -> bool:
    steps = np.diff(stamps)
    if len(steps) == 0:
        return False
    far_off = np.abs(steps / np.median(steps) - 1) > _IRREGULAR_STEP
    return bool(far_off.mean() > _IRREGULAR_SHARE)
