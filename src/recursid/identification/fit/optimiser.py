"""Moves a structure's parameters to the nearest minimum of its loss.

The method is variable projection (Golub and Pereyra 1973) with Kaufman's (1975) Jacobian: Gauss-Newton steps within a
trust region move the poles, the dead times, the actuators and the noise model, and least squares solves for the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.cycle import cycle_rows
from recursid.identification.fit.estimation import Evaluation, Fit, evaluation
from recursid.identification.fit.regressors import group_output, mirrored, solve_normal, whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Structure

STEP = 1e-6  # Of the finite differences, in a parameter's unit
_NOISE_BOUND = 8.0  # Of a parameter of the noise model. Its tanh is 1 - 2e-7.
_FIRST_RADIUS = 1.0  # Of the trust region, in units. One changes a time constant by the factor e.
_DAMPINGS = np.geomspace(1e-14, 1e3, 69)  # Levenberg's, as shares of the largest curvature
_MOST_REJECTED = 4  # Steps in a row
_HOPE = 1.5  # A fit may gain so many times what its linearisation promises.
_USUAL_STEPS = 20
_ROUGH = 0.1  # In the loss, which is far below the price of a parameter


class Limits(NamedTuple):
    """For each parameter."""

    low: Array
    high: Array
    units: Array  # The change that alters the response markedly


@np.errstate(all="ignore")  # A hopeless candidate may overflow, which its infinite loss says.
def optimise(
    signals: Signals,
    structure: Structure,
    moving: Sequence[int] | None = None,
    steps: int = _USUAL_STEPS,
    tolerance: float = _ROUGH,
    needed: float = np.inf,
) -> Fit:
    """It ends after so many `steps`, or at one that gains under `tolerance` in the loss. It gives up if the
    loss that is `needed` is out of reach.

    The noise model moves, and the groups whose indices are in `moving`. By default all do.
    """
    if moving is None:
        moving = range(len(structure.groups))
    low, high, units = limits(signals, structure, moving)
    point = np.clip(structure.parameters(moving), low, high)

    def evaluated(point: Array) -> Evaluation:
        return evaluation(signals, structure.with_parameters(point.tolist(), moving))

    current = evaluated(point)
    if not 0 < len(point) < signals.n_known or not np.isfinite(current.fit.loss):
        return current.fit

    radius = _FIRST_RADIUS
    for _ in range(steps):
        curvature, descent = _normal_equations(current, moving, units)
        is_free = ~((point <= low) & (descent < 0) | (point >= high) & (descent > 0))
        if not (descent[is_free].any() and np.isfinite(curvature).all()):
            break
        paths = np.zeros((len(_DAMPINGS), len(point)))
        paths[:, is_free] = _levenberg_path(curvature[is_free][:, is_free], descent[is_free])
        if _is_out_of_reach(needed, current.fit, float(paths[0] @ descent)):
            break
        lengths = np.linalg.norm(paths, axis=1)

        for _ in range(_MOST_REJECTED):
            within = min(int(np.count_nonzero(lengths > radius)), len(lengths) - 1)
            moved = np.clip(point + units * paths[within], low, high)
            trial = evaluated(moved)
            if trial.fit.loss < current.fit.loss:
                break
            radius = lengths[within] / 4
        else:
            break
        gain = current.fit.loss - trial.fit.loss
        point = moved
        current = trial
        radius = min(max(radius, 2 * lengths[within]), 2 * _FIRST_RADIUS)
        if gain < tolerance:
            break
    return current.fit


def _is_out_of_reach(loss: float, fit: Fit, promised: float) -> bool:
    """`promised` is what a full Gauss-Newton step would take from the sum of squares, if the model were linear."""
    share = _HOPE * promised / (fit.variance * fit.signals.n_known)
    return bool(share < 1 and fit.loss + fit.signals.n_known * np.log1p(-share) > loss)


def limits(signals: Signals, structure: Structure, moving: Sequence[int]) -> Limits:
    found = []
    for index in moving:
        group = structure.groups[index]
        found += [(*bounds, 1.0) for bounds in group.denominator.bounds(signals.samples, signals.bandwidth)]
        for path in group.paths:
            if path.moves:
                found.append(
                    (0.0, max(signals.longest_dead_time, path.dead_time), max(group.denominator.time_scale / 4, 1.0))
                )
            found += [(*bounds, 1.0) for bounds in path.actuator.bounds()]
    found += [(-_NOISE_BOUND, _NOISE_BOUND, 1.0)] * len(structure.noise.parameters)
    return Limits(*np.array(found).reshape(-1, 3).T)


def plant_gradient(fit: Fit, rows: Array, moving: Sequence[int], units: Array) -> Array:
    """How the model's output changes with each parameter of the moving groups, for each of its units."""
    signals = fit.signals
    structure = fit.structure
    growth = structure.growth
    gradient: list[Array] = []
    for index in moving:
        group = structure.groups[index]
        own = fit.group_slices[index]
        coefficients = fit.coefficients[own]
        output = coefficients @ rows[own]
        for place in range(len(group.parameters)):
            parameters = group.parameters
            parameters[place] += STEP * units[len(gradient)]
            moved = group.with_parameters(parameters)
            moved_output = group_output(signals, moved, structure.start, coefficients)
            if not group.denominator.unstable:
                moved_output = mirrored(moved_output, growth, signals.edges)
            elif moved.denominator.growth != growth:
                moved_output -= _change_of_mirror(fit, moved.denominator.growth)
            gradient.append((moved_output - output) / STEP)
    return np.reshape(gradient, (-1, signals.samples))


