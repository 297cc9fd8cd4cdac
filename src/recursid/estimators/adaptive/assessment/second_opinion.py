"""A second opinion on the model, from a richer one that is fitted to the stored samples.

The model's own covariance takes its form for granted. So its residuals are regressed on more: its own gradient, further
lags on each input, and what a nonlinear actuator would add. That is one Gauss-Newton step towards the richer model, and
so a score test (Ljung, *System Identification*, 1999, section 16.6). The regression has a noise model of its own.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from recursid._arrays import Array, Integers
from recursid.estimators.adaptive import polynomials
from recursid.estimators.adaptive.assessment.regression import lagged, regression, unexplained
from recursid.kernels.adaptive.model.arrays import Model
from recursid.kernels.adaptive.model.fits import MEMORIES, ORDER

# Found by trial on the wild study, on seeds that it does not report.
_LAGS = (0.02, 0.15, 0.6)  # The further time constants, in lengths of the step response
_FLOOR = 0.005  # In deviations of y: a white noise that is taken to lie on it, so that rounding is no evidence
_KNOTS = (0.25, 0.5, 0.75)  # Where the actuator's curve may bend, in the span of its input
_PLAYS = (0.1, 0.3)  # The widths of a backlash, likewise
CHANCE = 2.0  # In deviations: how much of an estimate is put down to chance
_ROWS_PER_REGRESSOR = 1.5  # With fewer, there is no opinion.


class Opinion(NamedTuple):
    """Each is a share of the RMS of the output's step responses, for steps that span the inputs."""

    shift: float  # By which the richer linear model differs
    deviation: float  # Of that model
    curvature: float  # What a nonlinear actuator would explain, beyond chance

    def shift_beyond(self, deviations: float) -> float:
        """What is left of the shift if so many of its deviations are put down to chance."""
        return float(np.sqrt(max(self.shift**2 - (deviations * self.deviation) ** 2, 0)))


class Path(NamedTuple):
    numerator: Array
    denominator: Array
    prefilter: Array  # C


class Term(NamedTuple):
    regressor: Array
    effect: Array  # On the step responses, (inputs, samples)


def _paths_of(model: Model, c: int) -> list[Path]:
    found = polynomials.equation(polynomials.snapshot(model, c), c, model.fits)
    used = slice(model.fits.form[c, ORDER] + 1)
    return [Path(numerator[used], found.A[0, c, used], found.C[0, c, used]) for numerator in found.B[0]]


def second_opinion(
    model: Model, c: int, u: Array, y: Array, horizon: int, direct: Integers, with_curves: bool
) -> Opinion | None:
    """For output c, from the samples u and y. Its step responses are judged over `horizon` samples."""
    paths = _paths_of(model, c)
    known = ~np.isnan(y[:, c])
    if not known.any() or np.ptp(y[known, c]) == 0:
        return None
    u = u - u[0]
    y = _filled(y)
    shares = [lfilter(path.numerator, path.prefilter, each) for path, each in zip(paths, u.T, strict=True)]
    residual, others = _residual(model, c, paths, y, shares)

    sizes = np.ptp(u, axis=0)
    steps = [lfilter(path.numerator, path.denominator, np.full(horizon, sizes[i])) for i, path in enumerate(paths)]
    terms = _terms_of_poles(paths[0], y[:, c] - residual, np.array(steps))
    for i, path in enumerate(paths):
        step = np.outer(np.eye(len(paths))[i], np.full(horizon, sizes[i]))
        terms += _terms_of_input(path, u[:, i], step, bool(direct[i]))
    regressors = np.array([term.regressor for term in terms])
    effects = np.array([term.effect.ravel() for term in terms])

    transients = _differences(np.ones(len(u)), paths[0].prefilter)
    linear = np.vstack([regressors, transients, *others, np.ones(len(u))])
    n_curves = len(paths) * (len(_KNOTS) + len(_PLAYS))
    rows = known & np.append(False, known[:-1])
    if rows.sum() < _ROWS_PER_REGRESSOR * (len(linear) + n_curves + len(MEMORIES)):
        return None

    floor = _FLOOR * y[:, c].std()
    coefficients, root = regression(linear, residual, rows, floor)
    size = np.linalg.norm(steps)
    shift = np.linalg.norm(coefficients[: len(terms)] @ effects) / size
    deviation = np.linalg.norm(root[: len(terms)].T @ effects) / size
    if not with_curves:
        return Opinion(float(shift), float(deviation), 0.0)

    curves = [lfilter(path.numerator, path.prefilter, _curves(each)) for path, each in zip(paths, u.T, strict=True)]
    coefficients, root = regression(np.vstack([*curves, linear]), residual, rows, floor)
    beyond_linear = unexplained(np.vstack(curves), linear)
    explained = np.sum((coefficients[:n_curves] @ beyond_linear) ** 2)
    by_chance = np.sum((root[:n_curves].T @ beyond_linear) ** 2)
    response = np.sum(np.var(shares, axis=1)) * len(u)
    return Opinion(float(shift), float(deviation), np.sqrt(max(explained - CHANCE**2 * by_chance, 0) / response))


