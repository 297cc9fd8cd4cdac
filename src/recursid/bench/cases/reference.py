"""Whether a log can settle the model, by a fit that has every advantage.

The reference knows the form of each path and of the actuator, starts at the truth, has the input as it really was,
and knows which samples of the output are bad. It minimises the prediction error under a noise model that is flexible
enough for any load, so it holds in a loop too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.bench.cases.actuators import Linear
from recursid.bench.cases.case import Case
from recursid.bench.cases.misfit import RIGHT, true_answer, without_level
from recursid.bench.cases.paths import Path
from recursid.bench.cases.signals import lagged
from recursid.scores.models import delayed, relative_error

_RECENT = 4  # The noise model has so many lags of the output error,
_MEMORIES = (8, 32, 128, 512)  # and its running means over so many samples.
_FEWEST_ROWS = 2 * (1 + _RECENT + len(_MEMORIES))  # With fewer, the noise model would explain any error.
_LEAST_NOISE = 1e-3  # Of the output's deviation. It is added, since without any the bound is not defined.
_PRIOR = 1.0  # The deviation of each parameter's logarithm. It only keeps the unseen ones finite.
_MOST_CHANGE = 4.0  # The same, as a bound
_STEP = 1e-5  # Of the finite differences
_MOST_ITERATIONS = 20


class Reference(NamedTuple):
    error: float  # Of the fit
    expected: float  # The RMS of that error by the Cramér-Rao bound

    @property
    def settles(self) -> bool:
        """The fit is right, and not by luck: twice the expected error would still be right."""
        return self.error < RIGHT and 2 * self.expected < RIGHT


def reference_fit(case: Case, y: Array) -> Reference:
    """y is as it was logged, less its level, and with NaN in place of each bad value."""
    from scipy.optimize import least_squares

    if _usable(np.isfinite(y)).sum(axis=0).min() < _FEWEST_ROWS:
        return Reference(np.inf, np.inf)
    fit = _Fit(case, y)
    start = np.zeros(fit.n_parameters)
    found = least_squares(
        fit.residuals,
        start,
        lambda changes: _jacobian(fit.residuals, changes),
        bounds=(-_MOST_CHANGE, _MOST_CHANGE),
        ftol=1e-5,
        max_nfev=_MOST_ITERATIONS,
    )
    truth = true_answer(case)
    information = _jacobian(fit.residuals, start)
    sensitivity = _jacobian(fit.answer, start) / np.linalg.norm(truth)
    variance = np.trace(np.linalg.solve(information.T @ information, sensitivity.T @ sensitivity))
    return Reference(relative_error(fit.answer(found.x), truth), float(np.sqrt(variance)))


class _Fit:
    """A point is the changes from the truth: those of the actuator, and then those of each path."""

    def __init__(self, case: Case, y: Array) -> None:
        self.case = case
        self.paths = case.plant.paths
        self.sizes = [len(case.loop.actuator.parameters), *(path.n_parameters for row in self.paths for path in row)]
        self.n_parameters = sum(self.sizes)
        self.sound = np.isfinite(y)
        self.y = np.where(self.sound, y, case.run.y)  # Only the filter of an unstable plant sees the filled values.
        self.y += _LEAST_NOISE * case.run.y.std(axis=0) * np.random.default_rng(0).normal(size=y.shape)
        self.deviations = [np.std(each) for each in self._innovations(np.zeros(self.n_parameters))]

    def residuals(self, changes: Array) -> Array:
        scaled = [each / size for each, size in zip(self._innovations(changes), self.deviations, strict=True)]
        return np.concatenate([*scaled, changes / _PRIOR])

    def answer(self, changes: Array) -> Array:
        """What `true_answer` is of the truth."""
        actuator, paths = self._varied(changes)
        if self.case.is_linear:
            horizon = self.case.plant.horizon
            steps = [[path.sampled.step_response(horizon, squeeze=True) for path in row] for row in paths]
            return np.moveaxis(np.array(steps), -1, 0)
        acting = _acting(actuator, self.case.second_run.u)
        return without_level(self.case, np.column_stack([_output(row, acting) for row in paths]))

    def _innovations(self, changes: Array) -> list[Array]:
        actuator, paths = self._varied(changes)
        acting = _acting(actuator, self.case.run.u)
        found = []
        for row, y, sound in zip(paths, self.y.T, self.sound.T, strict=True):
            first, *others = row  # Only the first can be unstable.
            rest = y - _output(others, acting[:, 1:])
            found.append(_whitened(first.mirrored(rest) - first.response(acting[:, 0]), sound))
        return found

    def _varied(self, changes: Array) -> tuple[Linear, list[list[Path]]]:
        """A path that does not change stays the same object, with the samples that it has worked out."""
        parts = iter(np.split(changes, np.cumsum(self.sizes)[:-1]))
        actuator = self.case.loop.actuator.varied(next(parts))
        paths = [[_changed(path, next(parts)) for path in row] for row in self.paths]
        return actuator, paths


def _changed(path: Path, changes: Array) -> Path:
    return path.varied(changes) if changes.any() else path


def _acting(actuator: Linear, u: Array) -> Array:
    if not actuator.parameters:
        return u
    return np.column_stack([actuator.response(u[:, 0]), u[:, 1:]])


def _output(row: list[Path], u: Array) -> Array:
    return sum((path.response(each) for path, each in zip(row, u.T, strict=True)), np.zeros(len(u)))


def _whitened(error: Array, sound: np.ndarray) -> Array:
    """What the error's own past cannot predict of it, where the sample and its lags are sound."""
    held = error[np.maximum.accumulate(np.where(sound, np.arange(len(error)), 0))]
    past = [delayed(held, lag) for lag in range(1, _RECENT + 1)]
    means = [lagged(held, memory) for memory in _MEMORIES]
    used = _usable(sound)
    regressors = np.column_stack([np.ones(len(error)), *past, *means])[used]
    return error[used] - regressors @ np.linalg.lstsq(regressors, error[used], rcond=1e-10)[0]


def _usable(sound: np.ndarray) -> np.ndarray:
    """The sound samples whose lags in the noise model are sound too."""
    return sound & np.all([delayed(sound, lag, True) for lag in range(1, _RECENT + 1)], axis=0)


def _jacobian(function: Callable[[Array], Array], point: Array) -> Array:
    """By forward differences, since a dead time of 0 can only grow."""
    centre = function(point).ravel()
    return np.column_stack([(function(point + step).ravel() - centre) / _STEP for step in _STEP * np.eye(len(point))])
