"""The two forms of a linear model in Grøtli, Haring and Fossøy (2025). Each converts to the other."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, Integers, count, delays, matrix, positive, square_root, vector
from recursid._limits import check_memory
from recursid.models.conversions import Gains, to_gains, to_matrices
from recursid.models.matrices import Matrices
from recursid.models.responses import Model

_PROBED = np.geomspace(1e-5, 1, 6)  # Radians a sample, at which a conversion is checked,
_MOST_LOST = 1e-3  # and the share by which it may change the response there.


class StateSpace(Model):
    """x[k+1] = f + A x + B u + Fe e and y = h + C x + D u + He e, with e white and of unit covariance: the paper's (1).

    Whatever is left out is zero. A flat list is one row.

    Parameters
    ----------
    A : array_like, (order, order)
        The state matrix.
    B : array_like, (order, inputs)
        The input matrix, or None.
    C : array_like, (outputs, order)
        The output matrix.
    D : array_like, (outputs, inputs), optional
        The direct term.
    state_noise_gain : array_like, (order, errors), optional
        Fe.
    noise_gain : array_like, (outputs, errors), optional
        He.
    state_bias : array_like, (order,), optional
        f.
    output_bias : array_like, (outputs,), optional
        h.
    sample_time : float
        The period.
    delay : int or array_like, (inputs,)
        Dead time in samples, by which each input comes late. Responses, simulations and exports include it, and the
        matrices, `order` and `poles` do not.

    Examples
    --------
    >>> StateSpace(A=0.5, B=1, C=1).simulate([1, 1, 1], squeeze=True)
    array([0. , 1. , 1.5])
    """

    delay: Any = 0  # For a pickle that was made without it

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
        delay: ArrayLike = 0,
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
        self.delay = delays(delay, self.n_inputs)

    def __repr__(self) -> str:
        return f"StateSpace(order={self.order}, {_channels(self)})"

    def __deepcopy__(self, memo: dict[int, Any]) -> "StateSpace":
        """Ten times quicker than the default, which matters for a plant with one model for each sample."""
        twin = object.__new__(type(self))
        for name, value in vars(self).items():
            setattr(twin, name, value.copy() if isinstance(value, np.ndarray) else value)
        return twin

    @property
    def _delays(self) -> Integers:
        """A user's subclass may have put a number of its own in `delay`, and have built that into A."""
        return self.delay if isinstance(self.delay, np.ndarray) else np.zeros(self.n_inputs, np.int64)

    def _prompt_matrices(self) -> Matrices:
        return Matrices(*(getattr(self, name) for name in Matrices._fields))

    def to_state_space(self) -> "StateSpace":
        """The model itself, or if it has dead time, the same with a further state for each sample of that."""
        if not self._delays.any():
            return self
        return StateSpace(**self._matrices()._asdict(), sample_time=self.sample_time)

    def to_armax(self) -> "ARMAX":
        """The ARMAX model of smallest degree with the same output (Lemmas 1 and 9).

        It warns if the polynomials cannot hold the model, as with many slow poles.
        """
        armax = self._as_armax()
        own, converted = (model.frequency_response(_PROBED / self.sample_time) for model in (self, armax))
        if np.linalg.norm(converted - own) > _MOST_LOST * np.linalg.norm(own):
            text = "the polynomials of an ARMAX cannot hold this model, and their response differs; keep the StateSpace"
            warnings.warn(text, RuntimeWarning, stacklevel=2)
        return armax

    def _as_armax(self) -> "ARMAX":
        return ARMAX(**to_gains(self._prompt_matrices())._asdict(), sample_time=self.sample_time, delay=self._delays)


