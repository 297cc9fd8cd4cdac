"""Where compiled kernels are kept, in a cache that outlives a cut file and two writers at once.

Gain (`python -m benchmarks extensions`): the first `AdaptiveARMAX.run` of a process takes 0.5 s instead of 27.
The lock gives the same to every process but one, when several start on an empty cache.
"""

import gc
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock


def _roots() -> Iterator[str]:
    """Where the cache may lie, the best place first. Each is looked up only if those before it were of no use."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        yield named
    with suppress(OSError, RuntimeError, KeyError):  # The user may have no home folder.
        own = platformdirs.user_cache_dir()
        if Path(own).is_absolute():  # Without a home, it can begin with a literal "~".
            yield own
    with suppress(OSError):  # On a read-only device there is no temporary folder.
        yield tempfile.gettempdir()


def _digest() -> str:
    """Of all of `kernels/`. Numba checks only a function's own file, and would keep a kernel whose helper changed."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"))
    sources = b"".join(path.read_bytes() for path in paths)
    return hashlib.sha256(sources).hexdigest()[:16]


def _folder() -> Path | None:
    """A writable folder named after the sources. Without one, each process compiles for itself."""
    name = _digest()
    user = os.getuid() if hasattr(os, "getuid") else 0
    for root in _roots():
        private = Path(root, f"recursid-{user}")
        with suppress(OSError):
            private.mkdir(mode=0o700, parents=True, exist_ok=True)
            if private.stat().st_uid == user:
                folder = private / name
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()  # Numba tries the same, and raises if it fails.
                return folder
    return None


def _ensure_temporary_folder(spare: Path) -> None:
    """Matplotlib, which SIPPY and the report import, does not start if it can write neither there nor at home."""
    try:
        tempfile.gettempdir()
    except OSError:
        tempfile.tempdir = str(spare.absolute())


FOLDER = _folder()
if FOLDER:
    _ensure_temporary_folder(FOLDER.parent)


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(FOLDER)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = previous

    def load_overload(self, signature: Any, context: Any) -> Any:
        """A damaged entry counts as none, so the kernel is compiled and stored again."""
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Under a lock, or two signatures could be given one file. A full disk only costs the next compilation."""
        from filelock import FileLock

        with suppress(OSError), FileLock(f"{FOLDER}.lock"):
            super().save_overload(signature, compiled)


def attach(dispatcher: Any) -> None:
    """Keep this kernel in the cache."""
    dispatcher._cache = _KernelCache(dispatcher.py_func)
    dispatcher.compile = _one_at_a_time(dispatcher)


def _one_at_a_time(dispatcher: Any) -> Callable[[Any], Any]:
    """Its `compile`. Of several processes that need a kernel, one compiles it, and the others then find it cached."""
    unguarded, name = dispatcher.compile, f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__name__}"

    def compile_once(signature: Any) -> Any:
        if signature in dispatcher.overloads:
            return dispatcher.overloads[signature].entry_point
        with global_compiler_lock, ExitStack() as held:
            with suppress(OSError):
                if not _is_stored(dispatcher, signature):
                    from filelock import FileLock

                    held.enter_context(FileLock(f"{FOLDER}.{name}.lock"))
            if gc.isenabled():  # Numba makes millions of objects, which the collector would keep going through.
                gc.disable()
                held.callback(gc.enable)
            return unguarded(signature)

    return compile_once


def _is_stored(dispatcher: Any, signature: Any) -> bool:
    stored = dispatcher._cache
    with suppress(Exception):
        return stored._index_key(signature, dispatcher.targetctx.codegen()) in stored._cache_file._load_index()
    return False
