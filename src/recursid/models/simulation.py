"""The free run of a model, and the states that it can start from."""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.models.matrices import Matrices


def free_run(model: Matrices, u: Array, errors: Array | None, state: Array) -> Array:
    drive = model.state_bias + u @ model.B.T
    outputs = model.output_bias + u @ model.D.T
    if errors is not None:
        drive += errors @ model.state_noise_gain.T
        outputs += errors @ model.noise_gain.T
    for row in drive:  # Each row is overwritten by the state at its sample.
        following = model.A.dot(state) + row
        row[:] = state
        state = following
    return outputs + drive @ model.C.T


def after_dead_time(u: Array, under_way: Array, delays: Integers) -> Array:
    """The inputs as they reach the plant. `under_way` has the earlier values of each in turn, oldest first."""
    arriving = u.copy()
    ends = np.cumsum(delays)
    for i in np.flatnonzero(delays):
        earlier = under_way[ends[i] - delays[i] : ends[i]]
        arriving[:, i] = np.append(earlier, u[:, i])[: len(u)]
    return arriving


def steady_state(model: Matrices, u: Array) -> Array:
    """The state that the constant input u keeps."""
    if (np.abs(np.linalg.eigvals(model.A) - 1) < 1e-9).any():
        raise ValueError('initial_state is "steady", but the model has a pole at 1 and no steady state; give past')
    return np.linalg.solve(np.eye(len(model.A)) - model.A, model.state_bias + model.B @ u).astype(float)


def state_after(model: Matrices, u: Array, y: Array) -> Array:
    """The best estimate of the state that follows the measured samples, when nothing is known of the first one.

    A Kalman filter carries its state as a linear function of the first, which least squares then finds (de Jong
    1991). A model without noise gains is taken to have white noise on its measurements.
    """
    order, A, F, H = len(model.A), model.A, model.state_noise_gain, model.noise_gain
    variances = np.sum(H**2, axis=1) + np.sum((model.C @ F) ** 2, axis=1)
    jitter = np.where(variances > 0, 1e-12 * variances, 1e-12 * variances.max() if variances.any() else 1.0)
    measurement = H @ H.T + np.diag(jitter)
    state, equations = np.eye(order, order + 1), []  # The last column is the part that is known.
    covariance = np.zeros((order, order))
    for _ in range(order):  # Any start will do that is not zero, which a noise model with an unstable inverse needs.
        covariance = A @ covariance @ A.T + F @ F.T
    for u_k, y_k in zip(u, y, strict=True):
        seen = ~np.isnan(y_k)
        C, error = model.C[seen], -model.C[seen] @ state
        error[:, -1] += (y_k - model.output_bias - model.D @ u_k)[seen]
        root = np.linalg.cholesky(C @ covariance @ C.T + measurement[np.ix_(seen, seen)])
        equations.append(np.linalg.solve(root, error))
        scaled_gain = np.linalg.solve(root, C @ covariance @ A.T + H[seen] @ F.T).T
        state = A @ state + scaled_gain @ equations[-1]
        state[:, -1] += model.state_bias + model.B @ u_k
        gain = np.linalg.solve(root.T, scaled_gain.T).T
        loop, noise = A - gain @ C, F - gain @ H[seen]
        covariance = loop @ covariance @ loop.T + noise @ noise.T + gain * jitter[seen] @ gain.T  # Joseph's form
    stacked = np.vstack(equations)
    norms = np.maximum(np.linalg.norm(stacked[:, :-1], axis=0), 1e-300)
    first = np.linalg.lstsq(stacked[:, :-1] / norms, -stacked[:, -1], rcond=None)[0] / norms
    return state[:, :-1] @ first + state[:, -1]
