"""The decorators that compile code with Numba.

A kernel is a compiled function that Python calls. A routine is one that only kernels and other
routines call.
"""

from collections.abc import Callable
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
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    dispatcher._cache = cache = KernelCache(function)
    load_or_compile = dispatcher.compile

    def compile_for(signature: Any) -> Any:
        with global_compiler_lock, cache.locks, compiling_quickly(dispatcher.targetctx.codegen()):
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
