"""A fit as responses with 95 % intervals.

Gains, dead times and step responses are linearised in the parameters (the delta method). Poles are not, since two
that meet are no smooth function of them.
"""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.sampling import sampled
from recursid.identification.fit.covariance import HALF_WIDTH, CovarianceRoot, covariance_root, rate_deviation
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.optimiser import STEP
from recursid.identification.fit.structure import Group, NoiseModel, Path
from recursid.kernels.numerics import transfer
from recursid.models.paths.continuous import Continuous
from recursid.models.paths.poles import slowest_first
from recursid.models.paths.response import Interval, Response
from recursid.models.paths.system import systems_of

_HALF_SAMPLE = 0.5  # By which the moment of a move is unknown to any log
_LONG_LAGS_PER_RECORD = 5  # A record holds fewer time constants of a long lag, and may not see it settle.

# Noise that is not white has a model that was itself chosen from the log, and a few large loads may decide the error.
# On drawn plants, the curvature's own intervals then hold the true gain only four times in five.
_UNDER_A_LOAD = 2.0  # The factor on the standard errors

# The points at which a confidence ellipse is evaluated
_RADII = 7
_DIRECTIONS = 48
_TINY = 1e-12
_LARGEST_EXPONENT = 100


def numerators_in_units(fit: Fit, gain_units: Array) -> list[list[Array]]:
    """For each group, the numerator of each of its paths, in the log's units."""
    slices = iter(fit.path_slices)
    found = []
    for group in fit.structure.groups:
        found.append([gain_units[path.input] * fit.coefficients[next(slices)] for path in group.paths])
    return found


def responses_with_intervals(
    fit: Fit, noise: NoiseModel, output: int, gain_units: Array, record_length: int
) -> list[Response]:
    """One for each path of the fit. `noise` is as in `covariance_root`."""
    root = covariance_root(fit, noise)
    if noise.order:
        root = CovarianceRoot([_UNDER_A_LOAD * each for each in root.groups], _UNDER_A_LOAD * root.coefficients)
    slices = iter(fit.path_slices)
    responses = []
    for index, numerators in enumerate(numerators_in_units(fit, gain_units)):
        group = fit.structure.groups[index]
        for place, response in enumerate(_responses(group, numerators, output)):
            numerator_root = gain_units[response.input] * root.coefficients[next(slices)]
            rows = np.vstack([root.groups[index], numerator_root])
            response.band = _band(group, place, numerators[place], rows, response.horizon(record_length))
            response.intervals["gain"] = _around(response.gain, numerator_root[0])
            response.intervals["dead_time"] = _dead_time_interval(group, place, root.groups[index])
            for k in response.modes:
                response.intervals |= _mode_intervals(k, response.poles[k], group.denominator, root.groups[index])
            _open_for_long_lag(response, fit, root, index)
            responses.append(response)
    return responses


def _responses(group: Group, numerators: list[Array], output: int) -> list[Response]:
    discrete = sampled(group, numerators)
    (systems,) = systems_of(discrete.A, discrete.B, discrete.C, discrete.D)
    poles = slowest_first(np.exp(group.denominator.poles))
    denominator = group.denominator.polynomial
    found = []
    for path, numerator, system, delay in zip(group.paths, numerators, systems, discrete.delays, strict=True):
        padded = np.pad(numerator, (0, len(denominator) - len(numerator)))[::-1]
        exact = Continuous(padded / denominator[0], denominator / denominator[0], delay - path.dead_time)
        found.append(Response(path.input, output, system, poles, delay, exact))
    return found


def _step(group: Group, path: Path, numerators: Array, samples: int) -> Array:
    """A row for each numerator."""
    u = np.minimum(np.arange(samples + 1.0), 1)
    edges = np.array([0, len(u)])
    return transfer.respond(u, edges, group.denominator.sections, numerators, float(path.dead_time))[:, 1:]


@np.errstate(over="ignore", invalid="ignore")
def _band(group: Group, place: int, numerator: Array, root: Array, samples: int) -> Array:
    """`root` has the rows of the group's parameters, and then those of this path's numerator."""
    step = _step(group, group.paths[place], numerator[None], samples)
    gradient = []
    for direction in np.eye(len(group.parameters)):
        moved = group.with_parameters(group.parameters + STEP * direction)
        gradient.append((_step(moved, moved.paths[place], numerator[None], samples) - step) / STEP)
    gradient.append(_step(group, group.paths[place], np.eye(len(numerator)), samples))
    square_root = np.linalg.qr(root.T).R  # The same covariance, in fewer columns
    return HALF_WIDTH * np.linalg.norm(square_root @ np.vstack(gradient), axis=0)


