"""A fit's output from the inputs alone, in the scaled units. The signals may be longer than those that were fitted."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from recursid._arrays import Array, Integers
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.regressors import group_output, offset_rows, regress, state_rows
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Start, Structure


class Level(NamedTuple):
    """Where y is under the record's first input."""

    offset: float
    drifts: list[float]  # For each group, the constant that acts beside its inputs if it integrates, and otherwise 0


def forced_response(fit: Fit, signals: Signals, without: int | None = None) -> Array:
    """What the inputs add to y, from rest. `without` is a group to leave out.

    An unstable group starts instead in the one state from which it does not run away.
    """
    response = np.zeros(signals.samples)
    for index, (group, rows) in enumerate(zip(fit.structure.groups, fit.group_slices, strict=True)):
        if index != without:
            output = group_output(signals, group, Start.AT_REST, fit.coefficients[rows][: group.terms])
            response += _unmirrored(output, group.denominator.growth, signals.edges)
    return response


def free_rows(structure: Structure, edges: Integers) -> Array:
    """What y does without the inputs: the initial states of each group, the offsets, and any unstable mode."""
    blocks = []
    if structure.start != Start.AT_REST:
        blocks += [state_rows(group, edges, structure.start) for group in structure.groups]
    blocks.append(offset_rows(structure, edges))
    if structure.growth:
        for first, end in pairwise(edges):
            blocks.append(np.zeros((1, edges[-1])))
            blocks[-1][0, first:end] = np.exp(structure.growth * np.arange(first - end, 0))
    return np.concatenate(blocks)


def simulate(fit: Fit, signals: Signals) -> Array:
    """With the offset and the initial states that simulate these signals best."""
    forced = forced_response(fit, signals)
    rows = free_rows(fit.structure, signals.edges)
    return forced + _free_coefficients(rows, signals, forced) @ rows


def final_level(fit: Fit, signals: Signals) -> Level:
    """Of that simulation, in the last segment that has a known sample."""
    structure = fit.structure
    rows = free_rows(structure, signals.edges)
    coefficients = _free_coefficients(rows, signals, forced_response(fit, signals))
    last_known = np.flatnonzero(signals.known)[-1]
    segment = int(np.searchsorted(signals.edges, last_known, "right")) - 1

    drifts = [0.0] * len(structure.groups)
    first = 0
    if structure.start != Start.AT_REST:
        for index, group in enumerate(structure.groups):
            if group.denominator.integrators:
                drifts[index] = float(coefficients[first + segment * group.order])
            first += signals.segments * group.order
    offsets = offset_rows(structure, signals.edges)[:, last_known]
    return Level(float(offsets @ coefficients[first : first + len(offsets)]), drifts)


def _free_coefficients(rows: Array, signals: Signals, forced: Array) -> Array:
    return regress(np.vstack([rows, signals.y - forced]) * signals.known)[0]


def _unmirrored(output: Array, growth: float, edges: Integers) -> Array:
    """The inverse of `regressors.mirrored`, which is stable when it runs backwards in time."""
    if growth == 0:
        return output
    pole = np.exp(growth)
    bounded = np.empty_like(output)
    for first, end in pairwise(edges):
        backwards = output[first:end][::-1]
        filtered = lfilter([1 / pole**2, -1 / pole], [1, -1 / pole], backwards - backwards[0])
        bounded[first:end] = (filtered - backwards[0] / pole)[::-1]
    return bounded
