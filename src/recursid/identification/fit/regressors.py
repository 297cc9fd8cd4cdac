"""The terms that enter the model linearly, each as a row over the samples, and least squares on such rows."""

from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dposv

from recursid._arrays import Array, Integers
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, NoiseModel, Start, Structure
from recursid.kernels.numerics import transfer

SLOPE_ROW = 1  # Among the free regressors of a model that integrates

_RIDGE = 1e-13  # Just over round-off, so that equal rows do not stop Cholesky's method
_LEAST_NORM = 1e-140  # Stands in for that of a row of zeros. Its square does not underflow.
_LARGEST_EXPONENT = 100  # Keeps a hopeless noise model from overflowing


def input_regressors(signals: Signals, group: Group) -> Array:
    """For each input of the group: the input through q^-delay / F, and then a difference of that for each more term."""
    rows = np.empty((group.terms, signals.samples))
    sections = group.denominator.sections
    first = 0
    for numerator in group.numerators:
        u = signals.u[numerator.input]
        zeros = group.zeros_at_minus_one(numerator)
        own_rows = rows[first : first + numerator.terms]
        transfer.respond(u, float(numerator.delay), zeros, sections, group.integrates, signals.edges, own_rows)
        first += numerator.terms
    return rows


def free_regressors(structure: Structure, edges: Integers) -> Array:
    """What y does without the inputs: the offset, the slope of an integrator, and the start of each segment."""
    samples = edges[-1]
    segments = list(pairwise(edges.tolist()))
    blocks = [np.ones((1, samples))]
    if structure.integrates:
        ramps = [np.arange(end - first, dtype=float) for first, end in segments]
        blocks.append(np.concatenate(ramps)[None])

    own_offsets = structure.integrates or structure.start == Start.OWN_OFFSET
    for first, end in segments:
        if own_offsets and first > 0:
            offset = np.zeros((1, samples))
            offset[0, first:end] = 1
            blocks.append(offset)
        if structure.start != Start.AT_REST:
            blocks += [_decays(group, first, end, samples) for group in structure.groups]
    return np.concatenate(blocks)


def _decays(group: Group, first: int, end: int, samples: int) -> Array:
    """The responses of 1 / F to an initial state at sample `first`."""
    rows = np.zeros((group.denominator.degree, samples))
    if len(rows):
        transfer.decay(group.denominator.sections, first, end, rows)
    return rows


def regressors_and_output(signals: Signals, structure: Structure, ready: dict[int, Array] | None = None) -> Array:
    """All regressors, and y as the last row. `ready` has those of the groups that were computed before, by index."""
    blocks = []
    for index, group in enumerate(structure.groups):
        if ready and index in ready:
            blocks.append(ready[index])
        else:
            blocks.append(input_regressors(signals, group))
    blocks.append(free_regressors(structure, signals.edges))
    blocks.append(signals.y[None])
    return np.concatenate(blocks)


def whiten(rows: Array, signals: Signals, noise: NoiseModel) -> float:
    """Filter the rows by D / C in place, and set them to 0 where y is not known.

    After a gap the innovations have a larger variance. The result is the factor on the errors that takes this into
    the sum of their squares, so that least squares maximises the exact likelihood (Ansley 1979).
    """
    if noise.order == 0:
        rows *= signals.known
        return 1.0
    c = noise.numerator.coefficients[1:]
    d = noise.denominator.coefficients[1:]
    log_determinant = transfer.whiten(rows, signals.known, signals.edges, c, d)
    exponent = log_determinant / (2 * signals.n_known)
    return float(np.exp(min(exponent, _LARGEST_EXPONENT)))


def row_norms(gram: Array) -> Array:
    """From the Gram matrix of the rows. None is 0."""
    return np.sqrt(gram.diagonal()) + _LEAST_NORM


def regress(rows: Array) -> tuple[Array, Array]:
    """The least-squares coefficients of the last row on the others, and the errors. By the scaled normal equations."""
    gram = rows @ rows.T
    norms = row_norms(gram)[:-1]
    normal = gram[:-1, :-1] / norms / norms[:, None]
    normal.flat[:: len(norms) + 1] += _RIDGE  # On the diagonal
    _, solution, failed = dposv(normal, gram[-1, :-1] / norms)
    if failed or not np.isfinite(solution).all():
        solution = np.zeros(len(norms))
    coefficients = solution / norms
    return coefficients, rows[-1] - coefficients @ rows[:-1]
