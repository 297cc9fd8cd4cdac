"""What every model can do: simulate, respond and export."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, Integers, choice, count, finite, flag, record, signal, vector
from recursid._limits import check_memory
from recursid.models import simulation
from recursid.models.matrices import Matrices, markov_parameters, with_dead_time
from recursid.storage.declaration import Declared


class Model(Declared, ABC):
    n_inputs: int
    n_outputs: int
    n_errors: int
    sample_time: float

    @property
    @abstractmethod
    def _delays(self) -> Integers:
        """The dead time of each input."""

    @abstractmethod
    def _prompt_matrices(self) -> Matrices:
        """Without the dead time."""

    def _matrices(self) -> Matrices:
        return with_dead_time(self._prompt_matrices(), self._delays)

    def _settings(self) -> dict[str, Any]:
        """Without dead time they are those of the first release, which can then read the file."""
        settings = super()._settings()
        if isinstance(settings.get("delay"), np.ndarray) and not settings["delay"].any():
            del settings["delay"]
        return settings

    def _rest(self, model: Matrices) -> Array:
        """The state that a simulation starts from by default."""
        return np.zeros(len(model.A))

    @property
    def poles(self) -> np.ndarray:
        """The eigenvalues of the state matrix, without those of the dead time, (order,)."""
        return np.linalg.eigvals(self._prompt_matrices().A)

    def simulate(
        self,
        u: ArrayLike | None,
        errors: ArrayLike | None = None,
        initial_state: ArrayLike | str | None = None,
        *,
        past: tuple[ArrayLike | None, ArrayLike] | None = None,
        squeeze: bool = False,
    ) -> Array:
        """The free-run output. By default a `StateSpace` starts from x = 0, and an `ARMAX` from signals of zero.

        Parameters
        ----------
        u : array_like, (samples, inputs) or (samples,)
            The inputs. None for a time series, whose length `errors` gives.
        errors : array_like, (samples, errors) or (samples,), optional
            e. Without it there is no noise.
        initial_state : array_like, (order,), or "steady", optional
            The state, in the coordinates of `to_state_space`, or the steady state under the first input.
        past : pair of array_like, optional
            Measured u and y of the samples just before, from which the state is estimated. y may have gaps.
        squeeze : bool
            Drop the axis of the outputs if there is only one, to match a flat y.

        Returns
        -------
        ndarray, (samples, outputs)

        Examples
        --------
        >>> import recursid
        >>> model = recursid.ARMAX([0.5], [1.0], bias=[10])
        >>> model.simulate([2, 2, 0, 0], initial_state="steady", squeeze=True)
        array([24., 24., 24., 22.])
        >>> model.simulate([0, 0], past=([0], [100]), squeeze=True)
        array([60., 40.])
        """
        noise = None if errors is None else signal("errors", errors, self.n_errors)
        inputs = signal("u", u, self.n_inputs, 0 if noise is None else len(noise))
        if noise is not None and len(noise) != len(inputs):
            raise ValueError(f"errors has {len(noise)} samples but u has {len(inputs)}")
        model = self._prompt_matrices()
        order = len(model.A)
        held = int(self._delays.sum())  # The inputs that are under way follow the state.
        if past is not None:
            if initial_state is not None:
                raise ValueError("initial_state and past are both given; use one of them")
            state = simulation.state_after(self._matrices(), *self._measured(past))
        elif isinstance(initial_state, str):
            choice("initial_state", initial_state, ("steady",))
            first = inputs[:1].sum(axis=0)
            state = np.append(simulation.steady_state(model, first), np.repeat(first, self._delays))
        elif initial_state is None:
            state = np.append(self._rest(model), np.zeros(held))
        else:
            state = vector("initial_state", initial_state, order + held)
        arriving = simulation.after_dead_time(inputs, state[order:], self._delays)
        return _squeezed(simulation.free_run(model, arriving, noise, state[:order]), squeeze)

    def _measured(self, past: tuple[ArrayLike | None, ArrayLike]) -> tuple[Array, Array]:
        if not isinstance(past, tuple | list) or len(past) != 2:
            raise ValueError("past must be a pair (u, y)")
        u, y = record(*past, self.n_inputs, self.n_outputs)
        if np.isnan(y).all() or np.isinf(y).any():
            raise ValueError("past must hold a measured y, and none that is infinite")
        return finite("past's u", u), y

    def impulse_response(self, samples: int, *, squeeze: bool = False) -> Array:
        """The response to a unit pulse at sample 0: the Markov parameters (27).

        Parameters
        ----------
        samples : int
            Its length.
        squeeze : bool
            Drop the axis of the outputs, and that of the inputs, where there is only one.

        Returns
        -------
        ndarray, (samples, outputs, inputs)
        """
        check_memory(count("samples", samples, 1) * self.n_outputs * max(self.n_inputs, 1), samples=samples)
        model = self._prompt_matrices()
        prompt = markov_parameters(model, model.B, model.D, samples)
        response = np.zeros_like(prompt)
        for i, delay in enumerate(self._delays):
            response[delay:, :, i] = prompt[: max(samples - delay, 0), :, i]
        return _squeezed(response, squeeze)

    def step_response(self, samples: int, *, squeeze: bool = False) -> Array:
        """The response to a unit step at sample 0, without the biases.

        Parameters
        ----------
        samples : int
            Its length.
        squeeze : bool
            Drop the axis of the outputs, and that of the inputs, where there is only one.

        Returns
        -------
        ndarray, (samples, outputs, inputs)
        """
        return np.cumsum(self.impulse_response(samples, squeeze=squeeze), axis=0)

    def frequency_response(self, frequencies: ArrayLike, *, squeeze: bool = False) -> np.ndarray:
        """The complex gain.

        Parameters
        ----------
        frequencies : array_like, (frequencies,)
            In radians per unit of time.
        squeeze : bool
            Drop the axis of the outputs, and that of the inputs, where there is only one.

        Returns
        -------
        ndarray, (frequencies, outputs, inputs)
        """
        model = self._prompt_matrices()
        angles = np.atleast_1d(frequencies)[:, None, None] * self.sample_time
        resolvent = np.exp(1j * angles) * np.eye(len(model.A)) - model.A
        prompt = model.C @ np.linalg.solve(resolvent, model.B) + model.D
        return _squeezed(prompt * np.exp(-1j * angles * self._delays), squeeze)

    def to_control(self) -> Any:
        """The path from u to y as a ``control.StateSpace``. Biases and noise have no place there.

        python-control cannot hold every system without inputs, so for a time series it is the path from e to y.
        """
        import control

        model = self._matrices()
        if self.n_inputs:
            return control.ss(model.A, model.B, model.C, model.D, self.sample_time)
        gains = np.vstack([model.state_noise_gain, model.noise_gain])
        B, D = np.vsplit(gains if self.n_errors else np.zeros((len(gains), 1)), [len(model.A)])
        return control.ss(model.A, B, model.C, D, self.sample_time, inputs=[f"e[{i}]" for i in range(D.shape[1])])

    def to_scipy(self) -> Any:
        """The path from u to y as a discrete ``scipy.signal.StateSpace``."""
        import scipy.signal

        model = self._matrices()
        return scipy.signal.StateSpace(model.A, model.B, model.C, model.D, dt=self.sample_time)


def _squeezed(result: np.ndarray, squeeze: bool) -> np.ndarray:
    """The one rule: `squeeze` drops each axis of channels that has length one, and never the first axis."""
    if not flag("squeeze", squeeze):
        return result
    return result.squeeze(tuple(axis for axis in range(1, result.ndim) if result.shape[axis] == 1))
