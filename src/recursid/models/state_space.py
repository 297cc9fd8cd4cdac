"""The state-space model (1) of Grøtli, Haring and Fossøy (2025)."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, matrix, positive, signal, square_root, vector

if TYPE_CHECKING:
    from recursid.models.armax import ARMAX


class StateSpace:
    """x[k+1] = f + A x + B u + Fe e and y = h + C x + D u + He e, with e white and of unit covariance.

    `state_noise_gain` is Fe, `noise_gain` is He, `state_bias` is f and `output_bias` is h.
    Whatever is left out is zero.

    >>> StateSpace(A=0.5, B=1, C=1).simulate([1, 1, 1]).ravel()
    array([0. , 1. , 1.5])
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike | None,
        C: ArrayLike,
        D: ArrayLike | None = None,
        *,
        state_noise_gain: ArrayLike | None = None,
        noise_gain: ArrayLike | None = None,
        state_bias: ArrayLike | None = None,
        output_bias: ArrayLike | None = None,
        sample_time: float = 1.0,
    ) -> None:
        self.order = len(matrix("A", A))
        self.A = matrix("A", A, self.order, self.order)
        self.C = matrix("C", C, None, self.order)
        self.n_outputs = count("C's number of rows", len(self.C), 1)
        self.n_inputs = matrix("D", D).shape[1] if B is None else matrix("B", B).shape[1]
        self.n_errors = max(
            matrix("state_noise_gain", state_noise_gain).shape[1], matrix("noise_gain", noise_gain).shape[1]
        )
        self.B = matrix("B", B, self.order, self.n_inputs)
        self.D = matrix("D", D, self.n_outputs, self.n_inputs)
        self.state_noise_gain = matrix("state_noise_gain", state_noise_gain, self.order, self.n_errors)
        self.noise_gain = matrix("noise_gain", noise_gain, self.n_outputs, self.n_errors)
        self.state_bias = vector("state_bias", state_bias, self.order)
        self.output_bias = vector("output_bias", output_bias, self.n_outputs)
        self.sample_time = positive("sample_time", sample_time)

    def __repr__(self) -> str:
        return f"StateSpace(order={self.order}, n_inputs={self.n_inputs}, n_outputs={self.n_outputs})"

    def __deepcopy__(self, memo: dict[int, Any]) -> "StateSpace":
        """Ten times quicker than the default, which matters for a plant with one model for each sample."""
        twin = object.__new__(type(self))
        for name, value in vars(self).items():
            setattr(twin, name, value.copy() if isinstance(value, np.ndarray) else value)
        return twin

    @property
    def poles(self) -> np.ndarray:
        return np.linalg.eigvals(self.A)

    def simulate(
        self, u: ArrayLike | None, errors: ArrayLike | None = None, initial_state: ArrayLike | None = None
    ) -> Array:
        """The free-run output, (samples, outputs). Without `errors` it is free of noise."""
        noise = None if errors is None else signal("errors", errors, self.n_errors)
        inputs = signal("u", u, self.n_inputs, 0 if noise is None else len(noise))
        drive = self.state_bias + inputs @ self.B.T
        outputs = self.output_bias + inputs @ self.D.T
        if noise is not None:
            if len(noise) != len(inputs):
                raise ValueError(f"errors has {len(noise)} samples but u has {len(inputs)}")
            drive += noise @ self.state_noise_gain.T
            outputs += noise @ self.noise_gain.T
        state = vector("initial_state", initial_state, self.order)
        for row in drive:  # Each row is overwritten by the state at its sample.
            following = self.A.dot(state) + row
            row[:] = state
            state = following
        return outputs + drive @ self.C.T

    def impulse_response(self, samples: int) -> Array:
        """The Markov parameters (27), as (samples, outputs, inputs)."""
        return markov_parameters(self, self.B, self.D, count("samples", samples, 1))

    def frequency_response(self, frequencies: ArrayLike) -> np.ndarray:
        """The complex gain, (frequencies, outputs, inputs), at frequencies in radians per unit of time."""
        z = np.exp(1j * np.atleast_1d(frequencies) * self.sample_time)[:, None, None]
        return self.C @ np.linalg.solve(z * np.eye(self.order) - self.A, self.B) + self.D

    def to_state_space(self) -> "StateSpace":
        return self

    def to_armax(self) -> "ARMAX":
        """The ARMAX model of smallest degree with the same output (Lemmas 1 and 9)."""
        from recursid.models.conversions import to_armax

        return to_armax(self)

    def to_control(self) -> Any:
        """The path from u to y as a `control.StateSpace`. Biases and noise have no place there."""
        import control

        return control.ss(self.A, self.B, self.C, self.D, self.sample_time)

    def to_scipy(self) -> Any:
        """The path from u to y as a discrete `scipy.signal.StateSpace`."""
        import scipy.signal

        return scipy.signal.StateSpace(self.A, self.B, self.C, self.D, dt=self.sample_time)


def markov_parameters(model: StateSpace, state_gain: Array, direct_gain: Array, samples: int) -> Array:
    """M_0 … M_(samples-1) of (27) or (28)."""
    blocks = [direct_gain]
    for _ in range(samples - 1):
        blocks.append(model.C @ state_gain)
        state_gain = model.A @ state_gain
    return np.array(blocks)


def innovation_form(
    A: Array, B: Array, C: Array, D: Array, K: Array, covariance: Array, sample_time: float
) -> StateSpace:
    """The model with Kalman gain K and the given covariance of the innovations."""
    root = square_root(covariance)
    return StateSpace(A, B, C, D, state_noise_gain=K @ root, noise_gain=root, sample_time=sample_time)
