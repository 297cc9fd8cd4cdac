"""How kernels are compiled and cached."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str | None:
    """A writable folder named after all kernel sources.

    Numba checks only a function's own file, so it would keep a kernel whose helper has changed.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = hashlib.sha256(sources).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else 0
    roots = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir(), tempfile.gettempdir()]
    for root in filter(None, roots):
        folder = Path(root, f"recursid-{user}")
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid == user and os.access(folder, os.W_OK):
                return str(folder / name)
        except OSError:
            continue
    return None


_CACHE = _cache_folder()


class _Notice(event.Listener):
    """Says so when a kernel is not in the cache and has to be compiled."""

    def on_start(self, event: Any) -> None:
        dispatcher = event.data["dispatcher"]
        if dispatcher in _KERNELS:
            name = dispatcher.py_func.__module__.rpartition(".")[2]
            logging.getLogger("recursid").warning(
                "recursid: compiling the %s kernel. This takes a few seconds and happens once.", name
            )

    def on_end(self, event: Any) -> None:
        pass


_KERNELS: set[Any] = set()
event.register("numba:compile", _Notice())


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. No fastmath: NaN marks gaps, and results must repeat."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE or ""
    try:
        compiled = numba.njit(function, cache=_CACHE is not None, error_model="numpy")
    finally:
        numba.config.CACHE_DIR = previous
    _KERNELS.add(compiled)
    return cast(Function, compiled)


def entry_point(function: Function, arguments: tuple[Any, ...]) -> Function:
    """A kernel for arguments of exactly these types. It skips the check of types, which costs microseconds."""
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, cast(Any, function).compile(tuple(map(numba.typeof, arguments))))


_HELPER = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def helper(function: Function) -> Function:
    """Compile a function that kernels call. It cannot allocate, which spares it reference counting."""
    return cast(Function, numba.njit(function, **_HELPER))


def inline(function: Function) -> Function:
    """A helper so short or so hot that the call itself would cost more."""
    return cast(Function, numba.njit(function, forceinline=True, **_HELPER))
