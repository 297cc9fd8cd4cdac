"""What one trial can take over from the one before. On a short log, making it anew costs more than the method."""

import copy
from collections.abc import Callable
from typing import Any

import numba

from recursid.bench.settings.building import Settings, blocks, is_foreign, takes_rng
from recursid.core.estimator import Estimator
from recursid.models.forms import ARMAX, StateSpace
from recursid.storage.declaration import is_shipped

_MOST_CONVERSIONS = 16
_conversions: dict[tuple[Any, ...], ARMAX] = {}


class Reuse:
    """Keeps the last estimator. Its settings and its plant are all that it was made from."""

    def __init__(self) -> None:
        self._source: tuple[Any, Any] = (None, None)
        self._estimator: Any = None
        self._untouched: Estimator | None = None

    def fresh(self, settings: Settings, plant: Any, make: Callable[[], Any]) -> Any:
        if self._untouched is not None and self._source[0] is settings and self._source[1] is plant:
            self._estimator._rewind(self._untouched)
            return self._estimator
        made = make()
        self._source, self._estimator = (settings, plant), made
        self._untouched = copy.copy(made) if _can_rewind(made, settings) else None
        return made


def _can_rewind(estimator: Any, settings: Settings) -> bool:
    """Only our own can, and only if each seed would make the same."""
    if numba.config.DISABLE_JIT or not (isinstance(estimator, Estimator) and is_shipped(type(estimator))):
        return False
    return not (any(map(is_foreign, blocks(settings))) or takes_rng("estimator", settings))


def armax_of(model: ARMAX | StateSpace) -> ARMAX:
    """To be read only. A batch method has the same model in each interval, and the oracle on each seed."""
    if isinstance(model, ARMAX):
        return model
    key = tuple((matrix.shape, matrix.tobytes()) for matrix in model._matrices())
    if key not in _conversions:
        if len(_conversions) == _MOST_CONVERSIONS:
            _conversions.clear()
        _conversions[key] = model._as_armax()
    return _conversions[key]
