"""The paths of one output's model, and how far their figures may be off."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.estimators.adaptive import polynomials, uncertainty
from recursid.estimators.adaptive.polynomials import Snapshots
from recursid.estimators.adaptive.uncertainty import SMALL_STEP
from recursid.kernels.adaptive.model.arrays import Model
from recursid.kernels.adaptive.model.fits import COUPLED, ORDER
from recursid.kernels.adaptive.model.predictor import TRANSIENTS
from recursid.models.forms import from_coefficients
from recursid.models.paths.poles import frequency_and_damping, slowest_first, time_constant
from recursid.models.paths.response import Response, responses_of
from recursid.models.paths.system import systems_of

_WIDTH = 1.96  # In deviations, for 95 %
_SETTLED = 0.02  # The share of its peak within which a step response has settled
_UNDER_WAY = 0.05  # The share that it has reached when its dead time is surely over
SHORTEST = 20  # Samples for which a step response is judged in any case,
_LONGEST = 30_000  # and at most.
_RAMP = 1 / 8  # The share of the samples for which that of a plant that does not settle is judged
_GROWN = 2  # Time constants for which that of an unstable one is, at most
_INTEGRATOR = 3000  # A lag of more samples than this, and than the model has had, counts as an integrator.
_ACCELERATING = 3  # In twice the time, a ramp grows by a factor of 2 and a parabola by 4.


class Paths(NamedTuple):
    """From each input to one output."""

    responses: list[Response]
    varied: list[list[Response]]  # The same after a small step along each axis of the covariance


def paths_to(model: Model, c: int, delays: Integers, samples: int) -> Paths:
    """`samples` are those that the model has learnt from."""
    steps = SMALL_STEP * uncertainty.terms_root(model, c)
    steps[: model.predictors.counters[c, TRANSIENTS]] = 0.0
    fits = uncertainty.varied(model, c, np.pad(steps, ((0, 0), (1, 0))))
    is_coupled = model.fits.form[c, COUPLED]
    responses, *varied = _coupled_responses(model, c, fits) if is_coupled else _own_responses(model, c, fits)

    for i, response in enumerate(responses):
        integrators = _count_integrators(response, samples)
        for each in (responses, *varied):
            each[i].delay = int(delays[i])
            each[i].poles = np.append(np.ones(integrators), each[i].poles[integrators:])
    return Paths(responses, varied)


def _count_integrators(response: Response, samples: int) -> int:
    """Noise may turn a double integrator into a complex pair. A second pole at 1 may also be another path's."""
    near_one = np.abs(1 - response.poles) * max(samples, _INTEGRATOR) < 1
    if len(near_one) > 1 and near_one[0] and near_one[1] and _accelerates(response):
        return 2
    return int(near_one[0] and response.poles[0].imag == 0)


