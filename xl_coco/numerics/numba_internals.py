# mypy: allow-untyped-calls
"""Quicker compilation, which relies on numba's internals.

It is imported only under the version of numba for which it was written. Everything works without it, more slowly.
Numba is altered only while one of our kernels compiles, and its global lock then keeps all other compiling out.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache, partial
from inspect import isbuiltin
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding
from numba.core import errors, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.postproc import PostProcessor, VariableLifetime
from numba.core.targetconfig import ConfigStack
from numba.core.transforms import canonicalize_cfg
from numba.core.typed_passes import NativeLowering
from numba.core.typing.templates import _OverloadFunctionTemplate

from xl_coco.numerics.numba_lowering import Lowering, inline_signature


class _KernelLibrary(JITCodeLibrary):
    """Numba optimises each function and makes its machine code, and does both again for the copy in each caller.

    Here that is done once, in the kernel that Python calls.
    """

    def _optimize_functions(self, module: Any) -> None:
        """Each function is only tidied, which leaves less to link."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = binding.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.add_refprune_pass()
                passes.run(function, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        """Subroutines become private, so that LLVM drops the arguments that they never read. Level 3 is no faster."""
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and not function.name.startswith("NRT_"):
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager(opt=2)
        passes.run(self._final_module, builder)

    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        if isinstance(library, _SubroutineLibrary):
            self._linking_libraries = list(dict.fromkeys(self._linking_libraries + library._linking_libraries))


class _SubroutineLibrary(_KernelLibrary):
    """Code that is only ever linked into a kernel. It has no machine code, so no address and no environment."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True


_analyse_in_full, _call_type = PostProcessor.run, types.Function.get_call_type


def _analyse_when_needed(self: Any, emit_dels: bool = False, extend_lifetimes: bool = False) -> None:
    """Numba works out each variable's lifetime after nearly every pass, but needs it only to rewrite lists.

    `numba_lowering` works out for itself when to release arrays.
    """
    code = self.func_ir
    lists = (each for block in code.blocks.values() for each in block.find_exprs("build_list"))
    if code.is_generator or (emit_dels and any(lists)):
        _analyse_in_full(self, emit_dels, extend_lifetimes)
    else:
        code.blocks = canonicalize_cfg(code.blocks)
        code.variable_lifetime, code.generator_info = VariableLifetime(code.blocks), None


def _callee_for(template: Any, kinds: Any, named: Any) -> Any:
    """Numba compiles a callee anew for each set of flags among its callers, although it inherits only these."""
    flags = ConfigStack().top()
    arithmetic = template._jit_options.get("fastmath") or flags.fastmath.flags  # A vector kernel has its own.
    inherited = flags.nrt, flags.error_model, flags.forceinline, frozenset(arithmetic)
    key = template.context, tuple(kinds), tuple(named.items()), inherited
    return template._impl_cache.get(key) or template._build_impl(key, kinds, named)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for garbage would add a tenth to its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # This moves them to the oldest generation, which is seldom searched.
            gc.freeze()
            gc.unfreeze()
        if collecting:
            gc.enable()


class _KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        from unittest.mock import patch  # slow to load, and a cached kernel does not need it

        target = self.state.targetctx
        codegen, known_call_type = target.codegen(), cache(partial(_call_type, kws={}))
        self.state.library = _KernelLibrary(codegen, function.__qualname__)
        self.state.library.enable_object_caching()

        def callees_library(name: str) -> Any:
            return (_SubroutineLibrary if ConfigStack().top().no_cpython_wrapper else JITCodeLibrary)(codegen, name)

        def call_type(callee: Any, typing: Any, kinds: Any, named: Any) -> Any:
            """Numba tries every candidate afresh for each operator, in each round of type inference and after it."""
            if not named and (signature := inline_signature(callee.typing_key, kinds, typing)):
                return signature
            if isbuiltin(callee.typing_key) and not named:
                return known_call_type(callee, typing, tuple(kinds))
            return _call_type(callee, typing, kinds, named)

        with ExitStack() as stack:
            stack.enter_context(_no_garbage_collection())
            for replacement in (
                (codegen, "create_library", callees_library),
                (types.Function, "get_call_type", call_type),
                (NativeLowering, "lowering_class", Lowering),
                (PostProcessor, "run", _analyse_when_needed),
                (_OverloadFunctionTemplate, "_get_impl", _callee_for),
                # Numba would colour each error that type inference discards, and size each variable for a debugger.
                (type(errors.termcolor()), "_markup", lambda scheme, message, *style: message),
                (type(target), "get_abi_sizeof", staticmethod(cache(target.get_abi_sizeof))),
                # It would also set a trap for warnings around each step of type inference, only to merge repeats.
                (errors.WarningsFixer, "catch_warnings", lambda fixer, **place: nullcontext()),  # type: ignore[attr-defined]
            ):
                stack.enter_context(patch.object(*replacement, create=True))  # without colorama there is no _markup
            return super().compile_extra(function)


njit = partial(numba.njit, pipeline_class=_KernelCompiler)


def compile_within(context: Callable[[], AbstractContextManager[None]], kernel: Any) -> None:
    """Have this kernel enter the context whenever it looks in the cache for a new signature, or compiles one."""
    load_or_compile = kernel.compile

    def within_context(signature: Any) -> Any:
        with global_compiler_lock:
            kernel.targetctx.refresh()  # This is slow the first time, and other processes need not wait for it.
        with context():
            return load_or_compile(signature)

    kernel.compile = within_context
