"""Least squares by the normal equations.

A *Gram matrix* is the weighted sum of x xᵀ over rows x = [regressors, target]. Only its lower triangle counts, in the
first `size` rows of an array. Adding a row costs a fraction of a factored update, and the solution can wait.
"""

from recursid._arrays import Array
from recursid.kernels.compiler import lanes
from recursid.kernels.compiler.compilation import helper, inline

_DEPENDENT = 1e-12  # A regressor of which the earlier ones leave less than this share is left out.
LIGHT_DAMPING = 1e-8  # For `solve`. It holds back a step along what the samples do not settle, and no other.


@inline
def add_row(gram: Array, size: int, row: Array, weight: float) -> None:
    """Both need room for `lanes.whole(size)` entries, and `row` must be 0 past `size`."""
    for a in range(0, size, lanes.LANES):
        weights = (weight * row[a], weight * row[a + 1], weight * row[a + 2], weight * row[a + 3])
        lanes.add_outer(gram, a, row, weights)


@helper
def solve(gram: Array, size: int, free: Array, damping: float, factor: Array, solution: Array) -> float:
    """The coefficients of the regressors whose `free` is 1. Returns the sum of squares that they explain.

    It is an L D Lᵀ factorisation into `factor`. `damping` is Marquardt's: the share that is added to the diagonal.
    """
    target = size - 1
    explained = 0.0
    for a in range(size):
        left = gram[a, a] * (1 + damping)
        for b in range(a):
            entry = gram[a, b]
            for i in range(b):
                entry -= solution[i] * factor[b, i]
            solution[b] = entry  # Row a of L D
            factor[a, b] = entry * factor[b, b]
            left -= entry * factor[a, b]
            if a == target:
                explained += entry * factor[a, b]
        factor[a, a] = 0.0  # 1 / D
        if a < target and free[a] and left > _DEPENDENT * gram[a, a]:
            factor[a, a] = 1 / left

    for b in range(target - 1, -1, -1):
        solution[b] = factor[target, b]
        for a in range(b + 1, target):
            solution[b] -= factor[a, b] * solution[a]
    return explained
