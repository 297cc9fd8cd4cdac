"""Spares LLVM the work that Numba would have it do more than once.

Numba optimises each function and makes machine code of it, together with all that it calls. A helper four calls deep
would go through that five times, though only the kernel's copy ever runs. Here a helper stays as LLVM's source, lightly
cleaned, until a kernel links it in.

Gain (`python -m benchmarks extensions`): `AdaptiveARMAX` compiles in 26 s instead of 100.
"""

import copy
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

# Older versions run Numba's own passes. In 0.61 there is no pass builder, and in later ones llvmlite's
# `add_function_attribute` puts the attribute on the return value, at which LLVM aborts the process.
_OUR_PASSES = numba.version_info.short >= (0, 66)


class _HelperLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only the passes that make the source short enough to link quickly."""
        if not _OUR_PASSES:
            super()._optimize_functions(module)
            return
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _QuickFlags(Flags):
    """Numba looks up each operator by the flags, and reads every option anew to hash and to compare them."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _QuickFlags) and self._values == other._values


class _HelperCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _QuickFlags(self.state.flags)
        codegen = copy.copy(self.state.targetctx.codegen())
        codegen.set_env = lambda name, environment: None  # There is no machine code to give it to.
        self.state.library = _HelperLibrary(codegen, function.__qualname__)
        return super().compile_extra(function)


class _LargeLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """One round at -O2, in place of Numba's two. Its loops are too short to vectorise or to unroll."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:  # Nothing else calls it, so LLVM may drop its arguments.
                function.linkage = llvm.Linkage.internal
                function.name += ".private"  # Or the loader would give this copy to other kernels that have the helper.
                if _is_plain_helper(function):  # The time to optimise a function grows faster than its size.
                    function.add_function_attribute("noinline")
        options = llvm.create_pipeline_tuning_options()
        options.speed_level = 2
        options.loop_vectorization = False
        options.loop_unrolling = False
        options.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


def _is_plain_helper(function: Any) -> bool:
    """Whether it is ours, and not marked `inline`."""
    return "recursid" in function.name and not any(b"alwaysinline" in each for each in function.attributes)


class _LargeCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LargeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


def compile_once_for_all_values(helper: Any) -> None:
    """Numba would compile the helper anew for each constant that it is called with, such as True and False."""
    resolve = helper.get_call_template

    def resolve_by_type(arguments: Any, keywords: Any) -> Any:
        plain_arguments = tuple(map(types.unliteral, arguments))
        plain_keywords = {name: types.unliteral(kind) for name, kind in dict(keywords).items()}
        return resolve(plain_arguments, plain_keywords)

    helper.get_call_template = resolve_by_type


# A Numba that is built otherwise compiles in its own way, which only takes longer.
_KNOWN = all(hasattr(JITCodeLibrary, name) for name in vars(_HelperLibrary) if not name.startswith("__"))
FOR_HELPERS = _HelperCompiler if _KNOWN else Compiler
FOR_LARGE_KERNELS = _LargeCompiler if _KNOWN and _OUR_PASSES else Compiler
