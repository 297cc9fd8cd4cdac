"""Literal, dense statements of the methods. The tests and the benchmarks hold the kernels against them."""

import numpy as np
from scipy.linalg import block_diag


def regressors(u, y, degree):
    """[1, Y, U, u] of (11) for the samples from `degree` on."""
    rows = len(y) - degree
    lagged = [signal[lag : lag + rows] for signal in (y, u) for lag in range(degree)]
    return np.hstack([np.ones((rows, 1)), *lagged, u[degree:]])


def transition(n_parameters, n_past_errors, n_errors):
    """Q^ζ and Q^e of (16)."""
    n = n_parameters + n_past_errors
    fresh = np.eye(n, n_errors, n_errors - n) if n_past_errors else np.zeros((n, n_errors))
    return block_diag(np.eye(n_parameters), np.eye(n_past_errors, k=n_errors)), fresh


def lemma_7(u, y, degree, GE, Ge, forgetting, P):
    """(18)-(20) as printed. Returns the predictions, their covariances, and the last ζ and P."""
    n_outputs, rows = y.shape[1], regressors(u, y, degree)
    n = rows.shape[1] * n_outputs
    Q, Qe = transition(n, GE.shape[1], Ge.shape[1])
    zeta, identity, cross, noise = np.zeros(len(Q)), np.eye(n_outputs), Qe @ Ge.T, Ge @ Ge.T
    G = np.hstack([np.zeros((n_outputs, n)), GE])
    means, covariances = np.full(y.shape, np.nan), np.full((*y.shape, n_outputs), np.nan)
    for k, row in enumerate(rows, degree):
        G[:, :n] = (row[None, :, None] * identity[:, None, :]).reshape(n_outputs, n)
        means[k], covariances[k] = G @ zeta, G @ P @ G.T + noise
        K = (Q @ P @ G.T + cross) @ np.linalg.inv(covariances[k])
        zeta = Q @ zeta + K @ (y[k] - means[k])
        closed, driven = Q - K @ G, Qe - K @ Ge
        P = (closed @ P @ closed.T + driven @ driven.T) / forgetting
    return means, covariances, zeta, P


def problem_17(u, y, degree, GE, Ge, forgetting, P, zeta_0):
    """The parameters that solve (17), as one least-norm problem in ζ_0 and all errors."""
    n_outputs, n_errors = Ge.shape
    rows = regressors(u, y, degree)
    samples, n = len(rows), rows.shape[1] * n_outputs
    constraints = np.zeros((samples * n_outputs, n + (samples + degree) * n_errors))
    for k, row in enumerate(rows):
        own = constraints[k * n_outputs : (k + 1) * n_outputs]
        own[:, :n] = np.kron(row, np.eye(n_outputs))
        own[:, n + k * n_errors : n + (k + degree + 1) * n_errors] = np.hstack([GE, Ge])
    spreads = np.repeat(forgetting ** (np.arange(samples) / 2), n_errors)  # Weights relative to the prior's.
    root = block_diag(np.linalg.cholesky(P), np.diag(spreads))
    mean = np.concatenate([zeta_0, np.zeros(samples * n_errors)])
    whitened = np.linalg.lstsq(constraints @ root, y[degree:].ravel() - constraints @ mean, rcond=None)[0]
    return (mean + root @ whitened)[:n]


def weighted_least_squares(X, y, forgetting, P, mean=None):
    """The minimiser of Carlsson's (7) with the prior, and its P."""
    weights = forgetting ** np.arange(len(y) - 1, -1, -1)
    prior = forgetting ** len(y) * np.linalg.inv(P)
    covariance = np.linalg.inv(prior + X.T * weights @ X)
    return covariance @ (X.T * weights @ y + (0 if mean is None else prior @ mean)), covariance


def rpbsid(u, y, order, past, forgetting, regularization):
    """The three recursions of RPBSID. Returns the predictions and A, B, C, D, K."""
    n_inputs, n_outputs = u.shape[1], y.shape[1]
    width = n_inputs + n_outputs

    def stage(targets, n):
        return [np.zeros((targets, n)), np.eye(n) / regularization]

    def regress(stage, regressor, target):
        theta, P = stage
        gain = P @ regressor
        total = forgetting + regressor @ gain
        stage[0] = theta + np.outer(target - theta @ regressor, gain / total)
        stage[1] = (P - np.outer(gain, gain) / total) / forgetting

    varx, output = stage(n_outputs, past * width + n_inputs), stage(n_outputs, order + n_inputs)
    state = stage(order, order + width)
    padded = np.vstack([np.zeros((past, width)), np.hstack([u, y])])
    predictions, following, previous = np.zeros(y.shape), np.zeros(order), None
    for k in range(len(y)):
        predictions[k] = output[0] @ np.concatenate([following, u[k]])
        z = padded[k : k + past].ravel()
        if k >= past - 1:
            regress(varx, np.concatenate([z, u[k]]), y[k])
        if k >= 3 * past - 1:
            blocks = range(-(-order // n_outputs))
            x = np.concatenate([varx[0][:, : (past - i) * width] @ z[i * width :] for i in blocks])[:order]
            if k >= 3 * past:
                regress(output, previous, y[k - 1])
                regress(state, np.concatenate([previous, y[k - 1] - output[0] @ previous]), x)
            previous = np.concatenate([x, u[k]])
            following = state[0] @ np.concatenate([previous, y[k] - output[0] @ previous])
    A, B, K = np.hsplit(state[0], [order, order + n_inputs])
    return predictions, (A, B, *np.hsplit(output[0], [order]), K)
