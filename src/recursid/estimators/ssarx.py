"""SSARX (Jansson 2003): subspace identification that stays consistent in closed loop."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array
from recursid.core.batch import BatchMethod, Innovations
from recursid.estimators.kalman import KalmanPredictor


class SSARX(BatchMethod):
    """Subspace identification that stays consistent in closed loop.

    A long ARX model takes the future inputs and outputs out of the future, and CVA then finds the state.

    Parameters
    ----------
    order : int
        The number of states, at most `horizon` × outputs.
    horizon : int
        The past and the future window. The input must excite all of it.
    direct : bool
        Estimate D. In closed loop that is consistent only if u_k does not depend on y_k.
    centre : bool
        Take out the means of u and y, and give them back as the model's biases. Without it the model has no constant
        term.
    sample_time : float
        The period, which the model carries.

    References
    ----------
    Jansson, 2003.

    Examples
    --------
    >>> import recursid
    >>> u, e = np.random.default_rng(0).normal(size=(2, 1000))
    >>> y = 900 + recursid.ARMAX([0.8], [2.0], noise_gain=0.1).simulate(u, e)
    >>> SSARX(order=1, centre=True).fit(u, y).model.poles.round(1)
    array([0.8])
    """

    method_names = ("ssarx",)
    _examples: ClassVar = {"ssarx": {"order": 2, "horizon": 6}}

    def fit(self, u: ArrayLike | None, y: ArrayLike) -> KalmanPredictor:
        """Identify a model from a record without gaps.

        Parameters
        ----------
        u : array_like, (samples, inputs) or (samples,)
            The inputs.
        y : array_like, (samples, outputs) or (samples,)
            The outputs.

        Returns
        -------
        KalmanPredictor
            The steady-state predictor of the model, which starts from a zero state.

        Warns
        -----
        DataWarning
            If the input is too plain for the horizon, or if the data have an offset and `centre` is off.
        """
        return KalmanPredictor(self._model(u, y))

    def _identify(self, u: Array, y: Array) -> Innovations:
        n_inputs, horizon = u.shape[1], self.horizon
        joint = np.hstack([u, y])
        width, rows = joint.shape[1], len(joint) - horizon
        past = np.hstack([joint[lag : lag + rows] for lag in range(horizon)])  # Row t is the past of t + horizon.
        now_u, now_y = u[horizon:], y[horizon:]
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
        D = output[self.order :].T if self.direct else np.zeros((y.shape[1], n_inputs))
        return Innovations(A, B, output[: self.order].T, D, K, errors.T @ errors / len(errors))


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
