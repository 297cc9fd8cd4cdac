"""Many estimators of one kind in one file. docs/formats.md describes the format.

As JSON, a thousand would take twenty seconds to write. So it is a NumPy archive, with each array of the state stacked
over the estimators.
"""

import json
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from recursid.storage.declaration import Declared, declared_class, stored_name
from recursid.storage.values import decode, encode

FORMAT, VERSION = "recursid-plants", 1
_DOCUMENT = "document.json"
_ZIP_MARK = b"PK\x03\x04"
_DAMAGE = (KeyError, IndexError, TypeError, AttributeError, OverflowError, RecursionError, EOFError, zipfile.BadZipFile)


def is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_ZIP_MARK)) == _ZIP_MARK


def write_archive(path: Path, estimators: dict[str, Declared], more: dict[str, Any]) -> None:
    """They must be of one class, with arrays of the same shapes. `more` goes into the document."""
    learnt = [each._learnt() for each in estimators.values()]
    entries = []
    for (name, estimator), own in zip(estimators.items(), learnt, strict=True):
        settings = {key: encode(value) for key, value in estimator._settings().items()}
        entries.append({"name": name, "settings": settings, "samples_seen": own["samples_seen"]})
    document = {
        "format": FORMAT,
        "version": VERSION,
        "class": stored_name(type(next(iter(estimators.values())))),
        "state_version": learnt[0]["state_version"],
        "design": {key: encode(value) for key, value in learnt[0]["design"].items()},
        "plants": entries,
    }
    with zipfile.ZipFile(path, "w") as archive:  # A ZipInfo has a fixed date, so equal states give equal files.
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), json.dumps(document | more, allow_nan=False))
        for key in learnt[0]["state"]:
            with archive.open(zipfile.ZipInfo(f"{key}.npy"), "w", force_zip64=True) as member:
                _write_stacked(member, [own["state"][key] for own in learnt])


def _write_stacked(member: IO[bytes], arrays: list[np.ndarray]) -> None:
    """One by one, since a stack would double the memory."""
    header = np.lib.format.header_data_from_array_1_0(arrays[0]) | {"shape": (len(arrays), *arrays[0].shape)}
    np.lib.format.write_array_header_1_0(member, header)
    for array in arrays:
        member.write(array.tobytes())


def read_archive(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The estimators by name, and the document."""
    try:
        with zipfile.ZipFile(path) as archive:
            if any(member.compress_type != zipfile.ZIP_STORED for member in archive.infolist()):
                raise ValueError("it is compressed, so recursid has not written it")
            document = _document(archive)
            return _estimators(document, _stacks(archive)), document
    except (*_DAMAGE, MemoryError, RuntimeError, NotImplementedError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from None
    except (LookupError, ValueError) as error:
        raise ValueError(f"{path} cannot be loaded: {error}") from None


def _document(archive: zipfile.ZipFile) -> dict[str, Any]:
    document = json.loads(archive.read(_DOCUMENT)) if _DOCUMENT in archive.namelist() else {}
    if document.get("format") != FORMAT:
        raise ValueError("it is not a saved recursid estimator or model")
    if document["version"] > VERSION:
        raise ValueError(f"it has format version {document['version']}, newer than {VERSION}: upgrade recursid")
    return document


def _stacks(archive: zipfile.ZipFile) -> dict[str, np.ndarray]:
    stacks = {}
    for name in archive.namelist():
        if name != _DOCUMENT:
            with archive.open(name) as member:
                stacks[name.removesuffix(".npy")] = np.lib.format.read_array(member, allow_pickle=False)
    return stacks


def _estimators(document: dict[str, Any], stacks: dict[str, np.ndarray]) -> dict[str, Any]:
    kind = declared_class(document["class"])
    design = {key: decode(value) for key, value in document["design"].items()}
    shared = {"state_version": document["state_version"], "design": design}
    estimators = {}
    for index, entry in enumerate(document["plants"]):
        estimator = kind(**{key: decode(value) for key, value in entry["settings"].items()})
        state = {key: stack[index] for key, stack in stacks.items()}
        estimator._restore(shared | {"samples_seen": entry["samples_seen"], "state": state})
        estimators[entry["name"]] = estimator
    return estimators
