"""Candidates for what lies between an input and the linear plant."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np

from recursid._arrays import Array
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.actuators import (
    LINEAR,
    Backlash,
    Curve,
    DeadZone,
    EqualPercentage,
    Friction,
    Linear,
    Saturation,
)
from recursid.identification.fit.estimation import Fit, evaluate
from recursid.identification.fit.structure import Group

_QUANTILES = 50
_LEAST_LEVELS = 3  # With only on and off, no kind but backlash can be told from the gain.

# Where the optimiser starts
_CUTS = (0.25, 0.7)  # Of the way from the end of the travel to the rest
_WIDTHS = (0.08, 0.25)  # Of the travel
_STEEPNESSES = (-2.0, 2.0)


def other_actuators(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """For each path, the most promising start of each kind."""
    if not candidates.has_actuators:
        return []
    group = fit.structure.groups[index]

    def loss(other: Group) -> float:
        return evaluate(fit.signals, fit.structure.with_group(index, other)).loss

    found = []
    for path in group.paths:
        for starts in _starts(fit.signals.u[path.input], group.denominator.time_scale):
            groups = [group.with_path(replace(path, actuator=each)) for each in starts]
            found.append(min(groups, key=loss) if len(groups) > 1 else groups[0])
    return found


def _starts(u: Array, time_scale: float) -> list[list[Linear]]:
    """For each kind. A plant rests where its log starts, where the input is most, or in the middle of the travel."""
    low = float(u.min())
    high = float(u.max())
    span = high - low
    quantiles = tuple(np.quantile(u, (np.arange(_QUANTILES) + 0.5) / _QUANTILES, method="nearest").tolist())
    rests = sorted({float(u[0]), float(np.median(u)), (low + high) / 2})
    lag = float(np.log(min(time_scale, len(u))))

    by_kind: dict[type[Linear], list[tuple[float, ...]]] = defaultdict(list)
    by_kind[Backlash] = [(width * span,) for width in _WIDTHS]
    if len(np.unique(u)) >= _LEAST_LEVELS:
        for rest, cut in product(rests, _CUTS):
            by_kind[Saturation].append((low + cut * (rest - low), high - cut * (high - rest)))
        for rest, width in product(rests, _WIDTHS):
            half = width * span / 2
            by_kind[DeadZone].append((rest - half, rest + half))
            by_kind[Friction].append((half, rest, lag))
    if len(set(quantiles)) >= _LEAST_LEVELS:  # A bend is scaled by them.
        by_kind[EqualPercentage] = [(steepness,) for steepness in _STEEPNESSES]
        if inner_joints := Curve((), (low, high), quantiles).joints[1:-1]:
            by_kind[Curve] = [(0.0,) * len(inner_joints)]
    return [[LINEAR]] + [[kind(each, (low, high), quantiles) for each in starts] for kind, starts in by_kind.items()]
