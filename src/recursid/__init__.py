"""Recursive identification of linear systems.

`__init__.pyi` lists the public names. Each loads on first use, so importing this is quick.
"""

from typing import Any

from recursid import _moved, _registry

__all__ = sorted(_registry.PUBLIC)

_moved.forward_old_names()


def __getattr__(name: str) -> Any:
    if name not in _registry.PUBLIC:
        raise AttributeError(f"module 'recursid' has no attribute {name!r}")
    globals()[name] = _registry.public(name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