def _accelerates(response: Response) -> bool:
    step = np.abs(response.system.step(_INTEGRATOR // 2))
    halfway = step[len(step) // 2]
    return bool(step[-1] > _ACCELERATING * halfway)


def _own_responses(model: Model, c: int, fits: Snapshots) -> list[list[Response]]:
    """In the observable canonical form of the fit's own order."""
    lags = slice(1, 1 + model.fits.form[c, ORDER])
    equation = polynomials.equation(fits, c, model.fits)
    found = []
    for numerators, denominator in zip(equation.B, equation.A[:, c], strict=True):
        A = np.eye(lags.stop - 1, k=1)
        A[:, 0] = -denominator[lags]
        D = numerators[None, :, 0]
        B = numerators[:, lags].T + A[:, :1] * D
        poles = slowest_first(np.linalg.eigvals(A))
        systems = systems_of(A, B, np.eye(1, len(A)), D)[0]
        found.append([Response(i, c, system, poles) for i, system in enumerate(systems)])
    return found


def _coupled_responses(model: Model, c: int, fits: Snapshots) -> list[list[Response]]:
    """Its paths go through the other outputs too, whose models are taken as they are."""
    n_inputs = model.fits.n_inputs
    degree = model.fits.prefilters.shape[1]
    n_outputs = len(model.watch.counters)
    coefficients = np.vstack([polynomials.coefficients(row) for row in polynomials.equations(model)])
    found = []
    for row in polynomials.coefficients(polynomials.equation(fits, c, model.fits)):
        coefficients[c] = row
        no_noise = np.zeros((n_outputs, degree * n_outputs))
        whole = from_coefficients(coefficients.copy(), degree, n_inputs, no_noise, np.eye(n_outputs), 1.0)
        found.append(responses_of(whole)[c * n_inputs : (c + 1) * n_inputs])
    return found


def horizon(responses: list[Response], sizes: Array, samples: int) -> int:
    """The samples, after the dead time, over which the responses to steps of these sizes are judged."""
    longest = int(np.clip(samples, SHORTEST, _LONGEST))
    slowest = min((each.poles[0] for each in responses), key=lambda pole: -abs(pole))
    if abs(slowest) >= 1:
        return int(max(min(_RAMP * longest, _GROWN * abs(time_constant(slowest))), SHORTEST))
    steps = _steps(responses, sizes, longest)
    gains = sizes * [each.gain for each in responses]
    unsettled = np.abs(steps - gains[:, None]).max(axis=0) > _SETTLED * np.abs(steps).max()
    if unsettled[-1] and time_constant(slowest) > longest / 2:
        return int(max(_RAMP * longest, SHORTEST))
    return int(max(np.flatnonzero(unsettled).max(initial=0), SHORTEST))


def _steps(responses: list[Response], sizes: Array, samples: int) -> Array:
    return np.array([size * each.system.step(samples) for each, size in zip(responses, sizes, strict=True)])


def step_deviation(paths: Paths, sizes: Array, samples: int) -> float:
    """The RMS deviation of the step responses, over their RMS."""
    steps = _steps(paths.responses, sizes, samples)
    changes = [np.linalg.norm(_steps(each, sizes, samples) - steps) for each in paths.varied]
    return float(np.linalg.norm(changes) / SMALL_STEP / np.linalg.norm(steps))


def set_intervals(paths: Paths, doubt: float, sizes: Array, samples: int, degree: int) -> None:
    """From the covariance. Each is also widened by the share `doubt` of its figure, for what the form leaves out.

    A pole may stand for several that lie close together, and those move with the square root of a misfit.
    The misfit is one of the whole output, so it weighs more on the gain of an input whose effect is small.
    """
    effects = np.array([size * abs(each.gain) for size, each in zip(sizes, paths.responses, strict=True)])
    shares = np.nan_to_num(effects / effects.max(), nan=1.0)
    for i, response in enumerate(paths.responses):
        varied = [each[i] for each in paths.varied]
        gain_width = _half_width(response, varied, lambda each: each.gain, doubt / shares[i] if shares[i] else doubt)
        response.intervals["gain"] = (response.gain - gain_width, response.gain + gain_width)
        response.intervals["dead_time"] = _dead_time_interval(response, varied, samples)
        of_modes = doubt if degree == 1 else max(np.sqrt(doubt), doubt)
        for k in response.modes:
            _set_mode_intervals(response, varied, k, of_modes)


def gain_doubt(responses: list[Response], sizes: Array, samples: int) -> float:
    """The widest half of a gain's interval, over the largest gain or peak. Each is for a step of its input's size."""
    half_widths = sizes * [np.ptp(each.intervals["gain"]) / 2 for each in responses]
    scale = np.abs(sizes * [each.gain for each in responses]).max()
    if not responses[0].integrates:  # A gain of 0 is judged against the peak. An integrator has no peak.
        scale = max(scale, np.abs(_steps(responses, sizes, samples)).max())
    return float(half_widths.max() / scale)


def _half_width(response: Response, varied: list[Response], figure: Callable[[Response], float], doubt: float) -> float:
    value = figure(response)
    deviation = np.linalg.norm([figure(each) - value for each in varied]) / SMALL_STEP
    return float(np.hypot(_WIDTH * deviation, doubt * value))


def _set_mode_intervals(response: Response, varied: list[Response], k: int, doubt: float) -> None:
    def pole(each: Response) -> complex:
        return each.poles[np.abs(each.poles - response.poles[k]).argmin()]

    def rate(each: Response) -> float:
        return 1 / time_constant(pole(each))

    def frequency(each: Response) -> float:
        return frequency_and_damping(pole(each), pole(each).conjugate())[0]

    def damping(each: Response) -> float:
        return frequency_and_damping(pole(each), pole(each).conjugate())[1]

    # The interval of the rate may hold 0, and that of the time constant is then open.
    size = abs(rate(response))
    width = _half_width(response, varied, rate, doubt)
    shortest = 1 / (size + width)
    longest = 1 / (size - width) if width < size else np.inf
    response.intervals["time_constant", k] = (shortest, longest) if rate(response) > 0 else (-longest, -shortest)
    if response.poles[k].imag:
        for name, figure in (("frequency", frequency), ("damping", damping)):
            width = _half_width(response, varied, figure, doubt)
            response.intervals[name, k] = (figure(response) - width, figure(response) + width)


def _dead_time_interval(response: Response, varied: list[Response], samples: int) -> tuple[float, float]:
    """From a sample before the `delay`, which a direct term allows, to the one from which the response is under way.

    A model imitates a dead time that it was not told by a wiggle about zero, so that does not count.
    """
    steps = response.system.step(samples)
    deviations = np.linalg.norm([each.system.step(samples) - steps for each in varied], axis=0) / SMALL_STEP
    peak = np.abs(steps).argmax()
    least = np.maximum(_WIDTH * deviations, _UNDER_WAY * abs(steps[peak]))
    unclear = np.flatnonzero((np.sign(steps[peak]) * steps <= least)[: peak + 1])
    onset = unclear.max(initial=-1) + 1
    return max(response.delay - 1, 0), response.delay + (onset if onset <= peak else np.inf)
