"""What a cell's scores depend on outside recursid: a user's files, and the packages that those or a peer import."""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from importlib import metadata
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

from recursid.bench.plants.measured import is_measured
from recursid.bench.provenance import digest, files_digest
from recursid.bench.settings.building import Settings, blocks, is_foreign, is_peer, source_file

_IMPORTERS = ("import_module", "__import__", "imported")  # The last is that of bench/peers.
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")
_SITE_FOLDERS = ("site-packages", "dist-packages")
_MOST_FILES = 10_000  # That count in a folder which a setting names


class Dependencies:
    """For one planning, in which it reads each file once. `folder` is the user's."""

    def __init__(self, folder: str | None) -> None:
        self._folder = folder
        self._of_targets: dict[str, str] = {}
        self._of_files: dict[Path, str] = {}

    def of(self, cell: Settings) -> list[str]:
        """Digests, of which one changes with anything that the cell uses."""
        found = []
        for block in blocks(cell):
            if is_foreign(block) or is_peer(block):
                found.append(self._of_target(block))
            if is_foreign(block):
                paths = list(_named_paths(block))
                found += map(self._of_file, filter(_is_readable, paths + self._beside_the_code(paths, block)))
                found += map(_of_folder, filter(_is_data_folder, paths))
        if is_measured(cell["system"]):
            found.append(self._of_file(Path(cell["system"]["file"])))
        return found

    def _beside_the_code(self, paths: list[Path], block: Settings) -> list[Path]:
        """A method may look for a file in the user's folder, or in that of its own module."""
        folders = [Path(self._folder)] if self._folder else []
        if file := source_file(block):
            folders.append(Path(file).parent)
        return [folder / path for folder in folders for path in paths]

    def _of_file(self, path: Path) -> str:
        if path not in self._of_files:
            with path.open("rb") as file:
                self._of_files[path] = hashlib.file_digest(file, "sha256").hexdigest()
        return self._of_files[path]

    def _of_target(self, block: Settings) -> str:
        if block["_target_"] not in self._of_targets:
            self._of_targets[block["_target_"]] = self._follow_imports(*self._origin(block))
        return self._of_targets[block["_target_"]]

    def _origin(self, block: Settings) -> tuple[str, set[Path]]:
        """The package of a target, and the files that it is known to use."""
        file = source_file(block)
        sources = {Path(file)} if file else set()
        parts = re.split("[.:]", block["_target_"])
        if is_peer(block):
            return parts[-2], sources  # Its module is named after the package that it wraps.
        if self._folder:  # A user's module may use its neighbours in ways that no import statement shows.
            sources.update(_python_files(Path(self._folder)))
        return parts[0], sources

    def _follow_imports(self, package: str, sources: set[Path]) -> str:
        """An installed package counts by its release. Any other counts by its source, and by what that imports."""
        releases: dict[str, list[str]] = {}
        pending = {package, *_imported_by(sources)}
        while pending:
            name = pending.pop()
            if name in releases or name == "recursid" or name in sys.stdlib_module_names:
                continue
            releases[name] = []
            for place in _places(name):
                release = self._release(name, place.parent)
                releases[name] += release
                new = set() if release else set(_python_files(place)) - sources
                sources |= new
                pending.update(_imported_by(new))
        return digest([self._of_file(path) for path in sorted(sources)], releases)

    def _release(self, name: str, root: Path) -> list[str]:
        """Of the distributions that installed the package `name` into `root`. Empty if none did."""
        found = _installed([name], root)
        if not found and root.name in _SITE_FOLDERS:
            found = _installed(self._distributions.get(name, []), root)
        return found

    @cached_property
    def _distributions(self) -> Any:
        """By the names that they are imported by. It takes up to a second."""
        return metadata.packages_distributions()


def code_digest(folder: str | None, cells: Iterable[Settings]) -> str:
    """Of the Python files in a user's folder. Empty if the cells use none of them."""
    if not folder or not any(is_foreign(block) for cell in cells for block in blocks(cell)):
        return ""
    return files_digest(_python_files(Path(folder)))


def _installed(names: list[str], root: Path) -> list[str]:
    """RECORD has a hash of each file, so it also tells apart two builds of one version.

    Outside a site folder, metadata without it are those of an editable install, whose source may change.
    """
    found = []
    for name in sorted(names):
        for distribution in metadata.distributions(name=name, path=[str(root)]):
            record = distribution.read_text("RECORD")
            if record is not None or root.name in _SITE_FOLDERS:
                found.append(digest(distribution.version, record))
    return found


def _places(name: str) -> list[Path]:
    """The file or the folders of a top-level module, which is not imported for this. Empty if it is absent."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return [Path(place) for place in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec.has_location and spec.origin else []


def _python_files(place: Path) -> Iterator[Path]:
    """The file itself, or those at any depth of the folder, but for hidden ones and for virtual environments."""
    if _is_readable(place):
        yield place
    visited = set()
    for parent, folders, files in os.walk(place, followlinks=True):
        real = Path(parent).resolve()
        if real in visited or any(mark in files + folders for mark in _ENVIRONMENT_MARKS):
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in files if name.endswith(".py") and not name.startswith("."))
        yield from filter(_is_readable, paths)


def _imported_by(sources: set[Path]) -> Iterator[str]:
    """The top-level names, also of imports inside functions. A file that is no valid Python has none."""
    for path in sources:
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(path.read_bytes())):
                tops = (name.partition(".")[0] for name in _imported_at(node))
                yield from filter(str.isidentifier, tops)


def _imported_at(node: ast.AST) -> list[str]:
    match node:
        case ast.Import(names=names):
            return [each.name for each in names]
        case ast.ImportFrom(module=str(module), level=0):
            return [module]
        case ast.Call(
            func=ast.Name(id=called) | ast.Attribute(attr=called), args=[ast.Constant(value=str(module)), *_]
        ):
            return [module] if called in _IMPORTERS else []
    return []


def _named_paths(value: Any) -> Iterator[Path]:
    """Each text in the settings. It may name a file or a folder, such as a network's weights."""
    if isinstance(value, str):
        yield Path(value)
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _named_paths(each)


def _is_data_folder(path: Path) -> bool:
    """The working folder and those above it hold far more than a method's data."""
    try:
        return path.is_dir() and not Path.cwd().is_relative_to(path.resolve())
    except OSError:  # A text can be too long to be a path.
        return False


def _of_folder(folder: Path) -> str:
    """By the names, sizes and times of its files, which may be large."""
    files = islice(filter(_is_readable, folder.rglob("*")), _MOST_FILES)
    return digest(sorted((str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files))


def _is_readable(path: Path) -> bool:
    try:
        return path.is_file() and os.access(path, os.R_OK)
    except OSError:  # A text can be too long to be a path.
        return False