class ARMAX(Model):
    """y = g + GY Y + GU U + Gu u + GE E + Ge e, where capitals stack the last samples, oldest first: the paper's (4).

    The past gains may span different numbers of samples: the shorter ones are padded with zeros on the old side.
    Whatever is left out is zero. A flat list is one row.

    Parameters
    ----------
    past_output_gain : array_like, (outputs, degree × outputs)
        GY.
    past_input_gain : array_like, (outputs, degree × inputs), optional
        GU.
    input_gain : array_like, (outputs, inputs), optional
        Gu, which gives the number of inputs. Without it there is one if GU is given.
    past_noise_gain : array_like, (outputs, degree × errors), optional
        GE.
    noise_gain : array_like, (outputs, errors), optional
        Ge, which gives the number of errors. Without it there is one if GE is given.
    bias : array_like, (outputs,), optional
        g.
    sample_time : float
        The period.
    delay : int or array_like, (inputs,)
        Dead time in samples, by which each input comes late. Responses, simulations and exports include it, and
        `degree`, `parameters` and `poles` do not.

    Examples
    --------
    >>> ARMAX(past_output_gain=[0.5], past_input_gain=[2.0, 0.0]).impulse_response(4, squeeze=True)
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
        *,
        delay: ArrayLike = 0,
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
        check_memory(rows * self.degree * (rows + self.n_inputs + self.n_errors), degree=self.degree, n_outputs=rows)
        self.past_output_gain = _padded(outputs, self.degree * rows)
        self.past_input_gain = _padded(inputs, self.degree * self.n_inputs)
        self.past_noise_gain = _padded(errors, self.degree * self.n_errors)
        self.bias, self.delay = vector("bias", bias, rows), delays(delay, self.n_inputs)
        self.sample_time = positive("sample_time", sample_time)

    def __repr__(self) -> str:
        return f"ARMAX(degree={self.degree}, {_channels(self)})"

    @property
    def parameters(self) -> Array:
        """ξ of (9), which is g, then GY, GU and Gu, column by column."""
        gains = [self.bias[:, None], self.past_output_gain, self.past_input_gain, self.input_gain]
        return np.hstack(gains).ravel(order="F")

    @property
    def _delays(self) -> Integers:
        return self.delay

    def _prompt_matrices(self) -> Matrices:
        return to_matrices(Gains(*(getattr(self, name) for name in Gains._fields)))

    def _rest(self, model: Matrices) -> Array:
        """Every signal is zero before the first sample, so the state is the next outputs under the bias alone."""
        state = np.zeros(len(model.A))
        for _ in range(self.degree):
            state = model.A @ state + model.state_bias
        return state

    def to_state_space(self) -> StateSpace:
        """The realisation of Remark 2, followed by a state for each sample of dead time."""
        return StateSpace(**self._matrices()._asdict(), sample_time=self.sample_time)

    def to_armax(self) -> "ARMAX":
        """The model itself."""
        return self


def innovation_form(
    A: Array, B: Array, C: Array, D: Array, K: Array, covariance: Array, sample_time: float
) -> StateSpace:
    """The model with Kalman gain K and the given covariance of the innovations."""
    root = square_root(covariance)
    return StateSpace(A, B, C, D, state_noise_gain=K @ root, noise_gain=root, sample_time=sample_time)


def from_coefficients(
    coefficients: Array, degree: int, n_inputs: int, past_noise_gain: Array, noise_gain: Array, sample_time: float
) -> ARMAX:
    """The model whose [g GY GU Gu] is `coefficients`. One column short means that g is absent."""
    outputs, inputs = degree * len(coefficients), degree * n_inputs
    padded = _padded(coefficients, 1 + outputs + inputs + n_inputs)
    bias, past_outputs, past_inputs, direct = np.hsplit(padded, np.cumsum([1, outputs, inputs]))
    return ARMAX(past_outputs, past_inputs, direct, past_noise_gain, noise_gain, bias[:, 0], sample_time)


def _channels(model: Model) -> str:
    delay = f", delay={model._delays.tolist()}" if model._delays.any() else ""
    return f"n_inputs={model.n_inputs}, n_outputs={model.n_outputs}{delay}"


def _present_gain(name: str, value: ArrayLike | None, past: Array) -> Array:
    return matrix(name, value, len(past), min(past.shape[1], 1) if value is None else None)


def _lags(name: str, gain: Array, channels: int) -> int:
    columns = gain.shape[1]
    if columns and (channels == 0 or columns % channels):
        raise ValueError(f"{name} has {columns} columns, which is no multiple of its {channels} channels")
    return columns // channels if columns else 0


def _padded(gain: Array, columns: int) -> Array:
    return np.hstack([np.zeros((len(gain), columns - gain.shape[1])), gain])
