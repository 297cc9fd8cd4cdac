"""Which past samples an outside regression is given, and the model that its coefficients stand for."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array, count, square_root
from recursid.models.forms import ARMAX


@dataclass(frozen=True)
class Lags:
    """A regressor has 1, then the lags of y, of u and of the residuals. Each is oldest first, as in an ARMAX."""

    n_inputs: int
    n_outputs: int
    outputs: int
    inputs: int
    delay: int  # The first lag of u
    residuals: int

    @property
    def size(self) -> int:
        return 1 + (self.outputs + self.residuals) * self.n_outputs + self.inputs * self.n_inputs

    def model(self, coefficients: Array, covariance: Array, sample_time: float) -> ARMAX:
        """From a row of coefficients for each output, and the covariance of the residuals."""
        ends = np.cumsum([1, self.outputs * self.n_outputs, self.inputs * self.n_inputs])
        bias, past_outputs, past_inputs, past_residuals = np.hsplit(coefficients, ends)
        direct = np.zeros((self.n_outputs, self.n_inputs))
        if self.delay == 0 and self.inputs:
            past_inputs, direct = np.hsplit(past_inputs, [past_inputs.shape[1] - self.n_inputs])
        root = square_root(covariance)
        past_noise = past_residuals @ np.kron(np.eye(self.residuals), root)
        dead_time = max(self.delay - 1, 0)
        return ARMAX(past_outputs, past_inputs, direct, past_noise, root, bias[:, 0], sample_time, delay=dead_time)


def checked_lags(
    n_inputs: int, n_outputs: int, output_lags: int, input_lags: int, delay: int, extra_lags: int, noise_lags: int = 0
) -> Lags:
    """With `extra_lags` more of both y and u. A long ARX model makes up for the noise model that it lacks."""
    extra = count("extra_lags", extra_lags, 0)
    return Lags(
        n_inputs=count("n_inputs", n_inputs, 0),
        n_outputs=count("n_outputs", n_outputs, 1),
        outputs=count("output_lags", output_lags, 0) + extra,
        inputs=count("input_lags", input_lags, 0) + extra,
        delay=count("delay", delay, 0),
        residuals=count("noise_lags", noise_lags, 0),
    )
