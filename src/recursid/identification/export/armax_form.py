"""All outputs as an ARMAX model A y = bias + B u + C e, whose poles are the plant's alone."""

import numpy as np
import scipy.signal
from scipy.optimize import leastsq

from recursid._arrays import Array
from recursid.identification.export.output import OutputModel, noise_gain
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.structure import Group, Numerator
from recursid.models.forms import ARMAX

# The search for C
_SHRUNK_POLES = (0.99, 0.6)  # Its roots start at those of A times each of these: nearly white noise, and coloured.
_TOLERANCE = 1e-4  # Of the sum of squares
_EVALUATIONS_PER_COEFFICIENT = 20


def as_armax(outputs: list[OutputModel], first_input: Array, delays: list[int], sample_time: float) -> ARMAX:
    denominators = [_common_denominator(output.fit.structure.groups) for output in outputs]
    numerators = [_numerators(output, delays) for output in outputs]
    lengths = [len(a) for a in denominators]
    lengths += [len(b) for by_input in numerators for b in by_input.values()]
    degree = max(max(lengths) - 1, 1)

    # These three are by [output, lag, channel].
    n_outputs = len(outputs)
    on_outputs = np.zeros((n_outputs, degree + 1, n_outputs))
    on_inputs = np.zeros((n_outputs, degree + 1, len(delays)))
    on_errors = np.zeros((n_outputs, degree + 1, n_outputs))
    bias = np.zeros(n_outputs)
    innovations = []
    for row, output in enumerate(outputs):
        a = denominators[row]
        on_outputs[row, : len(a), row] = -a
        for source, b in numerators[row].items():
            on_inputs[row, : len(b), source] = b
        c, errors = _noise_numerator(output, a)
        on_errors[row, : len(c), row] = c
        innovations.append(errors)

        of_level = a.sum() * output.offset
        of_slope = (-np.arange(len(a)) @ a) * output.slope  # What A makes of a ramp, if it integrates
        bias[row] = of_level + of_slope - on_inputs[row].sum(axis=0) @ first_input

    root = noise_gain(innovations)
    return ARMAX(
        past_output_gain=_past(on_outputs),
        past_input_gain=_past(on_inputs),
        input_gain=on_inputs[:, 0],
        past_noise_gain=_past(on_errors @ root),
        noise_gain=root,
        bias=bias,
        sample_time=sample_time,
        delay=delays,
    )


def _past(coefficients: Array) -> Array:
    """As `ARMAX` takes them: without lag 0, and the oldest first."""
    return coefficients[:, :0:-1].reshape(len(coefficients), -1)


def _common_denominator(groups: tuple[Group, ...]) -> Array:
    poles = np.concatenate([[], *(group.poles for group in groups)])
    return np.atleast_1d(np.poly(poles).real)


def _numerators(output: OutputModel, delays: list[int]) -> dict[int, Array]:
    """Each input's B over the common denominator, with the dead time that it has beyond `delays`."""
    groups = output.fit.structure.groups
    found = {}
    for index, group in enumerate(groups):
        other_denominators = _common_denominator(groups[:index] + groups[index + 1 :])
        for numerator, coefficients in zip(group.numerators, output.numerators[index], strict=True):
            b = np.convolve(_numerator_in_q(group, numerator, coefficients), other_denominators)
            extra_delay = int(numerator.delay) - delays[numerator.input]
            found[numerator.input] = np.pad(b, (extra_delay, 0))
    return found


def _numerator_in_q(group: Group, numerator: Numerator, coefficients: Array) -> Array:
    """In powers of q⁻¹. Coefficient j is that of the difference (1 - q⁻¹)ʲ, as in `input_regressors`."""
    total = np.zeros(numerator.terms)
    for j, coefficient in enumerate(coefficients):
        total[: j + 1] += coefficient * np.poly([1] * j)
    for _ in range(group.zeros_at_minus_one(numerator)):
        total = np.convolve(total, [0.5, 0.5])
    return group.denominator.at_one * total


def _noise_numerator(output: OutputModel, a: Array) -> tuple[Array, Array]:
    """The C of the same degree as A for which C / A best describes the residual, and the innovations."""
    if output.fit.structure.noise.order == 0 or len(a) == 1:
        return a, output.residual

    equation_errors = scipy.signal.lfilter(a, [1], output.residual)

    def innovations(parameters: Array) -> Array:
        sections = StablePolynomial(tuple(parameters)).sections
        one_over_c = [[1, 0, 0, 1, c1, c2] for c1, c2 in sections]
        return scipy.signal.sosfilt(one_over_c, equation_errors)

    poles = np.roots(a)
    most_evaluations = _EVALUATIONS_PER_COEFFICIENT * len(a)
    solutions = []
    for factor in _SHRUNK_POLES:
        start = StablePolynomial.from_roots(poles * factor).parameters
        with np.errstate(over="ignore", invalid="ignore"):  # In SciPy's covariance, which is not used
            solution, *_ = leastsq(innovations, start, full_output=True, ftol=_TOLERANCE, maxfev=most_evaluations)
        solutions.append(solution)
    best = min(solutions, key=lambda parameters: np.linalg.norm(innovations(parameters)))
    return StablePolynomial(tuple(best)).coefficients, innovations(best)
