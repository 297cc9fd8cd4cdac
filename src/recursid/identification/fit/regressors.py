"""The terms that enter the model linearly, each as a row over the samples, and least squares on such rows.

An unstable plant cannot be simulated. Its error y - G u is therefore taken through the all-pass filter that mirrors the
unstable pole, as the Kalman predictor does (Forssell and Ljung 2000). The rows of the unstable group are then those of
a stable one, and `mirrored` filters all the others.
"""

from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.signal import lfilter

from recursid._arrays import Array, Integers
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, NoiseModel, Path, Start, Structure
from recursid.kernels.numerics import transfer, whitening

_RIDGE = 1e-13  # Just over round-off, so that equal rows do not stop Cholesky's method
_LEAST_NORM = 1e-100  # Stands in for that of a row of zeros. Its square does not underflow.
_LARGEST_EXPONENT = 100  # Keeps a hopeless noise model from overflowing


def acting_input(signals: Signals, path: Path) -> Array:
    """After the actuator, and less what it is at rest under the record's first input."""
    u = signals.u[path.input]
    if not path.has_actuator:
        return u
    return path.actuator.acting(u, signals.edges) - path.actuator.at_rest


def path_rows(signals: Signals, group: Group, path: Path, numerators: Array | None = None) -> Array:
    """The path's response under each of the `numerators`. By default those are the powers of s."""
    if numerators is None:
        numerators = _powers(path.terms)
    if group.denominator.unstable:
        numerators = -np.exp(group.denominator.growth) * numerators  # The all-pass filter's gain at rest
    sections = group.denominator.mirrored_sections
    return transfer.respond(acting_input(signals, path), signals.edges, sections, numerators, float(path.dead_time))


def state_rows(group: Group, edges: Integers, start: Start) -> Array:
    """For each segment, rows that span the responses to any initial state, together with a constant."""
    if group.order == 0:
        return np.zeros((0, edges[-1]))
    step, ends = _unit_step(int(max(edges[1:] - edges[:-1])))
    held = min(path.dead_time for path in group.paths) if start.is_held else 0
    own = transfer.respond(step, ends, group.denominator.mirrored_sections, _powers(group.order), float(held))[:, 1:]
    if not group.denominator.integrators:
        own[0] -= 1  # So that it dies out, and leaves the offset alone
    if len(edges) == 2:
        return own

    rows = np.zeros((len(edges) - 1, group.order, edges[-1]))
    for segment, (first, end) in enumerate(pairwise(edges)):
        rows[segment, :, first:end] = own[:, : end - first]
    return rows.reshape(-1, edges[-1])


def offset_rows(structure: Structure, edges: Integers) -> Array:
    """A constant, and one for each later segment if that has an offset of its own."""
    own_offsets = structure.integrates or structure.start.has_own_offset
    rows = np.zeros((len(edges) - 1 if own_offsets else 1, edges[-1]))
    rows[0] = 1
    for segment in range(1, len(rows)):
        rows[segment, edges[segment] : edges[segment + 1]] = 1
    return rows


def group_rows(signals: Signals, group: Group, start: Start) -> Array:
    """Those of each path, and then those of the initial state. They are kept for a while, so do not change them."""
    key = group, start
    rows = signals.recent_rows.pop(key, None)
    if rows is None:
        blocks = [path_rows(signals, group, path) for path in group.paths]
        if start != Start.AT_REST:
            blocks.append(state_rows(group, signals.edges, start))
        rows = np.concatenate(blocks)
    signals.recent_rows[key] = rows
    if len(signals.recent_rows) > len(signals.u) + 1:
        del signals.recent_rows[next(iter(signals.recent_rows))]
    return rows


def group_output(signals: Signals, group: Group, start: Start, coefficients: Array) -> Array:
    """`coefficients @ group_rows(...)`, with less work."""
    output = np.zeros(signals.samples)
    first = 0
    for path in group.paths:
        output += path_rows(signals, group, path, coefficients[None, first : first + path.terms])[0]
        first += path.terms
    if start != Start.AT_REST:
        output += coefficients[first:] @ state_rows(group, signals.edges, start)
    return output


def mirrored(rows: Array, growth: float, edges: Integers) -> Array:
    """Through (1 - p q⁻¹) / (1 - q⁻¹ / p), where p is the unstable pole. Each segment starts at rest."""
    if growth == 0:
        return rows
    pole = np.exp(growth)
    filtered = np.empty_like(rows)
    for first, end in pairwise(edges):
        level = rows[..., first : first + 1]
        filtered[..., first:end] = lfilter([1, -pole], [1, -1 / pole], rows[..., first:end] - level) - pole * level
    return filtered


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
    log_determinant = whitening.whiten(rows, signals.known, signals.edges, c, d)
    exponent = log_determinant / (2 * signals.n_known)
    return float(np.exp(min(exponent, _LARGEST_EXPONENT)))


def row_norms(gram: Array) -> Array:
    """From the Gram matrix of the rows. None is 0."""
    return np.sqrt(gram.diagonal()) + _LEAST_NORM


def solve_normal(gram: Array, right: Array) -> Array:
    """gram⁻¹ right, with the rows scaled alike. `right` has a column for each problem."""
    norms = row_norms(gram)[:, None]
    normal = gram / norms / norms.T
    normal.flat[:: len(norms) + 1] += _RIDGE  # On the diagonal
    _, solution, failed = dposv(normal, right / norms)
    if failed or not np.isfinite(solution).all():
        return np.zeros(right.shape)
    return solution / norms


def regress(rows: Array) -> tuple[Array, Array]:
    """The least-squares coefficients of the last row on the others, and the errors."""
    gram = rows @ rows.T
    coefficients = solve_normal(gram[:-1, :-1], gram[:-1, -1:])[:, 0]
    return coefficients, rows[-1] - coefficients @ rows[:-1]


@cache
def _powers(count: int) -> Array:
    """The numerators 1, s, s², …"""
    return np.eye(count)


@lru_cache(maxsize=1)
def _unit_step(samples: int) -> tuple[Array, Integers]:
    """After one sample of rest, and its edges."""
    return np.minimum(np.arange(samples + 1.0), 1), np.array([0, samples + 1])
