"""Simulates a state-space model that may vary with time and may be under feedback."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compilation import kernel
from recursid.kernels.vectors import copy, dot


@kernel
def run(matrices: Array, feedback: Array, errors: Array, u: Array, y: Array) -> None:
    """[x; y] = matrices[k] · [x, u, e, 1] from x = 0. `u` comes as the reference and leaves as the input.

    The feedback acts on y[k-1], so that u[k] gives nothing of y[k] away. The last matrix holds on.
    """
    order = matrices.shape[1] - y.shape[1]
    stacked, result = np.zeros(matrices.shape[2]), np.zeros(matrices.shape[1])
    stacked[-1] = 1
    for k in range(len(y)):
        for i in range(u.shape[1]):
            u[k, i] -= dot(feedback[i], result[order:])
        copy(stacked, result[:order])
        copy(stacked[order:], u[k])
        copy(stacked[order + u.shape[1] :], errors[k])
        for i in range(len(result)):
            result[i] = dot(stacked, matrices[min(k, len(matrices) - 1), i])
        copy(y[k], result[order:])
