"""Settings and arrays as JSON values, and back."""

import math
from typing import Any

import numpy as np

from recursid._limits import check_memory
from recursid.storage.declaration import Declared, declared_class, stored_name


def encode(value: Any) -> Any:
    """Raises TypeError for anything but plain data and declared objects."""
    if isinstance(value, Declared):
        parts = {"settings": value._settings()} | value._learnt()
        return {"class": stored_name(type(value))} | {key: _encode_part(part) for key, part in parts.items()}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": repr(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "__array__"):
        return _encode_array(np.asarray(value))
    if isinstance(value, dict):
        return {"items": [[encode(key), encode(part)] for key, part in value.items()]}
    if isinstance(value, tuple):
        return {"tuple": [encode(part) for part in value]}
    if hasattr(value, "__getitem__") and hasattr(value, "__len__"):
        return [encode(part) for part in value]
    raise TypeError(f"a {type(value).__name__} cannot be saved: only numbers, text, arrays, lists and dicts can")


def decode(value: Any) -> Any:
    if isinstance(value, list):
        return [decode(part) for part in value]
    if not isinstance(value, dict):
        return value
    if "class" in value:
        kind = declared_class(value["class"])
        parts = {key: _decode_part(part) for key, part in value.items() if key != "class"}
        item = kind(**parts.pop("settings"))
        item._restore(parts)
        return item
    if "number" in value:
        return float(value["number"])
    if "items" in value:
        return {decode(key): decode(part) for key, part in value["items"]}
    if "tuple" in value:
        return tuple(decode(value["tuple"]))
    return _decode_array(value)


def _encode_part(part: Any) -> Any:
    """A part of an object is a plain number, or values by name."""
    return {name: encode(value) for name, value in part.items()} if isinstance(part, dict) else part


def _decode_part(part: Any) -> Any:
    return {name: decode(value) for name, value in part.items()} if isinstance(part, dict) else part


def _encode_array(array: np.ndarray) -> dict[str, Any]:
    if array.dtype.kind not in "biuf":
        raise TypeError(f"an array of {array.dtype} cannot be saved")
    values = [entry if math.isfinite(entry) else repr(entry) for entry in array.ravel().tolist()]
    encoded: dict[str, Any] = {"shape": list(array.shape), "values": values}
    if array.dtype.kind != "f":
        encoded["type"] = "bool" if array.dtype.kind == "b" else "int"
    return encoded


def _decode_array(value: dict[str, Any]) -> np.ndarray:
    check_memory(math.prod(max(int(size), 1) for size in value["shape"]), shape=value["shape"])
    entry_type = {"float": float, "int": int, "bool": bool}[value.get("type", "float")]
    return np.array([entry_type(entry) for entry in value["values"]], entry_type).reshape(value["shape"])
