"""The ARMAX model (4) of Grøtli, Haring and Fossøy (2025)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, matrix, positive, vector
from recursid.models.state_space import StateSpace


class ARMAX:
    """y = g + GY Y + GU U + Gu u + GE E + Ge e, where capitals stack the last samples, oldest first.

    In that order the arguments are `bias`, `past_output_gain`, `past_input_gain`, `input_gain`,
    `past_noise_gain` and `noise_gain`. The past gains may span different numbers of samples: the
    shorter ones are padded with zeros on the old side. `input_gain` and `noise_gain` give the numbers
    of inputs and errors; without them there is one of each kind whose past gain is given.

    >>> ARMAX(past_output_gain=[0.5], past_input_gain=[2.0, 0.0]).impulse_response(4).ravel()
    array([0., 0., 2., 1.])
    """

    def __init__(
        self,
        past_output_gain: ArrayLike,
        past_input_gain: ArrayLike | None = None,
        input_gain: ArrayLike | None = None,
        past_noise_gain: ArrayLike | None = None,
        noise_gain: ArrayLike | None = None,
        bias: ArrayLike | None = None,
        sample_time: float = 1.0,
    ) -> None:
        outputs = matrix("past_output_gain", past_output_gain)
        rows = self.n_outputs = count("past_output_gain's number of rows", len(outputs), 1)
        inputs = matrix("past_input_gain", past_input_gain, rows)
        errors = matrix("past_noise_gain", past_noise_gain, rows)
        self.input_gain = _present_gain("input_gain", input_gain, inputs)
        self.noise_gain = _present_gain("noise_gain", noise_gain, errors)
        self.n_inputs, self.n_errors = self.input_gain.shape[1], self.noise_gain.shape[1]
        self.degree = max(
            _lags("past_output_gain", outputs, rows),
            _lags("past_input_gain", inputs, self.n_inputs),
            _lags("past_noise_gain", errors, self.n_errors),
        )
        self.past_output_gain = _padded(outputs, self.degree * rows)
        self.past_input_gain = _padded(inputs, self.degree * self.n_inputs)
        self.past_noise_gain = _padded(errors, self.degree * self.n_errors)
        self.bias = vector("bias", bias, rows)
        self.sample_time = positive("sample_time", sample_time)

    def __repr__(self) -> str:
        return f"ARMAX(degree={self.degree}, n_inputs={self.n_inputs}, n_outputs={self.n_outputs})"

    @property
    def parameters(self) -> Array:
        """ξ of (9): g, then GY, GU and Gu, column by column."""
        gains = [self.bias[:, None], self.past_output_gain, self.past_input_gain, self.input_gain]
        return np.hstack(gains).ravel(order="F")

    @property
    def poles(self) -> np.ndarray:
        return self.to_state_space().poles

    def to_armax(self) -> "ARMAX":
        return self

    def to_state_space(self) -> StateSpace:
        """The realisation of Remark 2."""
        from recursid.models.conversions import to_state_space

        return to_state_space(self)

    def simulate(
        self, u: ArrayLike | None, errors: ArrayLike | None = None, initial_state: ArrayLike | None = None
    ) -> Array:
        """The free-run output, with `initial_state` in the coordinates of `to_state_space`.

        By default every signal is zero before the first sample.
        """
        model = self.to_state_space()
        if initial_state is None:
            initial_state = np.zeros(model.order)
            for _ in range(self.degree):  # The state is the next outputs under the bias alone.
                initial_state = model.A @ initial_state + model.state_bias
        return model.simulate(u, errors, initial_state)

    def impulse_response(self, samples: int) -> Array:
        return self.to_state_space().impulse_response(samples)

    def frequency_response(self, frequencies: ArrayLike) -> np.ndarray:
        return self.to_state_space().frequency_response(frequencies)

    def to_control(self) -> Any:
        return self.to_state_space().to_control()

    def to_scipy(self) -> Any:
        return self.to_state_space().to_scipy()


def from_coefficients(
    coefficients: Array, degree: int, n_inputs: int, past_noise_gain: Array, noise_gain: Array, sample_time: float
) -> ARMAX:
    """The model whose [g GY GU Gu] is `coefficients`. One column short means that g is absent."""
    outputs, inputs = degree * len(coefficients), degree * n_inputs
    padded = _padded(coefficients, 1 + outputs + inputs + n_inputs)
    bias, past_outputs, past_inputs, direct = np.hsplit(padded, np.cumsum([1, outputs, inputs]))
    return ARMAX(past_outputs, past_inputs, direct, past_noise_gain, noise_gain, bias[:, 0], sample_time)


def _present_gain(name: str, value: ArrayLike | None, past: Array) -> Array:
    return matrix(name, value, len(past), min(past.shape[1], 1) if value is None else None)


def _lags(name: str, gain: Array, channels: int) -> int:
    columns = gain.shape[1]
    if columns and (channels == 0 or columns % channels):
        raise ValueError(f"{name} has {columns} columns, which is no multiple of its {channels} channels")
    return columns // channels if columns else 0


def _padded(gain: Array, columns: int) -> Array:
    return np.hstack([np.zeros((len(gain), columns - gain.shape[1])), gain])
