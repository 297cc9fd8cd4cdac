"""What a class or function accepts."""

import inspect
from collections.abc import Callable
from typing import Any


def arguments(target: Callable[..., Any]) -> dict[str, Any]:
    """Each argument's default. A class that passes `**options` on also takes its parent's keywords."""
    if inspect.isclass(target):
        chain = [vars(kind)["__init__"] for kind in target.__mro__[:-1] if "__init__" in vars(kind)]
    else:
        chain = [target]
    found: dict[str, Any] = {}
    for depth, function in enumerate(chain):
        parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
        for p in parameters:
            if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and (depth == 0 or p.default is not p.empty):
                found.setdefault(p.name, p.default)
        if not any(p.kind is p.VAR_KEYWORD for p in parameters):
            break
    return found
