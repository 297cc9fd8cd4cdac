"""Actuators with a memory. Each segment, between two `edges`, starts at rest under its first input."""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import kernel


@kernel
def backlash(u: Array, edges: Integers, half_width: float) -> Array:
    """The play operator: the result stays where it is until u has moved `half_width` away from it."""
    moved = np.empty(len(u))
    for segment in range(len(edges) - 1):
        position = u[edges[segment]]
        for k in range(edges[segment], edges[segment + 1]):
            position = min(max(position, u[k] - half_width), u[k] + half_width)
            moved[k] = position
    return moved


@kernel
def net_force(force: Array, edges: Integers, friction: float, pole: float) -> Array:
    """The force less Coulomb friction, on a mass whose speed lags the net force with this discrete pole."""
    net = np.empty(len(force))
    for segment in range(len(edges) - 1):
        start = force[edges[segment]]
        speed = start - min(max(start, -friction), friction)
        for k in range(edges[segment], edges[segment + 1]):
            to_stop = force[k] + speed * pole / (1 - pole)  # The friction that would leave no speed
            net[k] = force[k] - min(max(to_stop, -friction), friction)
            speed = pole * speed + (1 - pole) * net[k]
    return net
