"""Where a record is split into the earlier rows, which a model may learn from, and the later ones, which score it."""

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.screen.inputs import large_moves

_FEW_MOVES = 3


def middle(record: Record) -> int:
    """The first sample of the second half of those that were measured."""
    measured = np.flatnonzero(np.isfinite(record.seen).any(axis=1))
    return int(measured[len(measured) // 2])


def first_to_score(record: Record, u: Array) -> int:
    """The middle, unless the inputs `u` do nothing after it. Then it is their middle move, or the first of a few."""
    half = middle(record)
    moves = np.flatnonzero(large_moves(u).any(axis=1))
    if len(moves) == 0 or moves[-1] >= half:
        return half
    if len(moves) <= _FEW_MOVES:
        return int(moves[0])
    return int(moves[len(moves) // 2])
