"""Keeps a promise to users' subclasses of `Estimator`: their arguments become settings without being declared.

No shipped class goes through here.
"""

import functools
import inspect
from collections.abc import Callable
from inspect import Parameter
from typing import Any

from recursid.storage.declaration import Declared

_STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def keep_arguments(kind: Any, adopt: Callable[[Any, dict[str, Any], bool], None]) -> None:
    """Have the class's constructor end with `adopt(self, its arguments, whether it was the outermost one)`."""
    construct = kind.__init__
    signature = _signature(kind)

    @functools.wraps(construct)
    def construct_and_keep(self: Any, *args: Any, **kwargs: Any) -> None:
        construct(self, *args, **kwargs)
        bound = signature.bind(self, *args, **kwargs)
        adopt(self, _by_name(bound), type(self).__init__ is construct_and_keep)

    construct_and_keep.__signature__ = signature  # type: ignore[attr-defined]
    kind.__init__ = construct_and_keep


def _by_name(bound: inspect.BoundArguments) -> dict[str, Any]:
    """Every argument but `self`, defaults too."""
    bound.apply_defaults()
    settings = {}
    for parameter in list(bound.signature.parameters.values())[1:]:
        value = bound.arguments[parameter.name]
        if parameter.kind is Parameter.VAR_KEYWORD:
            settings.update(value)
        elif parameter.kind is not Parameter.VAR_POSITIONAL:
            settings[parameter.name] = value
        elif value:  # They have no names, so cloning and saving fail, and say so.
            settings[f"*{parameter.name}"] = value
    return settings


def _signature(kind: type) -> inspect.Signature:
    """Of the constructor. If it hands on `*args, **kwargs`, those are spelt out as the parent's arguments."""
    signature = inspect.signature(vars(kind)["__init__"])
    parameters = signature.parameters.values()
    first, *own = (each for each in parameters if each.kind not in _STARRED)
    parent = next(each for each in kind.__mro__[1:] if "__init__" in vars(each))
    hands_on = {each.kind for each in parameters}.issuperset(_STARRED)
    adds_only_keywords = all(each.kind is Parameter.KEYWORD_ONLY for each in own)
    if not (hands_on and adds_only_keywords and issubclass(parent, Declared)):
        return signature
    parents = inspect.signature(vars(parent)["__init__"]).parameters.values()
    inherited = [each for each in parents if each.name not in signature.parameters]
    return signature.replace(parameters=[first, *inherited, *own])
