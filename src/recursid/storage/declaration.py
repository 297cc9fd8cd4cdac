"""A class declares its settings by its constructor's signature. `repr`, cloning and saving follow from that."""

import copy
import inspect
import reprlib
from typing import Any, Self

import numpy as np

from recursid._registry import PUBLIC, public
from recursid.storage.signatures import arguments

_USERS_CLASSES: dict[str, type["Declared"]] = {}


class _Brief(reprlib.Repr):
    def repr_ndarray(self, array: np.ndarray, level: int) -> str:
        return repr(array.tolist()) if array.size <= self.maxlist else f"<array {array.shape}>"


_BRIEF = _Brief()
_BRIEF.maxlist = _BRIEF.maxtuple = 12
_BRIEF.maxother = _BRIEF.maxstring = 200


class Declared:
    """Keeps each argument of its constructor as an attribute of the same name."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not is_shipped(cls):
            _USERS_CLASSES[stored_name(cls)] = cls

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """A copy of the settings, by the names that the constructor takes.

        Parameters
        ----------
        deep : bool
            Has no effect. scikit-learn passes it.
        """
        return copy.deepcopy(self._settings())

    def clone(self, **changes: Any) -> Self:
        """A new object with the same settings, which has learnt nothing.

        Parameters
        ----------
        **changes
            Settings that are to differ.
        """
        return type(self)(**self.get_params() | changes)

    def __sklearn_clone__(self) -> Self:
        return self.clone()

    def __repr__(self) -> str:
        """The call that makes it, without the settings that have their defaults."""
        defaults = arguments(type(self))
        given = {name: value for name, value in self._settings().items() if not same(value, defaults.get(name, ...))}
        return f"{type(self).__name__}({', '.join(f'{name}={_BRIEF.repr(value)}' for name, value in given.items())})"

    def _settings(self) -> dict[str, Any]:
        """Every argument, defaults too: a later change of a default must not change a saved file."""
        return {name: getattr(self, name) for name in arguments(type(self))}

    def _learnt(self) -> dict[str, Any]:
        """What a file must hold besides the settings."""
        return {}

    def _restore(self, learnt: dict[str, Any]) -> None:
        """Take back what `_learnt` gave, into an object that was just made from its settings."""


def same(first: Any, second: Any) -> bool:
    """Whether two settings are equal. Either may be an array."""
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    return first is second or bool(np.all(first == second))


def is_shipped(kind: type) -> bool:
    return kind.__module__.startswith("recursid.")


def stored_name(kind: type) -> str:
    return kind.__name__ if is_shipped(kind) else f"{kind.__module__}:{kind.__qualname__}"


def declared_class(name: str) -> type[Declared]:
    """The class that a file names. Nothing is imported for it but recursid's own, so a file cannot run code."""
    if name in _USERS_CLASSES:
        return _USERS_CLASSES[name]
    module, colon, own_name = name.partition(":")
    if not colon:
        kind = public(name) if name in PUBLIC else None
        if not (inspect.isclass(kind) and issubclass(kind, Declared)) or inspect.isabstract(kind):
            raise LookupError(f"it holds a {name}, which this version of recursid cannot make")
        return kind
    # The module of a script is `__main__` when it is run, and has its own name when it is imported.
    alike = [
        kind
        for kind in _USERS_CLASSES.values()
        if kind.__qualname__ == own_name and "__main__" in (module, kind.__module__)
    ]
    if len(alike) != 1:
        raise LookupError(f"it holds a {own_name} of module {module}: import that class before you load the file")
    return alike[0]
