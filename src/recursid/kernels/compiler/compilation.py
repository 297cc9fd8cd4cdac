"""How kernels are compiled."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import cpu_target

from recursid.kernels.compiler import cache, linking

Function = TypeVar("Function", bound=Callable[..., Any])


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


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls. No fastmath: NaN marks gaps, and results must repeat."""
    compiled = numba.njit(function, error_model="numpy", **{"nogil": True} | options)
    if cache.FOLDER and not numba.config.DISABLE_JIT:
        compiled._cache = cache.KernelCache(function)
        compiled.compile = cache.one_at_a_time(compiled)
    if options.get("nogil", True):  # A brief one is not worth a notice.
        _KERNELS.add(compiled)
    return cast(Function, compiled)


def frugal_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so counts no references."""
    return kernel(function, _nrt=False, no_cfunc_wrapper=True)


def brief_kernel(function: Function) -> Function:
    """A frugal kernel that is over before another thread could use the GIL, and so keeps it."""
    return kernel(function, _nrt=False, no_cfunc_wrapper=True, nogil=False)


def bound(function: Any, *arguments: Any) -> partial[Any]:
    """A kernel with its arguments. A call then skips the check of their types, which costs microseconds."""
    if numba.config.DISABLE_JIT:
        return partial(function, *arguments)
    return partial(function.compile(tuple(map(numba.typeof, arguments))), *arguments)


_HELPER = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": linking.PIPELINE,
}


def helper(function: Function) -> Function:
    """Compile a function that kernels call. It cannot allocate, which spares it reference counting."""
    return cast(Function, numba.njit(function, forceinline=False, **_HELPER))  # Or it would inherit its caller's.


def inline(function: Function) -> Function:
    """A helper so short or so hot that the call itself would cost more."""
    return cast(Function, numba.njit(function, forceinline=True, **_HELPER))


def load_numba() -> None:
    """What the first use of a kernel would load, cached or not."""
    cpu_target.target_context.refresh()
