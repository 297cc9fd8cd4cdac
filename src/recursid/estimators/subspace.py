"""N4SID, CVA and MOESP, by calling SIPPY."""

import contextlib
import io

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice, complete_record, count, flag, positive
from recursid.estimators.kalman import KalmanPredictor
from recursid.models.state_space import innovation_form


class BatchMethod:
    """A method that sees the training samples at once and returns a predictor."""

    def __init__(self, order: int, horizon: int = 10, *, direct: bool = False, sample_time: float = 1.0) -> None:
        self.order, self.horizon = count("order", order, 1), count("horizon", horizon, 2)
        self.direct, self.sample_time = flag("direct", direct), positive("sample_time", sample_time)

    def _training(self, u: ArrayLike | None, y: ArrayLike) -> tuple[Array, Array]:
        inputs, outputs = complete_record(u, y)
        if self.order > self.horizon * outputs.shape[1]:
            raise ValueError(f"order must be at most horizon × outputs = {self.horizon * outputs.shape[1]}")
        needed = self.horizon * (2 + 2 * inputs.shape[1] + outputs.shape[1])
        if len(outputs) < needed:
            raise ValueError(f"y has {len(outputs)} samples, but horizon {self.horizon} needs {needed}")
        return inputs, outputs

    def _predictor(self, A: Array, B: Array, C: Array, D: Array, K: Array, covariance: Array) -> KalmanPredictor:
        return KalmanPredictor(innovation_form(A, B, C, D, K, covariance, self.sample_time))


class Subspace(BatchMethod):
    """Open-loop subspace identification. `weighting` is "n4sid", "cva" or "moesp".

    The data are not centred, and the input must excite the whole horizon. `direct` estimates D.
    """

    def __init__(
        self, order: int, horizon: int = 10, *, weighting: str = "n4sid", direct: bool = False, sample_time: float = 1.0
    ) -> None:
        super().__init__(order, horizon, direct=direct, sample_time=sample_time)
        self.weighting = choice("weighting", weighting, ("n4sid", "cva", "moesp"))

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        """The steady-state Kalman predictor of the identified model, starting from a zero state."""
        from scipy.linalg import solve_discrete_are
        from sippy_unipi import system_identification

        inputs, outputs = self._training(u, y)
        if inputs.shape[1] == 0 or not (inputs.std(axis=0).all() and outputs.std(axis=0).all()):
            raise ValueError("u must have a channel, and every channel of u and y must vary: SIPPY rescales them")
        with contextlib.redirect_stdout(io.StringIO()) as printed:  # SIPPY prints where it should raise.
            try:
                found = system_identification(
                    outputs.T,
                    inputs.T,
                    self.weighting.upper(),
                    SS_f=self.horizon,
                    SS_fixed_order=self.order,
                    SS_D_required=self.direct,
                )
            except SystemExit as stop:
                raise RuntimeError(f"SIPPY stopped: {stop}") from None
        if np.size(found.K) == 0:
            raise RuntimeError(f"SIPPY found no Kalman gain: {printed.getvalue().strip()}")
        scale = outputs.std(axis=0)  # Q, R and S are in units where each output has unit variance.
        C = found.C / scale[:, None]
        state_error = solve_discrete_are(found.A.T, C.T, found.Q, found.R, s=found.S)
        covariance = (C @ state_error @ C.T + found.R) * np.outer(scale, scale)
        return self._predictor(found.A, found.B, found.C, found.D, found.K, covariance)
