"""The fit of one output, with its responses and their intervals, in the record's units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit import uncertainty
from recursid.identification.fit.problem import Fit, solved
from recursid.identification.fit.search import Search
from recursid.identification.fit.structure import roots
from recursid.identification.fit.trial import Task, Trial
from recursid.identification.responses import Response
from recursid.identification.screen import suspects as screening

_RIVAL, _MOST_RIVALS = 4.0, 3  # In Schwarz's criterion
_MOST_RESIDUALS = 20_000  # From which the exported noise model is taken
_SLOW = 0.9  # A pole of the noise from which it counts as a drift


@dataclass(eq=False)
class Output:
    """`fit` is of the scaled signals in `window`. The rest is in the record's units."""

    fit: Fit
    window: slice
    factor: int  # By which the search was slower than the record
    responses: list[Response]
    weights: list[list[Array]]  # For each group, the coefficients of each input's numerator
    offset: float  # y at rest under the first input, as of the end of the record,
    slope: float  # and how fast it then moves, if it integrates.
    residual: Array  # Of the last samples, without gaps
    bad: screening.Bad
    used: np.ndarray
    scale: float  # The deviation of y

    @property
    def poles(self) -> np.ndarray:
        """Once for the inputs that share them."""
        return np.concatenate([np.zeros(0, complex), *(group.poles for group in self.fit.structure.groups)])


def output_of(task: Task, trial: Trial, index: int) -> Output:
    fit = trial.fit
    units = trial.scale / task.input_scale
    used = trial.problem.known
    responses = uncertainty.with_intervals(fit, index, units, len(task.y), task.delays is None)
    for rival in _rivals(trial.search, fit):
        uncertainty.widen(responses, uncertainty.with_intervals(rival, index, units, len(task.y), task.delays is None))
    noise = trial.scale * np.std(fit.errors[fit.problem.known])
    uncertainty.allow_for_rounding(responses, task.u, screening.resolution(task.y[used]), noise)

    offset, slope = trial.problem.last_level(fit.structure, fit.coefficients)
    known = np.flatnonzero(used)
    residual = (task.y - trial.simulation)[known]
    last_samples = np.arange(known[0], known[-1] + 1)[-_MOST_RESIDUALS:]
    return Output(
        fit=fit,
        window=trial.window,
        factor=trial.factor,
        responses=responses,
        weights=fit.structure.weights(fit.coefficients, units),
        offset=trial.level + trial.scale * offset + _drift(fit, known, residual),
        slope=trial.scale * slope,
        residual=np.interp(last_samples, known, residual),
        bad=trial.bad,
        used=used,
        scale=trial.scale,
    )


def _drift(fit: Fit, samples: np.ndarray, residual: Array) -> float:
    """Where a slow disturbance has taken the offset by the end of the record, along a straight line."""
    noise = fit.structure.noise
    if np.abs(roots(noise[len(noise) // 2 :])).max(initial=0) < _SLOW:
        return 0.0
    return float(np.polynomial.Polynomial.fit(samples, residual, 1)(samples[-1]))


def noise_gain(innovations: list[Array]) -> Array:
    """The symmetric root of the covariance of the outputs' innovations."""
    shortest = min(map(len, innovations))
    covariance = np.atleast_2d(np.cov([each[-shortest:] for each in innovations], bias=True))
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


def _rivals(search: Search, fit: Fit) -> list[Fit]:
    """Other structures with about the same support, each judged with the final noise and start."""

    def shape(each: Fit) -> tuple:
        return tuple((len(group.angles), leg.lag, leg.taps, leg.smooth) for group, leg in each.structure.legs)

    best = min((each.cost for each in search.tried), default=0)
    near = sorted((each for each in search.tried if each.cost < best + 10 * _RIVAL), key=lambda each: -each.cost)
    others = {shape(each): each for each in near if shape(each) != shape(fit)}.values()
    changes: dict[str, Any] = {"noise": fit.structure.noise, "start": fit.structure.start}
    again = sorted(
        (solved(fit.problem, replace(each.structure, **changes)) for each in others), key=lambda each: each.cost
    )
    return search.doubts + [each for each in again[:_MOST_RIVALS] if each.cost < fit.cost + _RIVAL]
