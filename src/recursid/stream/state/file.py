"""The state file. That of one plant is its saved estimator with one more key, and that of many is an archive."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from recursid._files import replacing
from recursid.storage import archives
from recursid.storage.documents import checksum, from_document, read_document, to_document
from recursid.stream.plant import Progress
from recursid.stream.reading.csv_cells import Layout
from recursid.stream.request import Columns, Timing
from recursid.stream.state.plain import from_plain, to_plain
from recursid.stream.state.position import Position

FORMAT, VERSION = "recursid-tracker", 1


@dataclass
class Tracking:
    """All but the estimators."""

    columns: Columns
    timing: Timing
    layout: Layout | None = None
    day_first: bool | None = None
    has_decimal_commas: bool = False
    position: Position = field(default_factory=Position)
    plants: list[Progress] = field(default_factory=list)  # In the order of the estimators


class Saved(NamedTuple):
    estimators: dict[Any, Any]  # By name. A single plant has None.
    tracking: Tracking | None  # None for an estimator that was saved by other means


class StateFile:
    def __init__(self, path: Path) -> None:
        if path.is_dir():
            raise ValueError(f"--state {path} must be a file, and is a folder")
        self.path = path.resolve()  # A link stays a link.

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Two trackers would overwrite each other. The system frees the lock if its process is killed."""
        lock = FileLock(self._beside("lock"))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise ValueError(f"another `recursid track` is using {self.path}") from None
        try:
            yield
        finally:
            lock.release()

    def read(self) -> Saved | None:
        if not self.path.exists():
            return None
        estimators: dict[Any, Any]
        if archives.is_archive(self.path):
            estimators, document = archives.read_archive(self.path)
        else:
            document = read_document(self.path)
            estimators = {None: from_document(document, self.path)}
        if "tracker" not in document:
            return Saved(estimators, None)
        return Saved(estimators, self._tracking(document["tracker"]))

    def write(self, estimators: dict[Any, Any], tracking: Tracking) -> None:
        """The scratch file has a fixed name, so that kills do not pile them up."""
        content = to_plain(tracking)
        more = {"tracker": {"format": FORMAT, "version": VERSION, "sha256": checksum(content), "content": content}}
        with replacing(self.path, self._beside("part")) as scratch:
            if None in estimators:
                document = to_document(estimators[None]) | more
                scratch.write_bytes(json.dumps(document, allow_nan=False).encode() + b"\n")
            else:
                archives.write_archive(scratch, estimators, more)

    def _tracking(self, document: Any) -> Tracking:
        try:
            version = document["version"]
            if version <= VERSION and document["sha256"] == checksum(document["content"]):
                return from_plain(Tracking, document["content"])
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{self.path} is damaged: {error!r}") from None
        if version > VERSION:
            raise ValueError(f"{self.path} has tracker version {version}, newer than {VERSION}: upgrade recursid")
        raise ValueError(f"{self.path} is damaged: the checksum of its tracker does not match")

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(f".{self.path.name}.{suffix}")
