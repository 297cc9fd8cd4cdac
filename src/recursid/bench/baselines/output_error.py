"""A multi-start output-error fit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from recursid._arrays import Array, count, flag, positive, record
from recursid.bench.baselines.lag_chain import OutputFit, fit_output
from recursid.bench.experiments.logs import interpolated
from recursid.estimators.kalman import KalmanPredictor
from recursid.models.forms import StateSpace

_WIDE_PRIOR = 100  # The variance of the predictor's initial state, over that of the output


class OutputError:
    """The stable model that simulates each output best, from five starts. It has no noise model.

    Each output has `degree` poles, but no more than `most_poles`. Gaps in y are left out.
    """

    takes_gaps = True

    def __init__(self, degree: int, most_poles: int = 6, direct: bool = False, sample_time: float = 1.0) -> None:
        self.degree = min(count("degree", degree, 1), count("most_poles", most_poles, 1))
        self.direct = flag("direct", direct)
        self.sample_time = positive("sample_time", sample_time)

    @staticmethod
    def skip(degree: int, n_inputs: int = 1, **settings: Any) -> str | None:
        return "it has no dynamics from an input" if degree == 0 or n_inputs == 0 else None

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        inputs, outputs = record(u, y)
        if inputs.shape[1] == 0:
            raise ValueError("u must have a channel")
        inputs = interpolated(inputs)
        level = inputs.mean(axis=0)
        fits = [self._fit_output(inputs - level, output) for output in outputs.T]
        model = _joined(fits, level, self.sample_time)
        return KalmanPredictor(model, initial_covariance=_WIDE_PRIOR * np.nanvar(outputs, axis=0).max())

    def _fit_output(self, u: Array, y: Array) -> OutputFit:
        return fit_output(u, y, self.degree, self.direct)


def _joined(fits: list[OutputFit], input_level: Array, sample_time: float) -> StateSpace:
    """Each output in the dual of its chain, where all inputs share the states."""
    chains = [fit.chain.matrices() for fit in fits]
    A = block_diag(*(transition.T for transition, _ in chains))
    B = np.vstack([fit.gains.T for fit in fits])
    C = block_diag(*(entry for _, entry in chains))
    D = np.array([fit.direct for fit in fits])

    sizes = np.linalg.norm(C, axis=1).repeat([len(entry) for _, entry in chains])  # For states in the units of y
    B = B * sizes[:, None]
    return StateSpace(
        A,
        B,
        C / sizes,
        D,
        noise_gain=np.diag([fit.errors.std() for fit in fits]),
        state_bias=-B @ input_level,
        output_bias=np.array([fit.level for fit in fits]) - D @ input_level,
        sample_time=sample_time,
    )
