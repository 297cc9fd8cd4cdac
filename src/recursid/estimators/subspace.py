"""N4SID, CVA and MOESP, by calling SIPPY."""

import contextlib
import io
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice
from recursid.core.batch import BatchMethod, Innovations
from recursid.core.briefing import Briefing
from recursid.estimators.kalman import KalmanPredictor


class Subspace(BatchMethod):
    """Open-loop subspace identification, by SIPPY.

    Parameters
    ----------
    order : int
        The number of states, at most `horizon` × outputs.
    horizon : int
        The past and the future window. The input must excite all of it.
    weighting : {"n4sid", "cva", "moesp"}
        The method.
    direct : bool
        Estimate D.
    centre : bool
        Take out the means of u and y, and give them back as the model's biases. Without it the model has no constant
        term.
    sample_time : float
        The period, which the model carries.

    Examples
    --------
    >>> import recursid
    >>> u, e = np.random.default_rng(0).normal(size=(2, 1000))
    >>> y = 900 + recursid.ARMAX([0.8], [2.0], noise_gain=0.1).simulate(u, e)
    >>> Subspace(order=1, weighting="cva", centre=True).fit(u, y).model.poles.round(1)
    array([0.8])
    """

    method_names = ("n4sid", "cva", "moesp")
    _examples: ClassVar = {"cva": {"order": 2, "horizon": 6, "weighting": "cva"}}

    def __init__(
        self,
        order: int,
        horizon: int = 10,
        *,
        weighting: str = "n4sid",
        direct: bool = False,
        centre: bool = False,
        sample_time: float = 1.0,
    ) -> None:
        super().__init__(order, horizon, direct=direct, centre=centre, sample_time=sample_time)
        self.weighting = choice("weighting", weighting, self.method_names)

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        return super()._from_briefing(briefing).clone(weighting=briefing.method)

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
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
        """By SIPPY's own steps. Its `system_identification` would cap the order at the horizon, for any outputs."""
        from scipy.linalg import solve_discrete_are
        from sippy_unipi.OLSims_methods import SVD_weighted, algorithm_1, extracting_matrices

        if u.shape[1] == 0 or not (np.ptp(u, axis=0).all() and np.ptp(y, axis=0).all()):
            raise ValueError("u must have a channel, and every channel of u and y must vary: SIPPY rescales them")
        input_scale, output_scale = u.std(axis=0), y.std(axis=0)
        inputs, outputs, columns = (u / input_scale).T, (y / output_scale).T, len(y) - 2 * self.horizon + 1
        with contextlib.redirect_stdout(io.StringIO()):  # SIPPY prints its remarks.
            decomposition = SVD_weighted(outputs, inputs, self.horizon, len(outputs), self.weighting.upper())
            sizes = len(outputs), len(inputs), self.horizon, columns
            _, _, stacked, n, residuals = algorithm_1(
                outputs, inputs, *sizes, *decomposition, 0, self.order, self.direct
            )
            A, B, C, D = extracting_matrices(stacked, n)
        moments = residuals @ residuals.T / (columns - 1)
        Q, R, S = moments[:n, :n], moments[n:, n:], moments[:n, n:]
        try:  # SIPPY's `K_calc` solves the same equation, but keeps its solution to itself.
            P = solve_discrete_are(A.T, C.T, Q, R, s=S)
            covariance = C @ P @ C.T + R
            K = np.linalg.solve(covariance, (A @ P @ C.T + S).T).T
        except ValueError as error:
            raise RuntimeError(f"SIPPY found no Kalman gain: {error}") from None
        rows = output_scale[:, None]
        return Innovations(
            A, B / input_scale, rows * C, rows * D / input_scale, K / output_scale, rows * covariance * rows.T
        )
