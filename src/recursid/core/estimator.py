"""What a user can do with any estimator. `running` takes it through samples, and `saving` stores it."""

import os
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, flag, floats, record, signal
from recursid._limits import check_memory
from recursid.core.excitation import POOR, excitation
from recursid.core.results import Prediction, Trace
from recursid.core.running import Runner
from recursid.core.saving import Saver
from recursid.core.state import Handles
from recursid.models.forms import ARMAX, StateSpace
from recursid.storage.documents import save

_RECENT = 200  # Samples of input on which excitation is judged, at least.
_GAP_BETWEEN_RUNS = 200  # Samples in which the estimator comes to rest under the next experiment's first input


class Estimator(Runner, Saver):
    """Predicts each output before it sees it, then learns from it.

    Time is the first axis of every record, and NaN or None marks a missing value. Each argument of a constructor is
    an attribute of the same name. Only `sample_time` can be set later; `clone` changes the others.

    A subclass keeps all that changes in ``_state``, a named tuple of arrays and further named tuples, and implements
    ``_advance``. Everything else here follows from those two.

    Parameters
    ----------
    n_inputs : int
        Channels of u; 0 for a time series.
    n_outputs : int
        Channels of y.
    sample_time : float
        The period, which `model` carries.
    input_lags : int
        The past inputs that `poorly_excited` must be able to tell apart.

    Attributes
    ----------
    samples_seen : int
        The samples that it has been through, gaps included.
    state_version : int
        Of the class's arrays. A subclass that changes them raises it, and overrides ``_migrate`` for older files.

    Examples
    --------
    >>> from typing import NamedTuple
    >>> import recursid
    >>> class Level(NamedTuple):
    ...     mean: np.ndarray
    >>> class Smoother(recursid.Estimator):
    ...     def __init__(self, rate=0.5):
    ...         super().__init__(n_inputs=0, n_outputs=1)
    ...         self.rate = rate
    ...         self._state = Level(np.zeros(1))
    ...     def _advance(self, state, u, y, mean, covariance, history):
    ...         for k in range(len(y)):
    ...             mean[k], covariance[k] = state.mean, 1.0
    ...             state.mean[:] += self.rate * np.nan_to_num(y[k] - state.mean)
    >>> Smoother(0.25).run(None, [4, 4, 4]).prediction
    array([0.  , 1.  , 1.75])
    >>> Smoother(0.25)
    Smoother(rate=0.25)
    """

    _examples: ClassVar[dict[str, dict[str, Any]]] = {}  # Settings that the contract suite tries, by name

    def __init__(self, n_inputs: int, n_outputs: int, sample_time: float = 1.0, input_lags: int = 0) -> None:
        self.n_inputs = count("n_inputs", n_inputs)
        self.n_outputs = count("n_outputs", n_outputs, 1)
        self.sample_time = sample_time
        self.samples_seen = 0
        self._input_lags = input_lags
        recent = max(_RECENT, 10 * self.n_inputs * (int(input_lags) + 1))
        check_memory(recent * self.n_inputs + 4 * self.n_outputs**2, n_inputs=n_inputs, n_outputs=n_outputs)
        self._recent = np.full((recent, n_inputs), np.nan)
        self._handles = Handles()
        self._no_history = np.empty((0, 0))
        self._unread = (np.empty((1, n_outputs)), np.empty((1, n_outputs, n_outputs)))  # For the prediction in `update`
        self._declare(n_inputs=n_inputs, n_outputs=n_outputs, sample_time=sample_time, input_lags=input_lags)

    @property
    def parameters(self) -> Array:
        """The estimate now, as a flat copy. Polynomial models follow the order of the paper's (9)."""
        return self._public_parameters(self._raw_parameters()[None])[0]

    def _raw_parameters(self) -> Array:
        """The parameters as the kernel writes them into its history."""
        return np.zeros(0)

    def _public_parameters(self, history: Array) -> Array:
        return history

    @property
    def parameter_covariance(self) -> Array:
        """The covariance of `parameters`, (parameters, parameters)."""
        raise AttributeError(f"{type(self).__name__} keeps no covariance of its parameters")

    @property
    def model(self) -> ARMAX | StateSpace:
        """The estimate now, as a model of its own that later samples do not change."""
        raise AttributeError(f"{type(self).__name__} has no dynamic model")

    @property
    def poorly_excited(self) -> bool:
        """Whether the last 200 or so inputs were too plain to tell the parameters apart."""
        recent = np.roll(self._recent, -self.samples_seen, axis=0)
        return excitation(recent, self._input_lags, centre=self._input_name == "u") < POOR

    def predict(self, u: ArrayLike | None = None) -> Prediction:
        """Predict the next output. Changes nothing.

        Parameters
        ----------
        u : array_like, (inputs,)
            The input at the same sample; a number for one input, and None for a time series.

        Returns
        -------
        Prediction
            Its mean is (outputs,).
        """
        live = self._handles.live or self._go_live()
        if live and (prediction := live.predict(self, u)):
            return prediction
        trace = self._look_ahead(self._sample(self._input_name, u, self.n_inputs))
        return Prediction(trace.prediction[0], trace.covariance[0])

    def forecast(self, u: ArrayLike | None = None, steps: int | None = None, *, squeeze: bool = False) -> Trace:
        """Predict several steps ahead. Changes nothing.

        Parameters
        ----------
        u : array_like, (steps, inputs) or (steps,)
            The future inputs; None for a time series.
        steps : int, optional
            How far to look, for a time series.
        squeeze : bool
            Drop the axis of the outputs if there is only one.

        Returns
        -------
        Trace
            Its prediction is (steps, outputs).
        """
        if u is None:
            steps = count("steps", steps, 1)
            check_memory(steps * (2 + self.n_outputs) * self.n_outputs, steps=steps)
        inputs = signal(self._input_name, u, self.n_inputs, steps or 0)
        if steps not in (None, len(inputs)):
            raise ValueError(f"steps is {steps} but {self._input_name} has {len(inputs)} samples")
        trace = self._look_ahead(inputs)
        return trace._squeezed() if flag("squeeze", squeeze) else trace

    def update(self, u: ArrayLike | None, y: ArrayLike | None) -> None:
        """Learn from one sample.

        Parameters
        ----------
        u : array_like, (inputs,)
            A number for one input, and None for a time series.
        y : array_like, (outputs,)
            A number for one output. In u and y, NaN or None marks a missing channel, and None a missing sample.
        """
        live = self._handles.live or self._go_live()
        if not (live and live.take(u, y, False)):
            self._take_sample(u, y, *self._unread)

    def step(self, u: ArrayLike | None, y: ArrayLike | None) -> Prediction:
        """`predict` and then `update`, in one call that costs as much as the second.

        Parameters
        ----------
        u : array_like, (inputs,)
            As for `update`.
        y : array_like, (outputs,)
            As for `update`.

        Returns
        -------
        Prediction
            What was predicted before y was seen.
        """
        live = self._handles.live or self._go_live()
        if live and (prediction := live.take(u, y, True)):
            return prediction
        mean, covariance = np.empty((1, self.n_outputs)), np.empty((1, self.n_outputs, self.n_outputs))
        self._take_sample(u, y, mean, covariance)
        return Prediction(mean[0], covariance[0], self._rejected is not None and bool(self._rejected.any()))

    def run(
        self, u: ArrayLike | None, y: ArrayLike, *, keep_parameters: bool = False, squeeze: bool | None = None
    ) -> Trace:
        """Predict and update through a record, from the present state.

        Ctrl-C stops it within moments. The estimator has then been through `samples_seen` samples exactly.

        Parameters
        ----------
        u : array_like, (samples, inputs) or (samples,)
            None for a time series.
        y : array_like, (samples, outputs) or (samples,)
            The measured outputs.
        keep_parameters : bool
            Keep `parameters` after each sample, in the trace.
        squeeze : bool, optional
            Whether to drop the axis of the outputs if there is only one. By default the result has the shape of y.

        Returns
        -------
        Trace
            Row k has seen ``u[:k+1]`` and ``y[:k]``.
        """
        given = floats("y", y)
        flat = given.ndim == 1 if squeeze is None else flag("squeeze", squeeze)
        if u is not None:
            u = signal(self._input_name, u, self.n_inputs)
        inputs, outputs = record(u, given, self.n_inputs, self.n_outputs)
        self._check(inputs, outputs)
        samples, n = outputs.shape
        mean, covariance = np.empty((samples, n)), np.empty((samples, n, n))
        history = np.empty((samples, len(self._raw_parameters()))) if keep_parameters else self._no_history
        rejected = np.zeros((samples, self.n_inputs + n), bool)
        for turn in self._turns(samples):
            self._take(inputs[turn], outputs[turn], mean[turn], covariance[turn], history[turn])
            if self._rejected is not None:
                rejected[turn] = self._rejected
        parameters = self._public_parameters(history) if keep_parameters else None
        trace = Trace(mean, covariance, parameters, rejected[:, self.n_inputs :], rejected[:, : self.n_inputs])
        return trace._squeezed() if flat else trace

    def _come_to_rest(self, first_input: Array) -> None:
        """Before another experiment, whose initial state has nothing to do with the last sample."""
        u = np.tile(first_input, (_GAP_BETWEEN_RUNS, 1))
        missing = np.full((_GAP_BETWEEN_RUNS, self.n_outputs), np.nan)
        self.run(u, missing)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and the state as JSON, for `recursid.load`.

        Parameters
        ----------
        path : str or path
            The file, which is replaced atomically.
        """
        save(self, path)
