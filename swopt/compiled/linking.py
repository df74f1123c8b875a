"""Optimise and translate each kernel once, with all that it calls.

numba would do both for every inner function, and again for each one above it.
"""

from typing import Any

from numba.core import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import InlineOverloads, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

_IDLE_PASSES = (InlineClosureLikes, InlineOverloads, NopythonRewrites)


class _Library(JITCodeLibrary):
    """Leaves its functions as they are until the whole kernel is optimised."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Library):
    """The code of an inner function, which is only ever linked into kernels."""

    def finalize(self) -> None:
        self._finalized = True


class _Whole(_Library):
    """The code of a kernel. It counts no references, so the pass that prunes them is left out."""

    def finalize(self) -> None:
        callees_first: dict[Any, None] = {}

        def visit(caller: Any) -> None:
            for callee in caller._linking_libraries:
                if callee not in callees_first:
                    if isinstance(callee, _Part):
                        visit(callee)
                    callees_first[callee] = None

        # The linker takes only the functions that those before them call.
        visit(self)
        self._linking_libraries = list(callees_first)[::-1]
        super().finalize()

    def _optimize_final_module(self) -> None:
        # The loops branch too much to gain from vectors, or from the third level.
        passes = self._codegen._module_pass_manager(opt=min(config.OPT, 2), loop_vectorize=False)
        manager, *builder = passes if isinstance(passes, tuple) else (passes,)
        manager.run(self._final_module, *builder)


class _LeanCompiler(Compiler):
    """Leaves out passes that speed up closures and array expressions, which kernels lack."""

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [one for one in pipeline.passes if one[0] not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class InnerCompiler(_LeanCompiler):
    """Compiles a function that only compiled code calls."""

    def compile_extra(self, function: Any) -> Any:
        """Compile into a library that makes no machine code."""
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        # Callers find the code by its entry point, which must be a built-in function of its own.
        compiled = compiled._replace(entry_point=object().__sizeof__)
        context = self.state.targetctx
        context.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        return compiled


class KernelCompiler(_LeanCompiler):
    """Compiles a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        """Compile into a library whose machine code can be kept."""
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        compiled = super().compile_extra(function)
        # The inner functions' Python objects, which `print` needs for one.
        for environment in compiled._find_referenced_environments():
            compiled.codegen.set_env(environment.env_name, environment)
        return compiled