def _change_of_mirror(fit: Fit, growth: float) -> Array:
    """What another unstable pole does to y less any cycle and the output of the stable groups."""
    signals = fit.signals
    rest = signals.y.copy()
    cycle = cycle_rows(fit.structure.cycle, signals.samples)
    rest -= fit.coefficients[len(fit.coefficients) - len(cycle) :] @ cycle
    for group, own in zip(fit.structure.groups, fit.group_slices, strict=True):
        if not group.denominator.unstable:
            rest -= group_output(signals, group, fit.structure.start, fit.coefficients[own])
    return mirrored(rest, growth, signals.edges) - mirrored(rest, fit.structure.growth, signals.edges)


def _noise_gradient(current: Evaluation) -> Array:
    """How the errors fall with each parameter of the noise model."""
    fit = current.fit
    noise = fit.structure.noise
    residual = current.rows[-1] - fit.coefficients @ current.rows[:-1]
    gradient = np.empty((len(noise.parameters), len(current.errors)))
    for place in range(len(gradient)):
        parameters = noise.parameters
        parameters[place] += STEP
        rows = np.array([residual, fit.signals.floor])
        factor = whiten(rows, fit.signals, noise.with_parameters(parameters))
        gradient[place] = (current.errors - factor * rows.ravel()) / STEP
    return gradient


def _normal_equations(current: Evaluation, moving: Sequence[int], units: Array) -> tuple[Array, Array]:
    """J Jᵀ and J e, where J is the gradient of the predictions less what the linear coefficients can make up for."""
    fit = current.fit
    samples = fit.signals.samples
    plant = plant_gradient(fit, current.rows, moving, units)
    whiten(plant, fit.signals, fit.structure.noise)
    noise = _noise_gradient(current)
    gradient = np.concatenate([current.factor * plant, noise[:, :samples]])

    regressors = current.whitened[:-2]
    shared = regressors @ gradient.T
    curvature = gradient @ gradient.T - shared.T @ solve_normal(regressors @ regressors.T, shared)
    descent = gradient @ current.errors[:samples]

    of_floor = noise[:, samples:]
    curvature[len(plant) :, len(plant) :] += of_floor @ of_floor.T
    descent[len(plant) :] += of_floor @ current.errors[samples:]
    return curvature, descent


def _levenberg_path(curvature: Array, descent: Array) -> Array:
    """The step for each of the dampings, from the longest to the shortest."""
    values, vectors = np.linalg.eigh(curvature)
    values = np.abs(values)
    return (descent @ vectors) / (values + _DAMPINGS[:, None] * values.max()) @ vectors.T
