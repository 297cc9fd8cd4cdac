"""Gives each signal its own stamps, and decides whether it was logged only when it changed.

Between the rows of such a signal, its value stands. A long pause in any other signal is a gap.
"""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.data.time.period import even_spacing
from recursid.data.time.resampling import Signal
from recursid.data.time.samples import Experiment
from recursid.data.time.silences import SPARSE_SHARE, SPARSE_SHARE_IF_EVEN, has_deadband

# An input without a deadband is logged on change if it has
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
        on_change = has_deadband(part.stamps, values, may_repeat=np.zeros(len(values), bool))
        if index < experiment.n_inputs:
            on_change = on_change or _is_seldom(values, most_rows)
        signals.append(Signal(part.stamps, values, on_change))
    return signals


def _wide_signals(experiment: Experiment) -> list[Signal]:
    (part,) = experiment.parts
    n_inputs = experiment.n_inputs
    sparse_share = SPARSE_SHARE_IF_EVEN if even_spacing(part.stamps) else SPARSE_SHARE
    input_steps = np.abs(np.diff(part.values[:, :n_inputs], axis=0))
    input_moved = np.append(False, (input_steps > 0).any(axis=1))

    signals = []
    for index, column in enumerate(part.values.T):
        empty = np.isnan(column)
        sparse = bool(empty.mean() > sparse_share)
        logged = ~empty if sparse else np.full(len(column), True)
        stamps = part.stamps[logged]
        values = column[logged]
        on_change = has_deadband(stamps, values, may_repeat=input_moved[logged])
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