def _around(value: float, root: Array) -> Interval:
    half_width = HALF_WIDTH * float(np.linalg.norm(root))
    return value - half_width, value + half_width


def _dead_time_interval(group: Group, place: int, root: Array) -> Interval:
    path = group.paths[place]
    low = high = float(path.dead_time)
    if path.moves:
        row = len(group.with_paths(group.paths[:place]).parameters)
        low, high = _around(path.dead_time, root[row])
    high = min(high, path.dead_time + group.denominator.time_scale)  # It can take no more from the lags than they have.
    return max(low - _HALF_SAMPLE, 0), high + _HALF_SAMPLE


def _place_of(pole: complex, denominator: Denominator) -> int:
    """Of a discrete pole, among the denominator's."""
    return int(np.argmin(np.abs(np.exp(denominator.poles) - pole)))


def _mode_intervals(k: int, pole: complex, denominator: Denominator, root: Array) -> dict[Any, Interval]:
    """The range of each quantity over the confidence ellipse of the pole's factor, which holds the estimate.

    That is the interval of the profile likelihood, if the likelihood is quadratic in the factor's coefficients.
    """
    place = _place_of(pole, denominator)
    if place >= 2 * denominator.pairs:
        time = -1 / denominator.poles[place].real
        ends = time * (1 + HALF_WIDTH * np.linalg.norm(root[place]) * np.array([-1, 1])).clip(0)
        return {("time_constant", k): (float(ends.min()), float(ends.max()))}

    pair, is_quicker = divmod(place, 2)
    a2, a1, _ = denominator.sections[pair]
    by_logarithms = np.array([[2 * a2, 0], [a1, a1]])
    points = _ellipse(np.array([a2, a1]), by_logarithms @ root[2 * pair : 2 * pair + 2])
    a2, a1 = np.maximum(points, _TINY * points[0]).T
    slower = (a1 + np.sqrt(a1**2 - 4 * a2 + 0j)) / 2  # The time constants are the roots of T² - a₁ T + a₂.
    times = a2 / slower if is_quicker else slower

    values = {"time_constant": 1 / (1 / times).real}
    if pole.imag:
        values |= {"frequency": 1 / np.sqrt(a2), "damping": a1 / (2 * np.sqrt(a2))}
    elif not is_quicker:  # A quick lag that trades with the dead time stretches the ellipse, and leaves this one alone.
        rate = denominator.poles[place].real
        share = HALF_WIDTH * np.linalg.norm(denominator.pole_gradient(place) @ root[: len(denominator.logarithms)])
        factor = np.exp(min(-share / rate, _LARGEST_EXPONENT))
        values["time_constant"] = values["time_constant"].clip(-1 / rate / factor, -factor / rate)
    return {(name, k): _hull(each) for name, each in values.items()}


def _ellipse(centre: Array, root: Array) -> Array:
    """Points in the 95 % region of any one function of two parameters, from the centre outwards."""
    directions = np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)
    disc = np.outer(np.linspace(0, 1, _RADII), directions).ravel()
    return centre + HALF_WIDTH * np.column_stack([disc.real, disc.imag]) @ np.linalg.qr(root.T).R


def _open_for_long_lag(response: Response, fit: Fit, root: CovarianceRoot, index: int) -> None:
    """The log shows a long lag's slope, and its rate 1 / T. If that may be 0, neither T nor the gain has an end."""
    if not response.modes or response.integrates:
        return
    k = response.modes[0]
    if response.poles[k].imag or _LONG_LAGS_PER_RECORD * abs(response.slowest) < fit.signals.samples:
        return
    place = _place_of(response.poles[k], fit.structure.groups[index].denominator)
    share = HALF_WIDTH * rate_deviation(fit, root, index, place) * abs(response.slowest)
    factors = np.array([1 / (1 + share), 1 / (1 - share) if share < 1 else np.inf])
    response.intervals["time_constant", k] = _hull(response.slowest * factors)

    gain_share = (response.intervals["gain"][1] - response.gain) / abs(response.gain)
    if gain_share < 2 * share:  # The gain is uncertain mostly through the lag, and so is skewed as that is.
        longest = 1 / (1 - gain_share) if gain_share < 1 else np.inf
        response.intervals["gain"] = _hull(response.gain * np.array([1 / (1 + gain_share), longest]))
    elif share >= 1:
        response.intervals["gain"] = -np.inf, np.inf


def _hull(values: Array) -> Interval:
    return float(values.min()), float(values.max())
