"""Simulates a state-space model that may vary with time, have dead time, and be under feedback."""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import kernel
from recursid.kernels.numerics.vectors import copy, dot


@kernel
def run(
    matrices: Array,
    schedule: Integers,
    control: Array,
    dead_time: int,
    reference: Array,
    errors: Array,
    u: Array,
    y: Array,
) -> None:
    """[x; y] = matrices[schedule[k]] · [x, u[k - dead_time], e, 1] from x = 0. The last of the schedule holds on.

    `y` comes as a load, which is added to it. `control` holds the proportional and the integral gain on
    [reference[k], y[k-1]], so that u[k] gives nothing of y[k] away.
    """
    order, n_inputs = matrices.shape[1] - y.shape[1], u.shape[1]
    stacked, result = np.zeros(matrices.shape[2]), np.zeros(matrices.shape[1])
    seen, integral = np.zeros(control.shape[2]), np.zeros(n_inputs)
    stacked[-1] = 1
    for k in range(len(y)):
        copy(seen, reference[k])
        for i in range(n_inputs):
            integral[i] += dot(control[1, i], seen)
            u[k, i] = dot(control[0, i], seen) + integral[i]
        copy(stacked, result[:order])
        if k >= dead_time:
            copy(stacked[order:], u[k - dead_time])
        copy(stacked[order + n_inputs :], errors[k])
        for i in range(len(result)):
            result[i] = dot(stacked, matrices[schedule[min(k, len(schedule) - 1)], i])
        for c in range(y.shape[1]):
            y[k, c] += result[order + c]
        copy(seen[n_inputs:], y[k])
