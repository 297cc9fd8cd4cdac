"""SSARX (Jansson 2003): subspace identification that stays consistent in closed loop."""

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array
from recursid.estimators.kalman import KalmanPredictor
from recursid.estimators.subspace import BatchMethod


class SSARX(BatchMethod):
    """A long ARX model takes the future inputs and outputs out of the future; CVA then finds the state.

    `horizon` is the past, the future and the ARX order. The data are not centred. `direct` estimates D,
    which is consistent in closed loop only if u_k does not depend on y_k.
    """

    def fit(self, u: ArrayLike | None, y: ArrayLike) -> KalmanPredictor:
        """The steady-state Kalman predictor of the identified model, starting from a zero state."""
        inputs, outputs = self._training(u, y)
        n_inputs, horizon = inputs.shape[1], self.horizon
        joint = np.hstack([inputs, outputs])
        width, rows = joint.shape[1], len(joint) - horizon
        past = np.hstack([joint[lag : lag + rows] for lag in range(horizon)])  # Row t is the past of t + horizon.
        now_u, now_y = inputs[horizon:], outputs[horizon:]
        direct_u = now_u if self.direct else now_u[:, :0]

        markov = _regress(np.hstack([past, direct_u]), now_y)
        starts = rows - horizon + 1
        future = []
        for step in range(horizon):  # What is left depends on the past and on future innovations only.
            known = (horizon - step) * width
            regressors = np.hstack([past[step : step + starts, known:], direct_u[step : step + starts]])
            future.append(now_y[step : step + starts] - regressors @ markov[known:])

        past_basis, whiten = _orthonormal(past[:starts])
        future_basis, _ = _orthonormal(np.hstack(future))
        directions = np.linalg.svd(past_basis.T @ future_basis, full_matrices=False)[0]
        if directions.shape[1] < self.order:
            raise ValueError(f"order is {self.order}, but the data span only {directions.shape[1]} directions")
        x = past @ whiten @ directions[:, : self.order]

        regressors = np.hstack([x, direct_u])
        output = _regress(regressors, now_y)
        errors = now_y - regressors @ output
        transition = _regress(np.hstack([x, now_u, errors])[:-1], x[1:])
        A, B, K = np.hsplit(transition.T, [self.order, self.order + n_inputs])
        D = output[self.order :].T if self.direct else np.zeros((outputs.shape[1], n_inputs))
        return self._predictor(A, B, output[: self.order].T, D, K, errors.T @ errors / len(errors))


def _column_norms(matrix: Array) -> Array:
    norms = np.linalg.norm(matrix, axis=0)
    return np.where(norms > 0, norms, 1)


def _regress(regressors: Array, targets: Array) -> Array:
    norms = _column_norms(regressors)
    return np.linalg.lstsq(regressors / norms, targets, rcond=1e-10)[0] / norms[:, None]


def _orthonormal(matrix: Array) -> tuple[Array, Array]:
    """An orthonormal basis of the columns, and W with matrix @ W = basis."""
    norms = _column_norms(matrix)
    left, values, right = np.linalg.svd(matrix / norms, full_matrices=False)
    kept = values > 1e-10 * values[0]
    return left[:, kept], right[kept].T / values[kept] / norms[:, None]
