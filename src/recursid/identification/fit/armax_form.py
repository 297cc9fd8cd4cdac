"""The fits of all outputs as an ARMAX model, whose poles are the plant's alone."""

import numpy as np
import scipy.signal
from scipy.optimize import leastsq

from recursid._arrays import Array
from recursid.identification.fit.output import Output, noise_gain
from recursid.identification.fit.structure import Group, Leg, angles_of, polynomial, sections
from recursid.models.forms import ARMAX


def as_armax(outputs: list[Output], first_input: Array, delays: list[int], sample_time: float) -> ARMAX:
    n = len(outputs)
    rows = [_polynomials(output, delays) for output in outputs]
    degree = max(1, *(len(each) - 1 for a, b in rows for each in (a, *b.values())))
    past_outputs = np.zeros((n, degree + 1, n))  # These three are by [output, lag, channel].
    inputs = np.zeros((n, degree + 1, len(delays)))
    noise = np.zeros((n, degree + 1, n))
    bias = np.zeros(n)
    innovations = []
    for c, (output, (a, numerators)) in enumerate(zip(outputs, rows, strict=True)):
        past_outputs[c, : len(a), c] = -a
        for i, b in numerators.items():
            inputs[c, : len(b), i] = b
        on_slope = -np.arange(len(a)) @ a  # What A makes of a unit ramp, if it integrates
        bias[c] = a.sum() * output.offset + on_slope * output.slope - inputs[c].sum(axis=0) @ first_input
        moving_average, errors = _noise(output, a)
        noise[c, : len(a), c] = moving_average
        innovations.append(errors)
    root = noise_gain(innovations)
    past = [each[:, :0:-1].reshape(n, -1) for each in (past_outputs, inputs, noise @ root)]
    return ARMAX(past[0], past[1], inputs[:, 0], past[2], root, bias, sample_time, delay=delays)


def _polynomials(output: Output, delays: list[int]) -> tuple[Array, dict[int, Array]]:
    """A, and each input's B, over the product of the groups' denominators."""
    groups = output.fit.structure.groups
    numerators = {}
    for index, (group, weights) in enumerate(zip(groups, output.weights, strict=True)):
        others = _denominator(groups[:index] + groups[index + 1 :])
        for leg, own in zip(group.legs, weights, strict=True):
            numerator = np.convolve(_numerator(group, leg, own), others)
            numerators[leg.input] = np.pad(numerator, (int(leg.lag) - delays[leg.input], 0))
    return _denominator(groups), numerators


def _denominator(groups: tuple[Group, ...]) -> Array:
    poles = np.concatenate([[], *(group.poles for group in groups)])
    return np.atleast_1d(np.poly(poles).real)


def _numerator(group: Group, leg: Leg, weights: Array) -> Array:
    """In q⁻¹, from the weights of the differences as `transfer.respond` has them."""
    terms = np.zeros(leg.taps)
    for j, weight in enumerate(weights):
        terms[: j + 1] += weight * np.poly([1] * j)
    for _ in range(group.smoothing(leg)):
        terms = np.convolve(terms, [0.5, 0.5])
    return np.prod(1 + sections(group.angles).sum(axis=1)) * terms


def _noise(output: Output, a: Array) -> tuple[Array, Array]:
    """The C of the same degree as A for which C / A best describes the residual, and the innovations."""
    if not output.fit.structure.noise or len(a) == 1:
        return a, output.residual

    moved = scipy.signal.lfilter(a, [1], output.residual)

    def errors(angles: Array) -> Array:
        factors = sections(tuple(angles))
        return scipy.signal.sosfilt(np.hstack([np.tile([1, 0, 0, 1], (len(factors), 1)), factors]), moved)

    poles = np.roots(a)
    starts = [angles_of(poles * shrink) for shrink in (0.99, 0.6)]
    with np.errstate(over="ignore", invalid="ignore"):  # In SciPy's covariance, which is not used
        found = [leastsq(errors, start, full_output=True, ftol=1e-4, maxfev=20 * len(a))[0] for start in starts]
    best = min(found, key=lambda angles: np.linalg.norm(errors(angles)))
    return polynomial(tuple(best)), errors(best)
