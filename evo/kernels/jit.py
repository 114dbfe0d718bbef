"""The decorators that compile code with Numba.

A kernel is a compiled function that Python calls. A routine is one that only kernels and other
routines call.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from evo.kernels.cache import KernelCache
from evo.kernels.compiler import compiling_quickly

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero is not checked, and no entry is made for calls from C.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Make a kernel. It is cached on disk and releases the GIL."""
    with _jit_enabled():
        dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    dispatcher._cache = cache = KernelCache(function)
    load_or_compile = dispatcher.compile

    def compile_for(signature: Any) -> Any:
        # Otherwise the compiler would read changed variables later, and so undo `_jit_enabled`.
        numba.config.reload_config()
        codegen = dispatcher.targetctx.codegen()
        with global_compiler_lock, _jit_enabled(), cache.locks, compiling_quickly(codegen):
            return load_or_compile(signature)

    dispatcher.compile = compile_for
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """Make a routine. It may not create an array or assign to a slice.

    Numba otherwise counts the references to each array that is passed to a function, so as to
    free it in time. For a short function, that counting costs more than the work itself.
    """
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A routine so short that a call would cost more than its body."""
    vars(function)["is_inlined"] = True
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """`NUMBA_DISABLE_JIT` is for debugging the user's own functions. Kernels stay compiled.

    They cannot run as Python: they use vector instructions, and integers that wrap around.
    """
    if not numba.config.DISABLE_JIT:
        yield
        return
    with global_compiler_lock:
        setting, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = setting