def _filled(y: Array) -> Array:
    """From its first values, and with straight lines across its gaps."""
    samples = np.arange(len(y))
    columns = []
    for each in y.T:
        known = ~np.isnan(each)
        columns.append(np.interp(samples, samples[known], each[known] - each[known][0]) if known.any() else 0 * samples)
    return np.column_stack(columns)


def _residual(model: Model, c: int, paths: list[Path], y: Array, shares: list[Array]) -> tuple[Array, list[Array]]:
    """ε, and the regressors of any other outputs that the model uses."""
    A = polynomials.equation(polynomials.snapshot(model, c), c, model.fits).A[0]
    outputs = [lfilter(row, paths[0].prefilter, each) for row, each in zip(A, y.T, strict=True)]
    residual = np.sum(outputs, axis=0) - np.sum(shares, axis=0)
    return residual, [_differences(y[:, b], paths[0].prefilter) for b in range(len(A)) if b != c and A[b].any()]


def _differences(signal: Array, denominator: Array) -> Array:
    """q⁻¹ ∇ⁱ signal / denominator for each i below its order, along a new first axis. Time is the last."""
    rows = [lfilter([0, 1], denominator, signal)]
    for _ in denominator[2:]:
        rows.append(np.diff(rows[-1], prepend=0))
    return np.array(rows)


def _terms_of_poles(path: Path, plant: Array, steps: Array) -> list[Term]:
    """All paths share them. `plant` is z."""
    return list(map(Term, _differences(plant, path.prefilter), _differences(steps, path.denominator)))


def _terms_of_input(path: Path, u: Array, step: Array, direct: bool) -> list[Term]:
    """Its numerator, and the further lags."""
    terms = list(map(Term, _differences(u, path.prefilter), _differences(step, path.denominator)))
    if direct:
        highest_difference = np.poly(np.ones(len(path.prefilter) - 1))
        regressor = lfilter(highest_difference, path.prefilter, u)
        terms.append(Term(regressor, lfilter(highest_difference, path.denominator, step)))
    whitened = lfilter(path.denominator, path.prefilter, u)
    for share in _LAGS:
        pole = np.exp(-1 / (share * step.shape[1]))
        terms.append(Term(lagged(whitened, pole), lagged(step, pole)))
    return terms


def _curves(u: Array) -> Array:
    """What a bent curve or a backlash would add to an input, in rows."""
    knots = u.min() + np.ptp(u) * np.array(_KNOTS)
    backlashes = [_behind_backlash(u, share * np.ptp(u) / 2) - u for share in _PLAYS]
    return np.vstack([np.maximum(u - knots[:, None], 0), *backlashes])


def _behind_backlash(u: Array, play: float) -> Array:
    acting = accumulate(u.tolist(), lambda last, value: min(max(last, value - play), value + play))
    return np.fromiter(acting, float)
