"""An estimator's settings: the arguments of its constructor, as attributes and as they were given."""

import copy
from typing import Any

import numpy as np

from recursid._arrays import positive
from recursid.core.subclasses import keep_arguments
from recursid.storage.declaration import Declared, is_shipped, same
from recursid.storage.signatures import arguments


class HasSettings(Declared):
    """Each shipped constructor ends by declaring its arguments. The state is built from them, so they are then fixed.

    `sample_time` may change at any time, and so may the settings of a user's subclass, which reads them itself.
    """

    _given: dict[str, Any] | None = None  # The settings. It is None while a user's constructor runs.
    _fixed: frozenset[str] = frozenset()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__init__" in vars(cls) and not is_shipped(cls):
            keep_arguments(cls, cls._adopt)

    def _declare(self, **settings: Any) -> None:
        """`self.name = value` for each setting, with a copy that cannot change.

        Unlike a plain assignment, it leaves alone a property or a subclass's own attribute of that name.
        """
        for name, value in settings.items():
            if self._is_free(name):
                vars(self)[name] = _frozen(value)
        self._fixed = self._fixed.union(settings)
        if self._has_shipped_constructor():
            self._given = (self._given or {}) | _copies(settings)

    def _adopt(self, settings: dict[str, Any], outermost: bool) -> None:
        """The same for the arguments of a user's constructor, which stay free to change."""
        for name, value in settings.items():
            if self._is_free(name):
                vars(self)[name] = value
        if outermost:
            vars(self)["_given"] = _copies(settings)

    def _is_free(self, name: str) -> bool:
        return name not in vars(self) and not isinstance(getattr(type(self), name, None), property)

    def _has_shipped_constructor(self) -> bool:
        owner = next(kind for kind in type(self).__mro__ if "__init__" in vars(kind))
        return is_shipped(owner)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "sample_time":
            value = positive(name, value)
        elif name in self._fixed and self._given is not None and not same(value, getattr(self, name)):
            raise AttributeError(f"{name} is fixed once the estimator is made; clone({name}=...) gives a new one")
        super().__setattr__(name, value)
        if self._given and name in self._given:
            self._given = self._given | {name: value}

    def _settings(self) -> dict[str, Any]:
        if self._given is not None and not self._has_shipped_constructor():
            return self._given
        declared = self._given or {}  # It holds the arguments of the parents too.
        return {name: declared[name] if name in declared else getattr(self, name) for name in arguments(type(self))}


def _copies(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: _copy(value) for name, value in settings.items()}


def _copy(value: Any) -> Any:
    """A copy, unless it is something like an open file, which has none."""
    try:
        return copy.deepcopy(value)
    except TypeError:
        return value


def _frozen(value: Any) -> Any:
    value = _copy(value)
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return value
