"""Spares Numba the work that no kernel needs, which is a third of the time to compile one.

Numba optimises each routine together with all that it calls, and turns it into machine code. A
kernel never runs that code: it takes the routine's intermediate form, and optimises it again. So
here only a kernel is optimised as a whole and turned into machine code, as a linker would do.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.codegen import JITCodeLibrary

# The prefixes of two kinds of symbol: an entry from Python, and a function's environment.
_ENTRY, _ENVIRONMENT = "_ZN7cpython", "_ZN08NumbaEnv"


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """The code of one function. That of a routine is only kept for its callers."""

    _is_routine = False

    def finalize(self) -> None:
        has_entry = any(each.name.startswith(_ENTRY) for each in self._final_module.functions)
        self._is_routine = not has_entry and bool(self._environments())
        super().finalize()

    def _optimize_final_module(self) -> None:
        if not self._is_routine:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if not self._is_routine:
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        # Numba goes on to store a pointer in the routine's environment, so that has to exist.
        stand_in = self._codegen._create_empty_module(self.name)
        for name in self._environments():
            variable = ir.GlobalVariable(stand_in, ir.IntType(8).as_pointer(), name)
            variable.linkage, variable.initializer = "common", variable.value_type(None)
        self._codegen._add_module(llvm.parse_assembly(str(stand_in)))
        self._codegen._engine.finalize_object()
        self._finalized = True

    def _environments(self) -> list[str]:
        names = (each.name for each in self._final_module.global_variables)
        return [name for name in names if name.startswith(_ENVIRONMENT)]


@contextmanager
def compiling_quickly(codegen: Any) -> Iterator[None]:
    """Numba's lock must be held, so that this never applies to the caller's own functions."""
    library_class, was_collecting = codegen._library_class, gc.isenabled()
    codegen._library_class = _Library
    # The compiler makes millions of small objects, which the collector would visit again and again.
    gc.disable()
    try:
        yield
    finally:
        codegen._library_class = library_class
        if was_collecting:
            gc.enable()
