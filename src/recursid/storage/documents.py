"""Saving estimators and models as versioned JSON. docs/formats.md describes the format."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from recursid._files import write_text
from recursid.storage.archives import is_archive, read_archive
from recursid.storage.declaration import Declared
from recursid.storage.migrations import MIGRATIONS
from recursid.storage.values import decode, encode

FORMAT, VERSION = "recursid", 2
_FIRST_CLASSES = ("ARMAX", "StateSpace")  # They are written as version 1 wrote them, so every release reads them.


def save(item: Any, path: str | os.PathLike[str]) -> None:
    """Write an estimator or a model to a JSON file, atomically.

    Parameters
    ----------
    item : Estimator, ARMAX or StateSpace
        One of recursid's, or of a subclass of your own.
    path : str or path
        The file. Its folder is made if need be.

    Examples
    --------
    >>> import recursid
    >>> recursid.save(recursid.ARMAX([0.5], [2.0]), "model.json")
    """
    write_text(path, json.dumps(to_document(item), allow_nan=False) + "\n")


def load(path: str | os.PathLike[str]) -> Any:
    """Read the estimator or model that `save` wrote, in this release or any earlier one.

    Parameters
    ----------
    path : str or path
        The file. If it holds a subclass of your own, import that class first.

    Returns
    -------
    Estimator, ARMAX, StateSpace or dict
        An estimator goes on as if it had never stopped. The state of `recursid track --by` gives a dict of them, by
        the plants' names.

    Raises
    ------
    ValueError
        If the file is damaged, is from a newer release, or names a class that is not at hand.

    Examples
    --------
    >>> import recursid
    >>> recursid.RLS(3, forgetting=0.99).save("state.json")
    >>> recursid.load("state.json")
    RLS(n_parameters=3, forgetting=0.99)
    """
    if is_archive(Path(path)):
        estimators, _ = read_archive(Path(path))
        return estimators
    return from_document(read_document(path), path)


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        document = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged, or is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"{path} is not a saved recursid estimator or model")
    return document


def from_document(document: dict[str, Any], path: str | os.PathLike[str]) -> Any:
    version, content = document.get("version"), document.get("content")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(f"{path} has format version {version}, newer than {VERSION}: upgrade recursid to read it")
    if not isinstance(version, int) or version < 1 or document.get("sha256") != checksum(content):
        raise ValueError(f"{path} is damaged: its version or checksum does not match its content")
    try:
        for older in range(version, VERSION):
            content = MIGRATIONS[older](content)
        item = decode(content)
    except (KeyError, IndexError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from None
    except (LookupError, ValueError) as error:
        raise ValueError(f"{path} cannot be loaded: {error}") from None
    if not isinstance(item, Declared):
        raise ValueError(f"{path} is damaged: it holds no estimator or model")
    return item


def to_document(item: Any) -> dict[str, Any]:
    if not isinstance(item, Declared):
        raise TypeError(f"only estimators and models can be saved, not {type(item).__name__}")
    content = encode(item)
    version = 1 if content["class"] in _FIRST_CLASSES and "delay" not in content["settings"] else VERSION
    return {"format": FORMAT, "version": version, "sha256": checksum(content), "content": content}


def checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
