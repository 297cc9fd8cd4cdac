"""The prediction-error estimate of a structure, and the criterion by which two estimates are compared.

The method is variable projection (Golub and Pereyra 1973). Levenberg-Marquardt moves the poles, the noise model and
the delays, and at each of its steps least squares solves for all the other coefficients.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import leastsq

from recursid._arrays import Array
from recursid.identification.fit.regressors import input_regressors, regress, regressors_and_output, whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Structure

_EXACT = 1e-6  # Errors under this share of y's deviation count as none, or round-off would pick the order.

# The optimiser
_ROUGH = 0.05  # In the loss. A search stops at a step that gains less, which is far below the price of a parameter.
_MOST_STEPS = 25
_SMALLEST_STEP = 1e-7
_NOISE_IN_ERRORS = 1e-11  # MINPACK's finite differences are its square root.
_FIRST_STEP = 0.7  # The first trust region, which is about this long for each parameter


@dataclass(frozen=True, eq=False)
class Fit:
    signals: Signals
    structure: Structure
    coefficients: Array  # The linear ones
    errors: Array  # Of prediction, and 0 where y is not known
    loss: float  # -2 log-likelihood, but for a constant

    @cached_property
    def bic(self) -> float:
        """The Bayesian information criterion (Schwarz 1978). The lower it is, the better the structure.

        A dead time counts as a parameter, and for a little more the longer it is.
        """
        structure = self.structure
        dead_times = [group.dead_time(numerator) for group, numerator in structure.paths]
        dead_times = [dead_time for dead_time in dead_times if dead_time > 0]
        poles = sum(group.denominator.degree for group in structure.groups)
        parameters = len(self.coefficients) + poles + 2 * structure.noise.order + len(dead_times)
        return self.loss + parameters * np.log(self.signals.n_known) + float(np.log1p(dead_times).sum())

    @property
    def error_deviation(self) -> float:
        return float(np.std(self.errors[self.signals.known]))

    @cached_property
    def residual(self) -> Array:
        """y less the model's output without noise, also where y is not known."""
        rows = regressors_and_output(self.signals, self.structure)
        return rows[-1] - self.coefficients @ rows[:-1]


def ranked(fits: Iterable[Fit]) -> list[Fit]:
    """The best first."""
    return sorted(fits, key=lambda fit: fit.bic)


def best_of(fits: Iterable[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.bic)


def evaluate(signals: Signals, structure: Structure, ready: dict[int, Array] | None = None) -> Fit:
    """Solve for the linear coefficients alone. `ready` is as in `regressors_and_output`."""
    rows = regressors_and_output(signals, structure, ready)
    factor = whiten(rows, signals, structure.noise)
    coefficients, errors = regress(rows)
    errors *= factor

    variance = errors @ errors / signals.n_known
    loss = signals.n_known * np.log(variance + _EXACT**2) if np.isfinite(variance) else np.inf
    return Fit(signals, structure, coefficients, errors, float(loss))


def optimise(
    signals: Signals,
    structure: Structure,
    only: int | None = None,
    with_delays: bool = False,
    tolerance: float = _ROUGH,
) -> Fit:
    """Move the noise model, and the poles of all groups or of the group `only`, to the nearest minimum of the loss."""
    groups = range(len(structure.groups))
    moving = groups if only is None else range(only, only + 1)
    ready = {}
    for index in groups:
        if index not in moving:
            ready[index] = input_regressors(signals, structure.groups[index])

    start = structure.parameters(moving, with_delays)
    if not 0 < len(start) < signals.n_known:
        return evaluate(signals, structure, ready)

    # MINPACK's differences and first step are relative to its unknowns, so these all start at 1.
    ones = np.ones(len(start))

    def fit_at(unknowns: Array) -> Fit:
        moved = structure.with_parameters(start + unknowns - 1, moving, with_delays)
        return evaluate(signals, moved, ready)

    with np.errstate(over="ignore", invalid="ignore"):  # In SciPy's covariance, which is not used
        solution, *_ = leastsq(
            lambda unknowns: fit_at(unknowns).errors,
            ones,
            full_output=True,  # Otherwise it warns when it runs out of steps.
            ftol=tolerance / signals.n_known,
            xtol=_SMALLEST_STEP,
            maxfev=_MOST_STEPS * (len(start) + 1),
            epsfcn=_NOISE_IN_ERRORS,
            factor=_FIRST_STEP,
            diag=ones,
        )
    return fit_at(np.nan_to_num(solution))
