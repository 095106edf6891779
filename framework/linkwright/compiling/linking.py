"""Routines are only ever linked into kernels, so they are optimised and made machine code only as a part of those.

numba would do both for each routine, and again for each caller above it: a quarter of the time that compiling takes.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """A named tuple is passed as hundreds of words. LLVM drops the unused ones only if it knows every caller."""
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        super()._optimize_final_module()


class RoutineCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _RoutineLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _RoutineLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # which the library keeps
        # numba writes to the variable that points at a function's environment, so that much must be in memory.
        variables = [str(each) for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        self._final_module = binding.parse_assembly(str(self._codegen._create_empty_module(self.name)))
        self._final_module.link_in(binding.parse_assembly("\n".join(variables)))
        super()._finalize_final_module()
