"""Leaves a helper as LLVM's source until a kernel links it in.

Numba optimises each function and makes machine code of it, together with all that it calls. A helper four calls deep
would go through that five times, though only the kernel's copy ever runs.
"""

import copy
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Source(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _SourceCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        codegen = copy.copy(self.state.targetctx.codegen())
        codegen.set_env = lambda name, environment: None  # There is no machine code to give it to.
        self.state.library = _Source(codegen, function.__qualname__)
        return super().compile_extra(function)


# A Numba that is built otherwise compiles helpers in its own way, which only takes longer.
_KNOWN = all(hasattr(JITCodeLibrary, name) for name in vars(_Source) if not name.startswith("__"))
PIPELINE = _SourceCompiler if _KNOWN else Compiler
