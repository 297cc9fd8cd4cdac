"""How an estimator comes by its settings as attributes, with no line of code for each."""

import copy
import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from recursid._arrays import positive
from recursid.storage.declaration import Declared, is_shipped, same


class Settled(Declared):
    """Keeps a copy of each argument of each constructor. The state is built from them, so a shipped class's are fixed.

    `sample_time` may change at any time, and so may the settings of a user's subclass, which reads them itself.
    """

    _given: dict[str, Any] | None = None  # The arguments of the outermost constructor, once it has ended
    _fixed: frozenset[str] = frozenset()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__init__" in vars(cls):
            cls.__init__ = _keeping_arguments(cls)  # type: ignore[method-assign]

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "sample_time":
            value = positive(name, value)
        elif name in self._fixed and self._given is not None and not same(value, getattr(self, name)):
            raise AttributeError(f"{name} is fixed once the estimator is made; clone({name}=...) gives a new one")
        super().__setattr__(name, value)
        if self._given and name in self._given:
            self._given = self._given | {name: value}

    def _settings(self) -> dict[str, Any]:
        return super()._settings() if self._given is None else self._given


def _keeping_arguments(kind: type) -> Callable[..., None]:
    construct = vars(kind)["__init__"]
    signature, shipped = full_signature(kind), is_shipped(kind)
    spread = {name: p.kind for name, p in signature.parameters.items() if p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    @functools.wraps(construct)
    def keeping(self: Settled, *args: Any, **kwargs: Any) -> None:
        construct(self, *args, **kwargs)
        bound = signature.bind(self, *args, **kwargs)
        bound.apply_defaults()
        given = dict(list(bound.arguments.items())[1:])
        for name, how in spread.items():
            rest = given.pop(name)
            if how is inspect.Parameter.VAR_KEYWORD:
                given |= rest
            elif rest:  # They have no names, so cloning and saving fail, and say so.
                given[f"*{name}"] = rest
        for name, value in given.items():
            if name not in vars(self) and not isinstance(getattr(type(self), name, None), property):
                vars(self)[name] = _frozen(value) if shipped else value
        if shipped:
            vars(self)["_fixed"] = self._fixed.union(given)
        if type(self).__init__ is keeping:
            vars(self)["_given"] = {name: _kept(value) for name, value in given.items()}

    keeping.__signature__ = signature  # type: ignore[attr-defined]
    return keeping


def full_signature(kind: type) -> inspect.Signature:
    """Of the constructor. Its `*args` and `**options` are spelt out as those of a parent that keeps its arguments."""
    signature = inspect.signature(vars(kind)["__init__"])
    parent = getattr(super(kind, kind).__init__, "__signature__", None)  # type: ignore[arg-type]
    own = [p for p in signature.parameters.values() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    kinds = {p.kind for p in signature.parameters.values()}
    if parent is None or inspect.Parameter.VAR_KEYWORD not in kinds:
        return signature
    inherited = [p for p in parent.parameters.values() if p.name not in signature.parameters]
    if inspect.Parameter.VAR_POSITIONAL in kinds:
        if any(p.kind is not p.KEYWORD_ONLY for p in own[1:]):
            return signature
        return signature.replace(parameters=[own[0], *inherited, *own[1:]])
    if not is_shipped(kind):  # It may pass some of its parent's keywords itself, so only those given are known.
        return signature
    return signature.replace(parameters=own + [p for p in inherited if p.kind is p.KEYWORD_ONLY])


def _kept(value: Any) -> Any:
    """A copy, unless it is something like an open file, which has none."""
    try:
        return copy.deepcopy(value)
    except TypeError:
        return value


def _frozen(value: Any) -> Any:
    value = _kept(value)
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return value
