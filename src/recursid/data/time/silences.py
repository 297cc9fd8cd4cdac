"""The signs that a signal is left out on purpose, so that its silences are no gaps."""

import numpy as np

from recursid._arrays import Array

# With more than this share of empty cells, a column has a rate of its own, and those cells are no gaps.
SPARSE_SHARE = 0.1
SPARSE_SHARE_IF_EVEN = 0.5  # The same where the rows are evenly spaced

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


def has_deadband(stamps: Array, values: Array, may_repeat: np.ndarray) -> bool:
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
