"""A group of paths under a zero-order hold, in state-space form.

The states are a chain of sections, each with one pole or one pair. That keeps slow poles, which crowd around z = 1
where the coefficients of a polynomial cannot tell them apart.
"""

import math
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.structure import Group
from recursid.kernels.numerics import transfer


class Sampled(NamedTuple):
    """Of one output. B and D have a column for each path, and take its input after its whole delay."""

    A: Array
    B: Array
    C: Array
    D: Array
    delays: list[int]  # A dead time between two samples is the next whole one, with a direct term.
    drift: Array  # What a constant of 1 adds to the states, when it acts as an input with no zeros


def sampled(group: Group, numerators: list[Array]) -> Sampled:
    """Each path's numerator has its lowest power of s first."""
    padded = np.zeros((len(numerators) + 1, group.order + 1))
    for row, numerator in zip(padded, [*numerators, np.ones(1)], strict=True):
        row[: len(numerator)] = numerator
    rates, outputs = transfer.chain(group.denominator.sections, padded)

    # The chain has one input and many outputs. Its transpose has the same paths, from many inputs to one output.
    scales = np.abs(rates.diagonal(-1))  # They give each state the size of the output.
    continuous = scales[:, None] * rates[1:, 1:].T / scales
    entries = scales[:, None] * outputs[:, 1:].T
    C = rates[1:, :1].T / scales

    A, integral = _held(continuous, 1.0)
    B = integral @ entries
    D = outputs[None, :, 0].copy()
    delays = [math.ceil(path.dead_time) for path in group.paths]
    for place, path in enumerate(group.paths):
        early = _held(continuous, delays[place] - path.dead_time)[1] @ entries[:, place]  # Before the next sample
        B[:, place] += A @ early - early
        D[:, place] += C @ early
    return Sampled(A, B[:, :-1], C, D[:, :-1], delays, B[:, -1])


def _held(rates: Array, time: float) -> tuple[Array, Array]:
    """exp(time × rates) and its integral, by Van Loan's (1978) block matrix."""
    order = len(rates)
    joined = np.zeros((2 * order, 2 * order))
    joined[:order] = np.hstack([rates, np.eye(order)])
    exponential = transfer.exponential(joined, float(time))
    return exponential[:order, :order], exponential[:order, order:]
