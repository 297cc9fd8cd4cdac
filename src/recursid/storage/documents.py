"""Saving estimators and models as versioned JSON. docs/formats.md describes the format."""

import hashlib
import inspect
import json
import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from recursid._files import write_text
from recursid.storage.signatures import arguments

FORMAT, VERSION = "recursid", 1

# A file can name these classes and no others.
_MODULES = {
    "ARMAX": "models.armax",
    "StateSpace": "models.state_space",
    "AdaptiveARMAX": "estimators.adaptive",
    "AdjustingObserver": "estimators.observer",
    "CharacteristicFilter": "estimators.characteristic",
    "KalmanPredictor": "estimators.kalman",
    "Persistence": "estimators.persistence",
    "PeterkaFilter": "estimators.peterka",
    "RLS": "estimators.rls",
    "RPBSID": "estimators.rpbsid",
    **dict.fromkeys(["RecursiveARX", "RecursiveARMAX", "RecursiveOE", "RecursiveBJ"], "core.polynomial"),
    **dict.fromkeys(["Forgetting", "RandomWalk", "Window", "Gradient"], "core.adaptation"),
}


def save(item: Any, path: str | os.PathLike[str]) -> None:
    """Write an estimator or a model to `path`, atomically."""
    write_text(path, json.dumps(to_document(item), allow_nan=False) + "\n")


def load(path: str | os.PathLike[str]) -> Any:
    """Read the estimator or model that `save` wrote. An estimator goes on as if it had never stopped."""
    try:
        document = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged, or is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"{path} is not a saved recursid estimator or model")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(f"{path} has format version {version}, newer than {VERSION}: upgrade recursid to read it")
    if version != VERSION or document.get("sha256") != _checksum(document.get("content")):
        raise ValueError(f"{path} is damaged: its version or checksum does not match its content")
    try:
        return _decode(document["content"])
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from None


def to_document(item: Any) -> dict[str, Any]:
    if type(item).__name__ not in _MODULES or not type(item).__module__.startswith("recursid."):
        raise TypeError(f"only recursid's own estimators and models can be saved, not {type(item).__name__}")
    content = _encode(item)
    return {"format": FORMAT, "version": VERSION, "sha256": _checksum(content), "content": content}


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _settings(estimator: Any) -> dict[str, Any]:
    """Every argument by name, defaults too: a later change of a default must not change a saved file."""
    positional, settings = estimator._arguments
    accepted = arguments(type(estimator))
    defaults = {name: default for name, default in accepted.items() if default is not inspect.Parameter.empty}
    return defaults | dict(zip(accepted, positional, strict=False)) | settings


def _encode(value: Any) -> Any:
    name = type(value).__name__
    if hasattr(value, "samples_seen"):
        return {
            "class": name,
            "settings": {key: _encode(part) for key, part in _settings(value).items()},
            "samples_seen": value.samples_seen,
            "state": {key: _encode(array) for key, array in value._arrays().items()},
        }
    if name in _MODULES:  # Models and laws keep each argument under its own name.
        keys = inspect.signature(type(value)).parameters
        return {"class": name, "settings": {key: _encode(getattr(value, key)) for key in keys}}
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        values = [entry if np.isfinite(entry) else repr(entry) for entry in array.ravel().tolist()]
        return {"shape": list(array.shape), "values": values}
    return [_encode(part) for part in value]


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return [_decode(part) for part in value]
    if not isinstance(value, Mapping):
        return value
    if "class" not in value:
        return np.array([float(entry) for entry in value["values"]]).reshape(value["shape"])
    kind = getattr(import_module(f"recursid.{_MODULES[value['class']]}"), value["class"])
    item = kind(**{key: _decode(part) for key, part in value["settings"].items()})
    if hasattr(item, "samples_seen"):
        item.samples_seen = int(value["samples_seen"])
        for name, array in item._arrays().items():
            stored = _decode(value["state"][name])
            if stored.shape != array.shape:
                raise ValueError(f"{name} has shape {stored.shape}, not {array.shape}")
            array[...] = stored
    return item
