"""The last steps with the winner: what the log does not show is not claimed, and the estimate is converged."""

from dataclasses import replace

import numpy as np

from recursid.identification.candidates import cycles, noise
from recursid.identification.fit.covariance import HALF_WIDTH, covariance_root, rate_deviation
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import Fit, best_of, evaluate
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.regressors import mirrored
from recursid.identification.fit.signals import FLOOR, Signals
from recursid.identification.fit.simulation import simulate
from recursid.identification.fit.structure import NoiseModel, Structure

_ENDLESS = 10  # Records. A lag that is surely longer is an integrator.
_STAND_IN = 100  # Records. A lag of this length stands in for an integrator in that test.
_AS_GOOD = 1.1  # The ratio of two fits' variances
_NEAR_THE_FLOOR = 3 * FLOOR  # The floor makes a smaller disturbance look whiter than it is.
_STEPS = 50
_CONVERGED = 1e-6  # In the loss


def finished(fit: Fit, may_integrate: bool) -> Fit:
    fit = _converged(fit, fit.structure)
    if fit.structure.cycle:
        cycle = cycles.refined(fit.signals, fit.structure, fit.structure.cycle)
        fit = _converged(fit, replace(fit.structure, cycle=cycle))
    for index in range(len(fit.structure.groups)):
        fit = _without_unproven_integrators(fit, index)
        if may_integrate:
            fit = _with_proven_integrator(fit, index)
    return _with_whole_dead_times(fit)


def residual_noise(fit: Fit) -> NoiseModel:
    """The fit's own noise model. An output-error fit gets one for its residual, which the intervals need."""
    if fit.structure.noise.order:
        return fit.structure.noise
    return _noise_of(replace(fit.signals, y=fit.residual))


def disturbance_noise(fit: Fit) -> NoiseModel:
    """Of all that the inputs leave, for a predictor. It must follow a cycle as noise, and noise under the floor."""
    left = mirrored(fit.signals.y - simulate(fit, fit.signals), fit.structure.growth, fit.signals.edges)
    deviation = np.std(left[fit.signals.known])
    if deviation > 0 and (fit.structure.cycle or deviation < _NEAR_THE_FLOOR):
        return _noise_of(replace(fit.signals, y=left / deviation))
    return residual_noise(fit)


def _noise_of(residual: Signals) -> NoiseModel:
    white = evaluate(residual, Structure(()))
    best = best_of([white, optimise(residual, noise.with_first_order_noise(white))])
    return best_of([best, *(optimise(residual, each) for each in noise.noise_models(best))]).structure.noise


def _converged(fit: Fit, structure: Structure) -> Fit:
    return optimise(fit.signals, structure, steps=_STEPS, tolerance=_CONVERGED)


def _without_unproven_integrators(fit: Fit, index: int) -> Fit:
    """An integrator stays only if the log rules out every lag that is not many times as long as the log."""
    group = fit.structure.groups[index]
    if not group.denominator.integrators:
        return fit
    samples = fit.signals.samples
    endless = evaluate(fit.signals, _with_slowest(fit, index, -1 / (_STAND_IN * samples)))
    has_long_lag = group.denominator.time_scale > samples  # The two slow poles could then trade places.
    if _is_endless(endless, index, residual_noise(fit)) and not has_long_lag:
        return fit
    return _without_unproven_integrators(optimise(fit.signals, _with_slowest(fit, index, -1 / samples)), index)


def _with_proven_integrator(fit: Fit, index: int) -> Fit:
    """By the same test, a lag becomes one. A slight misfit can make the criterion prefer a lag of many logs."""
    denominator = fit.structure.groups[index].denominator
    if denominator.time_scale < _ENDLESS * fit.signals.samples or denominator.unstable:
        return fit
    if denominator.integrators or not _is_endless(fit, index, residual_noise(fit)):
        return fit
    integrating = _converged(fit, _with_slowest(fit, index, 0))
    return integrating if integrating.variance < _AS_GOOD * fit.variance else fit


def _with_slowest(fit: Fit, index: int, pole: float) -> Structure:
    group = fit.structure.groups[index]
    poles = group.denominator.poles.copy()
    poles[np.argmin(np.abs(poles))] = pole
    return fit.structure.with_group(index, replace(group, denominator=Denominator.from_poles(poles)))


def _is_endless(fit: Fit, index: int, noise: NoiseModel) -> bool:
    """Whether the whole interval of the group's slowest lag lies beyond many times the length of the log."""
    poles = fit.structure.groups[index].denominator.poles
    place = int(np.argmin(np.where(poles == 0, np.inf, np.abs(poles))))
    highest_rate = abs(poles[place]) + HALF_WIDTH * rate_deviation(fit, covariance_root(fit, noise), index, place)
    return bool(poles[place].imag == 0 and highest_rate < 1 / (_ENDLESS * fit.signals.samples))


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
