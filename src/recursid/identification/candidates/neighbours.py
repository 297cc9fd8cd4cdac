"""Candidates for one group that differ from its present form in one respect.

A model of too low an order shows a missing lag, or an inverse response, as extra dead time. So a new pole or zero may
take over some of the dead time, and a pole that goes adds to it.
"""

from dataclasses import replace

import numpy as np

from recursid.identification.candidates import scan
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.structure import Group, Path

_SPREAD = 4  # The factor by which a new lag is quicker or slower than those there are
_BUTTERWORTH = np.array([-1 + 1j, -1 - 1j]) / np.sqrt(2)  # A pair of poles with a damping of 0.7


def more_poles(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """A lag in series, and a quick or a slow one side by side with the rest."""
    group = fit.structure.groups[index]
    time_scale = min(group.denominator.time_scale, fit.signals.samples)
    in_series = max(min(path.dead_time for path in group.paths), time_scale / _SPREAD**2) / 2

    def with_lag(time: float, later: float = 0, zeros: int = 0) -> Group:
        return _changed(group, group.denominator.with_poles(-1 / time), later, zeros)

    return [
        with_lag(in_series, later=-in_series),
        with_lag(in_series, later=-2 * in_series, zeros=1),
        with_lag(time_scale / _SPREAD, zeros=1),
        with_lag(time_scale * _SPREAD, zeros=1),
    ]


def side_by_side(group: Group, lag: Denominator) -> Group:
    """With that lag beside the rest."""
    return _changed(group, group.denominator.with_poles(*lag.poles), zeros=1)


def another_mode(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """Side by side with the rest, at the frequency that explains most of the residual."""
    group = fit.structure.groups[index]
    path = group.paths[0]
    dead_times = range(round(path.dead_time) + 1)
    grid = scan.modes(fit.signals.samples)
    level = np.ones((1, fit.signals.samples))
    mode, _ = scan.Scan(fit.signals, fit.residual, level, fit.structure.noise, dead_times).best(path, grid)
    return [_changed(group, group.denominator.with_poles(*mode.denominator.poles), zeros=2)]


def fewer_poles(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """Without each real pole or pair in turn, and with or without as many zeros. An idle input needs none at all."""
    group = fit.structure.groups[index]
    poles = group.denominator.poles
    found = [Group(tuple(Path(path.input) for path in group.paths))]
    for place, pole in enumerate(poles):
        if pole.imag < 0:
            continue
        count = 2 if pole.imag else 1
        rest = Denominator.from_poles(np.delete(poles, range(place, place + count)))
        has_zeros = any(path.zeros for path in group.paths)
        if has_zeros or rest.order == 0:
            found.append(_changed(group, rest, zeros=-count))
        if pole and abs(pole) == np.abs(poles).max():
            found.append(_changed(group, rest, later=count * abs(1 / pole).real))
            if pole.imag:
                found.append(_changed(group, rest.with_poles(-abs(pole) / 2), zeros=-1))
            elif any(path.zeros == rest.order for path in group.paths):  # A very quick lag imitates a jump.
                found.append(Group(tuple(replace(path, dead_time=path.dead_time + 1) for path in group.paths), rest))
    return found


def other_damping(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """With two lags in place of each oscillation, and with an oscillation in place of the two slowest lags."""
    group = fit.structure.groups[index]
    poles = group.denominator.poles
    if group.denominator.oscillates:
        options = [np.where(poles.imag != 0, -np.abs(poles), poles)]
    elif group.denominator.pairs:
        frequency = np.sqrt(abs(poles[0] * poles[1]))
        options = [np.append(frequency * _BUTTERWORTH, poles[2:])]
    else:
        options = []
    return [replace(group, denominator=Denominator.from_poles(each)) for each in options]


def other_numerators(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """For each path: a zero more or less, an inverse response in place of dead time, and no dead time."""
    group = fit.structure.groups[index]
    found = []
    for path in group.paths:
        more = replace(path, zeros=path.zeros + 1)
        earlier = path.dead_time - min(path.dead_time, group.denominator.time_scale) / 2
        paths = [more, replace(more, dead_time=earlier), replace(more, dead_time=0)]
        paths.append(replace(path, zeros=group.order))
        paths.append(replace(path, dead_time=0))
        if path.zeros:
            paths.append(replace(path, zeros=path.zeros - 1))
        if group.jumps(path):
            paths += [replace(path, dead_time=path.dead_time + step) for step in (-1, 1)]
        found += [group.with_path(each) for each in paths]
    return found


def other_slow_poles(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """With the slowest pole as an integrator, a lag or an unstable pole, and with the slowest two as integrators."""
    group = fit.structure.groups[index]
    poles = np.array(sorted(group.denominator.poles, key=abs))
    if len(poles) == 0:
        return []
    rate = max(abs(poles[0]), 1 / fit.signals.samples)
    rest = poles[1:].copy()
    if poles[0].imag:
        rest[0] = -rate  # Its conjugate becomes a lag.
    options = [np.append(slowest, rest) for slowest in (-rate, 0, rate)]
    if len(rest) and not rest[0].imag:
        options.append(np.append([0, 0], rest[1:]))
    return [_changed(group, Denominator.from_poles(each)) for each in options if not np.array_equal(each, poles)]


def without_poles(group: Group, mask: np.ndarray) -> Group:
    """And without as many zeros."""
    if not mask.any():
        return group
    return _changed(group, Denominator.from_poles(group.denominator.poles[~mask]), zeros=-int(mask.sum()))


def _changed(group: Group, denominator: Denominator, later: float = 0, zeros: int = 0) -> Group:
    """With another denominator, so much more dead time, and so many more zeros. It gains no direct term."""

    def changed(path: Path) -> Path:
        most = denominator.order if group.jumps(path) else denominator.order - 1
        count = max(min(path.zeros + zeros, most), 0)
        return replace(path, dead_time=path.dead_time + later, zeros=count)

    return Group(tuple(map(changed, group.paths)), denominator)
