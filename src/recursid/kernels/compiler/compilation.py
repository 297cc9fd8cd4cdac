"""The decorators by which kernels and their helpers are compiled."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import cpu_target

from recursid.kernels.compiler import cache, linking

Function = TypeVar("Function", bound=Callable[..., Any])

_NOTICES: dict[Any, tuple[str, str]] = {}  # For each kernel, its name and how long it takes to compile


class _Notice(event.Listener):
    """Says so when a kernel is not in the cache. The log record has the kernel's name as its attribute `compiling`."""

    def on_start(self, event: Any) -> None:
        if notice := _NOTICES.get(event.data["dispatcher"]):
            name, duration = notice
            message = "recursid: compiling the %s kernel. This takes %s, and happens once."
            logging.getLogger("recursid").warning(message, name, duration, extra={"compiling": name})

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Notice())

_FRUGAL = {"_nrt": False, "no_cfunc_wrapper": True}  # It allocates nothing, and so counts no references.


def _cached(function: Function, **options: Any) -> Function:
    """No fastmath: NaN marks gaps, and results must repeat."""
    compiled = numba.njit(function, error_model="numpy", **options)
    if cache.FOLDER and not numba.config.DISABLE_JIT:
        cache.attach(compiled)
    return cast(Function, compiled)


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls. It is named after its module."""
    compiled = _cached(function, nogil=True, **options)
    package, _, name = function.__module__.rpartition(".")
    duration = "up to 15 seconds" if package.endswith(".methods") else "a second or two"
    _NOTICES[compiled] = (name, duration)
    return compiled


def frugal_kernel(function: Function) -> Function:
    """A kernel that allocates nothing."""
    return kernel(function, **_FRUGAL)


def large_kernel(function: Function) -> Function:
    """A frugal kernel that fills a package, and is named after it. It is optimised less, to compile sooner."""
    compiled = _cached(function, nogil=True, pipeline_class=linking.FOR_LARGE_KERNELS, **_FRUGAL)
    name = function.__module__.split(".")[-2]
    _NOTICES[compiled] = (name, "about half a minute")
    return compiled


def brief_kernel(function: Function) -> Function:
    """A frugal kernel that is over before another thread could use the GIL, and compiles too soon for a notice."""
    return _cached(function, **_FRUGAL)


def helper(function: Function) -> Function:
    """Compile a function that kernels call. It cannot allocate, which spares it reference counting."""
    return _helper(function, forceinline=False)  # Or it would inherit its caller's.


def inline(function: Function) -> Function:
    """A helper so short or so hot that the call itself would cost more."""
    return _helper(function, forceinline=True)


def _helper(function: Function, forceinline: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(
        function,
        error_model="numpy",
        forceinline=forceinline,
        no_cpython_wrapper=True,
        pipeline_class=linking.FOR_HELPERS,
        **_FRUGAL,
    )
    linking.compile_once_for_all_values(compiled)
    return cast(Function, compiled)


def bound(function: Any, *arguments: Any) -> partial[Any]:
    """A kernel with its arguments. A call then skips the check of their types, which costs microseconds."""
    if numba.config.DISABLE_JIT:
        return partial(function, *arguments)
    return partial(function.compile(tuple(map(numba.typeof, arguments))), *arguments)


def load_numba() -> None:
    """What the first use of a kernel would load, cached or not."""
    cpu_target.target_context.refresh()
