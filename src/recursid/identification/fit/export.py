"""The fits of all outputs as one ARMAX model."""

import numpy as np
import scipy.signal
from scipy.optimize import leastsq

from recursid._arrays import Array
from recursid.identification.fit.output import Output
from recursid.identification.fit.structure import angles_of, polynomial, roots, sections
from recursid.models.forms import ARMAX

_MOST_SAMPLES = 20_000
_SLOW = 0.9  # A pole of the noise


def joined(outputs: list[Output], u: Array, y: Array, sample_time: float) -> ARMAX:
    """Its poles are the plant's alone. Each input's delay is its shortest, and any more of it adds to the degree."""
    n, n_inputs = len(outputs), u.shape[1]
    responses = [response for output in outputs for response in output.responses]
    delays = [min((each.dead_time for each in responses if each.input == i), default=0) for i in range(n_inputs)]
    rows = [_polynomials(output, delays) for output in outputs]
    degree = max(1, *(len(each) - 1 for a, b in rows for each in (a, *b.values())))
    past_outputs, inputs = np.zeros((n, degree + 1, n)), np.zeros((n, degree + 1, n_inputs))
    noise, errors, bias = np.zeros((n, degree + 1, n)), [], []
    for c, (output, (a, numerators)) in enumerate(zip(outputs, rows, strict=True)):
        past_outputs[c, : len(a), c] = -a
        for i, b in numerators.items():
            inputs[c, : len(b), i] = b
        last = np.maximum(len(u) - 1 - np.arange(degree + 1)[:, None] - delays, 0)
        driven = np.sum(inputs[c] * np.take_along_axis(u, last, axis=0))
        bias.append(a @ output.simulation[: -len(a) - 1 : -1] - driven + a.sum() * _drift(output, y[:, c]))
        moving_average, own = _noise(output, y[:, c], a)
        noise[c, : len(a), c] = moving_average
        errors.append(own)
    shortest = min(map(len, errors))
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov([each[-shortest:] for each in errors], bias=True)))
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    past = [each[:, :0:-1].reshape(n, -1) for each in (past_outputs, inputs, noise @ root)]
    return ARMAX(past[0], past[1], inputs[:, 0], past[2], root, bias, sample_time, delay=delays)


def _polynomials(output: Output, delays: list[int]) -> tuple[Array, dict[int, Array]]:
    """A, and each input's B, over the product of the distinct denominators."""
    factors = {response.poles.tobytes(): response.poles for response in output.responses}

    def product(without: bytes) -> Array:
        return np.atleast_1d(np.poly(np.concatenate([[], *(p for key, p in factors.items() if key != without)])).real)

    numerators = {
        each.input: np.pad(
            np.convolve(each.numerator, product(each.poles.tobytes())), (each.dead_time - delays[each.input], 0)
        )
        for each in output.responses
    }
    return product(b"none"), numerators


def _drift(output: Output, y: Array) -> float:
    """Where a slow disturbance has taken the offset by the end of the record, along a straight line."""
    noise, known = output.fit.structure.noise, np.flatnonzero(output.used)
    if np.abs(roots(noise[len(noise) // 2 :])).max(initial=0) < _SLOW:
        return 0.0
    return float(np.polynomial.Polynomial.fit(known, (y - output.simulation)[known], 1)(known[-1]))


def _noise(output: Output, y: Array, a: Array) -> tuple[Array, Array]:
    """The C of the same degree as A for which C / A best describes the residual, and the innovations."""
    known = np.flatnonzero(output.used)
    samples = np.arange(known[0], known[-1] + 1)[-_MOST_SAMPLES:]
    residual = np.interp(samples, known, (y - output.simulation)[known])
    if not output.fit.structure.noise or len(a) == 1:
        return a, residual

    moved = scipy.signal.lfilter(a, [1], residual)

    def errors(angles: Array) -> Array:
        factors = sections(tuple(angles))
        return scipy.signal.sosfilt(np.hstack([np.tile([1, 0, 0, 1], (len(factors), 1)), factors]), moved)

    poles = np.roots(a)
    starts = [angles_of(poles * shrink) for shrink in (0.99, 0.6)]
    found = [leastsq(errors, start, full_output=True, ftol=1e-4, maxfev=20 * len(a))[0] for start in starts]
    best = min(found, key=lambda angles: np.linalg.norm(errors(angles)))
    return polynomial(tuple(best)), errors(best)
