"""Candidates for what lies between an input and the linear plant."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np

from recursid._arrays import Array
from recursid.identification.candidates import scan
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.candidates.neighbours import side_by_side, without_poles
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
from recursid.identification.fit.estimation import Fit, best_of, evaluate
from recursid.identification.fit.structure import WHITE, Group, Structure
from recursid.identification.screen.feedback import is_on_off

_QUANTILES = 50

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

    time_scale = _settling_time(group, fit.signals.samples)
    found = []
    for path in group.paths:
        for starts in _starts(fit.signals.u[path.input], time_scale).values():
            groups = [group.with_path(replace(path, actuator=each)) for each in starts]
            found.append(min(groups, key=loss) if len(groups) > 1 else groups[0])
    return found


def with_friction_and_lag(candidates: ModelSet, fit: Fit, index: int) -> list[Structure]:
    """Friction stops a mass early, so that a linear fit is too quick. Each path gets the best of a grid of both."""
    if not candidates.has_actuators:
        return []
    signals = fit.signals
    group = fit.structure.groups[index]
    white = replace(fit.structure, noise=WHITE)
    quickest = _settling_time(group, signals.samples) / 2
    lags = [lag for lag in scan.lags(1, signals.samples) if lag.time_scale > quickest]

    found = []
    for place, path in enumerate(group.paths):
        grid = []
        for lag in lags:
            longer = side_by_side(group, lag)
            for friction in _starts(signals.u[path.input], lag.time_scale).get(Friction, []):
                with_friction = longer.with_path(replace(longer.paths[place], actuator=friction))
                grid.append(evaluate(signals, white.with_group(index, with_friction)))
        if grid:
            found.append(best_of(grid).structure)
    return found


def _settling_time(group: Group, samples: int) -> float:
    """The time scale, without the poles that act as integrators in so short a log."""
    return without_poles(group, group.denominator.is_endless(samples)).denominator.time_scale


def _starts(u: Array, time_scale: float) -> dict[type[Linear], list[Linear]]:
    """For each kind. A plant rests where its log starts, where the input is most, or in the middle of the travel."""
    low = float(u.min())
    high = float(u.max())
    span = high - low
    quantiles = tuple(np.quantile(u, (np.arange(_QUANTILES) + 0.5) / _QUANTILES, method="nearest").tolist())
    rests = sorted({float(u[0]), float(np.median(u)), (low + high) / 2})
    lag = float(np.log(time_scale))

    by_kind: dict[type[Linear], list[tuple[float, ...]]] = defaultdict(list)
    by_kind[Backlash] = [(width * span,) for width in _WIDTHS]
    has_levels = not is_on_off(u)  # With only on and off, no kind but backlash can be told from the gain.
    if has_levels:
        for rest, cut in product(rests, _CUTS):
            by_kind[Saturation].append((low + cut * (rest - low), high - cut * (high - rest)))
        for rest, width in product(rests, _WIDTHS):
            half = width * span / 2
            by_kind[DeadZone].append((rest - half, rest + half))
            by_kind[Friction].append((half, rest, lag))
    if has_levels and len(set(quantiles)) > 2:  # A bend is scaled by them.
        by_kind[EqualPercentage] = [(steepness,) for steepness in _STEEPNESSES]
        if inner_joints := Curve((), (low, high), quantiles).joints[1:-1]:
            by_kind[Curve] = [(0.0,) * len(inner_joints)]
    found = {kind: [kind(each, (low, high), quantiles) for each in starts] for kind, starts in by_kind.items()}
    return {Linear: [LINEAR]} | found
