"""The factored update in vector instructions, for estimators whose one covariance may be large.

Whole blocks of four columns go through `lanes`, and the rest through the plain loops of `factored`.
"""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.compiler.lanes import LANES, dots, sweep
from recursid.kernels.numerics.factored import TINY, absorb_from, project_from

_SMALL = 12  # Up to this size, vector instructions gain nothing.


@inline
def project(columns: Array, diagonal: Array, regressor: Array, projected: Array, variance: float) -> float:
    """As `factored.project`."""
    done = 0
    if len(diagonal) > _SMALL:
        done, variance = _project_blocks(columns, diagonal, regressor, projected, variance)
    return project_from(done, columns, diagonal, regressor, projected, variance)


@inline
def absorb(
    columns: Array, diagonal: Array, projected: Array, variance: float, error: float, mean: Array, gain: Array
) -> None:
    """As `factored.absorb`."""
    done, inverse = 0, 1 / variance if abs(variance) > TINY else 0.0
    if len(diagonal) > _SMALL:
        done, variance, inverse = _absorb_blocks(columns, diagonal, projected, gain, variance, inverse)
    absorb_from(done, columns, diagonal, projected, variance, inverse, error, mean, gain)


@helper
def _project_blocks(columns: Array, diagonal: Array, h: Array, projected: Array, variance: float) -> tuple[int, float]:
    """`project` for four columns at a time. Their corner at the diagonal is written out."""
    done = len(diagonal) & -LANES
    for j in range(0, done, LANES):
        a, b, c, d = _four(j)
        above = dots(columns, j, h)
        own = (
            h[a] + above[0],
            h[b] + columns[b, a] * h[a] + above[1],
            h[c] + columns[c, a] * h[a] + columns[c, b] * h[b] + above[2],
            h[d] + columns[d, a] * h[a] + columns[d, b] * h[b] + columns[d, c] * h[c] + above[3],
        )
        projected[a], projected[b], projected[c], projected[d] = own
        variance += (diagonal[a] * own[0] * own[0] + diagonal[b] * own[1] * own[1]) + (
            diagonal[c] * own[2] * own[2] + diagonal[d] * own[3] * own[3]
        )
    return done, variance


@helper
def _absorb_blocks(
    columns: Array, diagonal: Array, projected: Array, gain: Array, total: float, inverse: float
) -> tuple[int, float, float]:
    """`absorb` for four columns at a time, with the same arithmetic."""
    done = len(diagonal) & -LANES
    for j in range(0, done, LANES):
        a, b, c, d = _four(j)
        step_a, weight_a, total, inverse = _pivot(diagonal, a, projected[a], total, inverse)
        step_b, weight_b, total, inverse = _pivot(diagonal, b, projected[b], total, inverse)
        step_c, weight_c, total, inverse = _pivot(diagonal, c, projected[c], total, inverse)
        step_d, weight_d, total, inverse = _pivot(diagonal, d, projected[d], total, inverse)
        sweep(columns, j, gain, (step_a, step_b, step_c, step_d), (weight_a, weight_b, weight_c, weight_d))
        partial = _corner(columns, c, a, _corner(columns, b, a, weight_a, step_b, weight_b), step_c, weight_c)
        gain[a] = _corner(columns, d, a, partial, step_d, weight_d)
        gain[b] = _corner(columns, d, b, _corner(columns, c, b, weight_b, step_c, weight_c), step_d, weight_d)
        gain[c], gain[d] = _corner(columns, d, c, weight_c, step_d, weight_d), weight_d
    return done, total, inverse


@inline
def _four(first: int) -> tuple[Any, Any, Any, Any]:
    """Unsigned, which spares each use the check for a negative index."""
    return np.uint64(first), np.uint64(first + 1), np.uint64(first + 2), np.uint64(first + 3)


@inline
def _pivot(
    diagonal: Array, j: int, component: float, total: float, inverse: float
) -> tuple[float, float, float, float]:
    """Updates pivot j. Gives its column's step and weight, and the new total with its inverse."""
    weighted = diagonal[j] * component
    if diagonal[j] == 0:
        return diagonal[j], diagonal[j], total, inverse
    step, after = component * inverse, total + weighted * component
    if abs(after) > TINY:
        inverse = np.reciprocal(after)
        diagonal[j] *= total * inverse
    return step, weighted, after, inverse


@inline
def _corner(columns: Array, j: int, i: int, gain: float, step: float, weight: float) -> float:
    entry = columns[j, i]
    columns[j, i] = entry - gain * step
    return gain + entry * weight
