"""The package nfoursid as a batch subspace method."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, complete_record, count, positive, square_root
from recursid._limits import check_memory
from recursid.bench.baselines.short_logs import shortened
from recursid.bench.peers.optional import imported, quiet
from recursid.estimators.kalman import KalmanPredictor
from recursid.models.forms import StateSpace


class NFourSID:
    """`horizon` is its `num_block_rows`, which a short log shortens.

    It gets standardised channels, and always estimates a direct term.
    """

    def __init__(self, order: int, horizon: int = 10, *, sample_time: float = 1.0) -> None:
        self._method = imported("nfoursid.nfoursid").NFourSID
        self.order = count("order", order, 1)
        self.horizon = count("horizon", horizon, 2)
        self.sample_time = positive("sample_time", sample_time)

    @staticmethod
    def skip(order: int, **settings: Any) -> str | None:
        return "it has no dynamics" if order == 0 else None

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        inputs, outputs = complete_record(u, y)
        samples, n_outputs = outputs.shape
        horizon = shortened(self.horizon, self.order, samples, inputs.shape[1], n_outputs)
        self._check_size(horizon, samples, inputs.shape[1], n_outputs)
        input_level, input_scale = _standard(inputs)
        output_level, output_scale = _standard(outputs)
        found, covariance = self._identify(
            (inputs - input_level) / input_scale, (outputs - output_level) / output_scale, horizon
        )
        root = square_root(covariance)  # Of the noise on the outputs, and then on the states
        rows = output_scale[:, None]
        B = found.b / input_scale
        D = rows * found.d / input_scale
        model = StateSpace(
            found.a,
            B,
            rows * found.c,
            D,
            state_noise_gain=root[n_outputs:],
            noise_gain=rows * root[:n_outputs],
            state_bias=-B @ input_level,
            output_bias=output_level - D @ input_level,
            sample_time=self.sample_time,
        )
        return KalmanPredictor(model, initial_covariance=1.0)  # As nfoursid's own filter starts

    def _check_size(self, horizon: int, samples: int, n_inputs: int, n_outputs: int) -> None:
        if self.order > horizon * n_outputs:
            raise ValueError(f"order must be at most horizon × outputs = {horizon * n_outputs}")
        needed = 2 * horizon * (1 + n_inputs + n_outputs)
        if samples < needed:
            raise ValueError(f"y has {samples} samples, but horizon {horizon} needs {needed}")
        check_memory(samples**2, samples=samples)  # It takes a full singular value decomposition.

    def _identify(self, u: Array, y: Array, horizon: int) -> tuple[Any, Array]:
        import pandas as pd

        frame = pd.DataFrame(np.hstack([y, u]))
        columns = list(frame.columns)
        with quiet():
            method = self._method(frame, columns[: y.shape[1]], columns[y.shape[1] :], num_block_rows=horizon)
            method.subspace_identification()
            return method.system_identification(rank=self.order)


def _standard(signal: Array) -> tuple[Array, Array]:
    """Each channel's mean and standard deviation. A constant one keeps its scale."""
    return signal.mean(axis=0), np.where(np.ptp(signal, axis=0) > 0, signal.std(axis=0), 1.0)
