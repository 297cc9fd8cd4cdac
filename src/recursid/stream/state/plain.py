"""Dataclasses as JSON values, and back by their type annotations. A float that is not finite is written as text."""

import dataclasses
import math
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

T = TypeVar("T")


def to_plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else repr(value)
    if isinstance(value, list | tuple):
        return list(map(to_plain, value))
    if dataclasses.is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return value


def from_plain(kind: type[T], value: Any) -> T:
    """Raises KeyError, TypeError or ValueError if the value is not of that kind."""
    return _of_kind(kind, value)


def _of_kind(kind: Any, value: Any) -> Any:
    if get_origin(kind) is UnionType or type(None) in get_args(kind):  # X | None
        return None if value is None else _of_kind(get_args(kind)[0], value)
    if get_origin(kind) is list:
        return [_of_kind(get_args(kind)[0], each) for each in value]
    if issubclass(kind, tuple):  # A named one
        return kind(*map(_of_kind, _fields(kind).values(), value))
    if _fields(kind):
        return kind(**{name: _of_kind(part, value[name]) for name, part in _fields(kind).items()})
    if kind is float:
        return float(value)
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is no {kind.__name__}")
    return value


@cache
def _fields(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)
