"""All outputs as an ARMAX model A y = bias + B u + C e, whose poles are the plant's alone."""

import numpy as np
import scipy.signal
from scipy.optimize import leastsq

from recursid._arrays import Array
from recursid.identification.export.output import OutputModel, noise_gain
from recursid.identification.export.sampling import Sampled
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.structure import consecutive_slices
from recursid.models.forms import ARMAX

# The search for C
_SHRUNK_POLES = (0.99, 0.6)  # Its roots start at those of A times each of these: nearly white noise, and coloured.
_TOLERANCE = 1e-4  # Of the sum of squares
_EVALUATIONS_PER_COEFFICIENT = 20


def as_armax(outputs: list[OutputModel], delays: list[int], sample_time: float) -> ARMAX:
    denominators = [_polynomial(output.poles) for output in outputs]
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
        c, errors = _noise_numerator(output)
        on_errors[row, : len(c), row] = c
        innovations.append(errors)

        of_input = on_inputs[row].sum(axis=0) @ output.first_input
        bias[row] = a.sum() * output.offset + _of_drifts(output) - of_input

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


def _polynomial(poles: np.ndarray) -> Array:
    return np.atleast_1d(np.poly(poles).real)


def _other_poles(output: OutputModel, index: int) -> np.ndarray:
    """Those of all groups but one."""
    return np.delete(output.poles, consecutive_slices(len(group.A) for group in output.groups)[index])


def _numerators(output: OutputModel, delays: list[int]) -> dict[int, Array]:
    """Each input's B over the common denominator, with the dead time that it has beyond `delays`."""
    found = {}
    for index, (group, block) in enumerate(zip(output.fit.structure.groups, output.groups, strict=True)):
        own = _polynomial(np.exp(group.denominator.poles))
        for place, path in enumerate(group.paths):
            b = np.convolve(own, _impulse_response(block, place))[: len(own)]
            b = np.convolve(b, _polynomial(_other_poles(output, index)))
            found[path.input] = np.pad(b, (block.delays[place] - delays[path.input], 0))
    return found


def _impulse_response(block: Sampled, place: int) -> Array:
    """Its first samples, which settle the numerator."""
    response = [block.D[0, place]]
    state = block.B[:, place]
    for _ in range(len(block.A)):
        response.append(block.C[0] @ state)
        state = block.A @ state
    return np.array(response)


def _of_drifts(output: OutputModel) -> float:
    """What A makes of the ramps or the parabolas of the integrating groups."""
    total = 0.0
    for index, (group, drift) in enumerate(zip(output.fit.structure.groups, output.drifts, strict=True)):
        lags = np.exp(group.denominator.poles[group.denominator.poles != 0])
        total += drift * np.prod(1 - lags).real * np.prod(1 - _other_poles(output, index)).real
    return float(total)


def _noise_numerator(output: OutputModel) -> tuple[Array, Array]:
    """The C of the same degree as A for which C / A best describes the residual, and the innovations."""
    poles = output.poles
    poles = poles / np.maximum(np.abs(poles), 1) ** 2  # The residual is mirrored in the same way.
    a = _polynomial(poles)
    if output.chosen.disturbance.order == 0 or len(a) == 1:
        return a, output.residual

    equation_errors = scipy.signal.lfilter(a, [1], output.residual)

    def innovations(parameters: Array) -> Array:
        sections = StablePolynomial(tuple(parameters)).sections
        one_over_c = [[1, 0, 0, 1, c1, c2] for c1, c2 in sections]
        return scipy.signal.sosfilt(one_over_c, equation_errors)

    most_evaluations = _EVALUATIONS_PER_COEFFICIENT * len(a)
    solutions = []
    for factor in _SHRUNK_POLES:
        start = StablePolynomial.from_roots(poles * factor).parameters
        with np.errstate(over="ignore", invalid="ignore"):  # In SciPy's covariance, which is not used
            solution, *_ = leastsq(innovations, start, full_output=True, ftol=_TOLERANCE, maxfev=most_evaluations)
        solutions.append(solution)
    best = min(solutions, key=lambda parameters: np.linalg.norm(innovations(parameters)))
    return StablePolynomial(tuple(best)).coefficients, innovations(best)
