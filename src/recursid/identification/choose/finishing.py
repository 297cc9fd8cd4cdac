"""The last steps with the winner: what the log does not show is not claimed, and the estimate is converged."""

from dataclasses import replace

import numpy as np

from recursid.identification.candidates import noise
from recursid.identification.fit.covariance import HALF_WIDTH, covariance_root, rate_deviation
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import Fit, best_of, evaluate
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.structure import NoiseModel, Structure

_NEARLY_ENDLESS = 30  # Records. A lag of this length stands in for an integrator.
_STEPS = 50
_CONVERGED = 1e-6  # In the loss


def finished(fit: Fit) -> Fit:
    fit = _converged(fit, fit.structure)
    for index in range(len(fit.structure.groups)):
        fit = _without_unproven_integrators(fit, index)
    return _with_whole_dead_times(fit)


def residual_noise(fit: Fit) -> NoiseModel:
    """The fit's own noise model. An output-error fit gets one for its residual, which the intervals need."""
    if fit.structure.noise.order:
        return fit.structure.noise
    residual = replace(fit.signals, y=fit.residual)
    white = evaluate(residual, Structure(()))
    best = best_of([white, optimise(residual, noise.with_first_order_noise(white))])
    return best_of([best, *(optimise(residual, each) for each in noise.noise_models(best))]).structure.noise


def _converged(fit: Fit, structure: Structure) -> Fit:
    return optimise(fit.signals, structure, steps=_STEPS, tolerance=_CONVERGED)


def _without_unproven_integrators(fit: Fit, index: int) -> Fit:
    """An integrator stays only if the log rules out every lag that is shorter than the log."""
    group = fit.structure.groups[index]
    if not group.denominator.integrators:
        return fit
    samples = fit.signals.samples

    def with_lag(time_constant: float) -> Structure:
        poles = np.append(group.denominator.poles[:-1], -1 / time_constant)  # An integrator comes last.
        return fit.structure.with_group(index, replace(group, denominator=Denominator.from_poles(poles)))

    endless = evaluate(fit.signals, with_lag(_NEARLY_ENDLESS * samples))
    poles = endless.structure.groups[index].denominator.poles
    place = int(np.argmin(np.abs(poles + 1 / (_NEARLY_ENDLESS * samples))))
    deviation = rate_deviation(endless, covariance_root(endless, residual_noise(fit)), index, place)
    has_long_lag = group.denominator.time_scale > samples  # The two slow poles could then trade places.
    if HALF_WIDTH * deviation < 1 / samples and not has_long_lag:
        return fit
    return _without_unproven_integrators(optimise(fit.signals, with_lag(samples)), index)


def _with_whole_dead_times(fit: Fit) -> Fit:
    """Each dead time that the log cannot tell from a whole number of samples is that number."""
    estimated = [path.input for _, path in fit.structure.paths if path.moves]
    for source in estimated:
        (path,) = (path for _, path in fit.structure.paths if path.input == source)
        fixed = replace(path, dead_time=round(path.dead_time), moves=False)
        whole = _converged(fit, fit.structure.with_path(fixed))
        if whole.loss < fit.loss + HALF_WIDTH**2:
            fit = whole

    structure = fit.structure
    for _, path in fit.structure.paths:  # They remain estimates, and count in the intervals.
        structure = structure.with_path(replace(path, moves=path.input in estimated))
    return evaluate(fit.signals, structure)
