"""Linear regression on signals in rows, whose errors may be coloured by a load."""

import numpy as np
from scipy.signal import lfilter

from recursid._arrays import Array
from recursid.kernels.adaptive.model.fits import MEMORIES

_ITERATIONS = 3  # Between the regression and its noise model
_TAIL = 4  # The degrees of freedom of the errors' Student distribution, so that a step of the load counts for little
_RIDGE = 1e-10  # On regressors of unit length


def lagged(signal: Array, pole: float) -> Array:
    return lfilter([0, 1 - pole], [1, -pole], signal)


def unexplained(targets: Array, regressors: Array) -> Array:
    unit = regressors / np.maximum(np.linalg.norm(regressors, axis=1, keepdims=True), np.finfo(float).tiny)
    gram = unit @ unit.T + _RIDGE * np.eye(len(unit))
    return targets - np.linalg.solve(gram, unit @ targets.T).T @ unit


def regression(columns: Array, target: Array, rows: np.ndarray, floor: float) -> tuple[Array, Array]:
    """The coefficients and a square root of their covariance, under coloured noise (Cochrane and Orcutt 1949).

    Only `rows` count. A fixed white noise of the deviation `floor` is added to the target.
    """
    signals = np.vstack([target, columns])
    signals[0] += floor * np.random.default_rng(0).standard_normal(len(target))
    held = signals[:, np.maximum.accumulate(np.where(rows, np.arange(len(rows)), 0))]
    poles = 1 - 1 / np.array([memory for memory in MEMORIES if memory < len(target) / 3])
    means = np.array([lagged(held, pole)[:, rows] for pole in poles])
    signals = signals[:, rows]
    whitened = signals
    trust = np.ones(signals.shape[1])
    for _ in range(_ITERATIONS):
        coefficients = _least_squares(trust * whitened[1:], trust * whitened[0])[0]
        to_error = np.append(1, -coefficients)
        past = to_error @ means
        weights = _least_squares(trust * past, trust * (to_error @ signals))[0]
        whitened = signals - np.tensordot(weights, means, 1)
        trust = _student_weights(to_error @ whitened, trust)
    coefficients, root = _least_squares(trust * np.vstack([whitened[1:], past]), trust * whitened[0])
    return coefficients[: len(columns)], root[: len(columns)]


def _student_weights(errors: Array, earlier: Array) -> Array:
    """Their square roots, by one step of iteratively reweighted least squares."""
    variance = np.mean((earlier * errors) ** 2)
    return np.sqrt((_TAIL + 1) / (_TAIL + errors**2 / variance))


def _least_squares(regressors: Array, target: Array) -> tuple[Array, Array]:
    lengths = np.linalg.norm(regressors, axis=1)
    scales = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
    unit = scales[:, None] * regressors
    eigenvalues, vectors = np.linalg.eigh(unit @ unit.T)
    root = scales[:, None] * vectors / np.sqrt(np.maximum(eigenvalues, 0) + _RIDGE)
    coefficients = root @ (root.T @ (regressors @ target))
    errors = target - coefficients @ regressors
    return coefficients, np.sqrt(errors @ errors / (len(target) - len(regressors))) * root
