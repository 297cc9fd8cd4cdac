"""Candidates for one group that owe nothing to its present poles."""

from dataclasses import replace

import numpy as np

from recursid.identification.candidates import scan
from recursid.identification.candidates.long_arx import long_arx_poles
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.regressors import acting_input, path_rows
from recursid.identification.fit.simulation import forced_response
from recursid.identification.fit.structure import Group, NoiseModel, Path

_QUICK = 2.0  # samples. The time constant of a lag that answers nearly at once.
_BANK_LAGS = 5
_BANK_LAGS_PER_RECORD = 6  # The record holds so many of the slowest.

_ARX_ORDERS = [2, 3, 4, 6, 8]
_SAMPLES_PER_TIME_SCALE = 6  # At the slower of the long ARX model's two rates,
_LEAST_SLOW_SAMPLES = 120  # which must leave so many.


def from_grid(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """The plain forms, and the best lag side by side with a quick one."""
    found = plain_forms(candidates, fit, index, fit.structure.noise)
    for lag in found[:1]:
        found.append(Group((replace(lag.paths[0], zeros=1),), lag.denominator.with_poles(-1 / _QUICK)))
    return found


def plain_forms(candidates: ModelSet, fit: Fit, index: int, noise: NoiseModel) -> list[Group]:
    """The one lag, the two lags and the mode that explain most under that noise. Empty for inputs that share poles."""
    signals = fit.signals
    path, *sharing = fit.structure.groups[index].paths
    if sharing:
        return []
    dead_times = range(signals.longest_dead_time + 1)
    if candidates.dead_times is not None:
        given = min(candidates.dead_times[path.input], signals.samples)
        dead_times = range(given, given + 1)

    # The other inputs' numerators stay free, so that one which moves with this input cannot keep its effect.
    others = [np.ones(signals.samples), forced_response(fit, signals, without=index)]
    for group, other in fit.structure.paths:
        if other != path and not group.denominator.unstable:
            others.append(path_rows(signals, group, other))
    scanner = scan.Scan(signals, signals.y, np.vstack(others), noise, dead_times)

    grids = [scan.lags(1, signals.samples)]
    if candidates.order != 1:
        grids += [scan.lags(2, signals.samples), scan.modes(signals.samples)]
    return [group for grid in grids for group in scanner.best(path, grid)]


def bank(source: int, samples: int) -> Group:
    """Lags of every speed with any zeros, which can stand for an input's path until that has been sought."""
    times = np.geomspace(_QUICK, samples / _BANK_LAGS_PER_RECORD, _BANK_LAGS)
    return Group((Path(source, zeros=len(times) - 1),), Denominator.from_poles(-1 / times))


def from_long_arx(candidates: ModelSet, fit: Fit, index: int) -> list[Group]:
    """With all the zeros that the poles allow, at the log's rate and at one that suits the group's time scale."""
    signals = fit.signals
    group = fit.structure.groups[index]
    path = group.paths[0]
    u = acting_input(signals, path)
    y = np.where(signals.known, signals.y - forced_response(fit, signals, without=index), np.nan)
    suitable = (group.denominator.time_scale + path.dead_time) / _SAMPLES_PER_TIME_SCALE
    slower = round(min(suitable, signals.samples / _LEAST_SLOW_SAMPLES))

    found = []
    for factor in sorted({1, max(slower, 1)}):
        for poles in long_arx_poles(u, y, factor, _ARX_ORDERS):
            denominator = Denominator.from_poles(poles)
            delayed = [replace(each, zeros=len(poles) - 1) for each in group.paths]
            prompt = [replace(each, dead_time=0) for each in delayed]
            found += [Group(tuple(prompt), denominator), Group(tuple(delayed), denominator)]
    return found
