"""What the subspace methods share: checks of the training data, and centring."""

import warnings
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, complete_record, count, flag, positive
from recursid._limits import check_memory
from recursid.core.briefing import HORIZON, Briefing
from recursid.core.excitation import POOR, excitation
from recursid.models.forms import StateSpace, innovation_form
from recursid.storage.declaration import Declared

_CLEARLY = 4.5  # Standard errors of a constant term, beyond which it is there.


class DataWarning(UserWarning):
    """The data do not suit the method, so the model may be wrong however well it predicts.

    Examples
    --------
    >>> import warnings, recursid
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", recursid.DataWarning)  # To stop instead
    """


class Innovations(NamedTuple):
    """x[k+1] = A x + B u + K e and y = C x + D u + e, where e has the given covariance."""

    A: Array
    B: Array
    C: Array
    D: Array
    K: Array
    covariance: Array


class BatchMethod(Declared, ABC):
    """A method that sees the training samples at once."""

    _examples: ClassVar[dict[str, dict[str, Any]]] = {}

    def __init__(
        self, order: int, horizon: int = 10, *, direct: bool = False, centre: bool = False, sample_time: float = 1.0
    ) -> None:
        self.order, self.horizon = count("order", order, 1), count("horizon", horizon, 2)
        self.direct, self.centre = flag("direct", direct), flag("centre", centre)
        self.sample_time = positive("sample_time", sample_time)

    @staticmethod
    def skip(order: int, **settings: Any) -> str | None:
        """Why a study must pass over a plant that gives these settings, if it must."""
        return "it has no dynamics" if order == 0 else None

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        return cls(briefing.order, HORIZON, direct=True, centre=True, sample_time=briefing.sample_time)

    @abstractmethod
    def _identify(self, u: Array, y: Array) -> Innovations: ...

    def _model(self, u: ArrayLike | None, y: ArrayLike) -> StateSpace:
        """With `centre`, the means come back as biases, and the zero state stands for them."""
        inputs, outputs = complete_record(u, y)
        self._check_size(inputs.shape[1], *outputs.shape)
        input_level, output_level = inputs.mean(axis=0), outputs.mean(axis=0)
        if self.centre:
            inputs, outputs = inputs - input_level, outputs - output_level
        model = innovation_form(*self._identify(inputs, outputs), self.sample_time)
        if self.centre:
            model.state_bias, model.output_bias = -model.B @ input_level, output_level - model.D @ input_level
        for doubt in self._doubts(inputs, outputs):
            warnings.warn(doubt, DataWarning, stacklevel=3)
        return model

    def _check_size(self, n_inputs: int, samples: int, n_outputs: int) -> None:
        if self.order > self.horizon * n_outputs:
            raise ValueError(f"order must be at most horizon × outputs = {self.horizon * n_outputs}")
        needed = self.horizon * (2 + 2 * n_inputs + n_outputs)
        if samples < needed:
            raise ValueError(f"y has {samples} samples, but horizon {self.horizon} needs {needed}")
        check_memory(samples * self.horizon * (n_inputs + n_outputs), horizon=self.horizon, samples=samples)

    def _doubts(self, u: Array, y: Array) -> list[str]:
        doubts, lags = [], self.horizon + -(-self.order // y.shape[1])
        if excitation(u, lags - 1) < POOR:
            doubts.append(
                f"u is too plain for horizon {self.horizon}: its last {lags} samples depend on each other, so the "
                "model may be wrong. Use a shorter horizon, or an input with more frequencies."
            )
        if not self.centre and _has_offset(u, y, self.horizon):
            doubts.append(
                "y has an offset that u does not explain. The model has no constant term, so its gain and poles "
                "take that up and may be wrong. Pass centre=True."
            )
        return doubts


def _has_offset(u: Array, y: Array, lags: int) -> bool:
    """Whether a long ARX model of some output needs a constant: the t-test of that term."""
    joint, rows = np.hstack([u, y]), len(y) - lags
    regressors = np.hstack([*(joint[lag : lag + rows] for lag in range(lags)), u[lags:]])
    regressors /= np.maximum(np.linalg.norm(regressors, axis=0), 1e-300)
    targets = np.column_stack([np.ones(rows), y[lags:]])
    rest = targets - regressors @ np.linalg.lstsq(regressors, targets, rcond=1e-13)[0]
    constant, errors = rest[:, 0], rest[:, 1:]
    if np.linalg.norm(constant) < 1e-9 * np.sqrt(rows):  # The lags stand in for it exactly, as without noise.
        return bool(np.ptp(u, axis=0).all())
    explained = (constant @ errors) ** 2 / (constant @ constant)
    left = np.sum(errors**2, axis=0) - explained + 1e-20 * np.sum(y**2, axis=0)
    return bool((explained * (rows - regressors.shape[1]) > _CLEARLY**2 * left).any())
