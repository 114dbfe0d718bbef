"""The decorators that compile code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from evo.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy")
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """Compile a function that kernels call. It may not allocate or assign to a slice.

    Numba can then leave out its reference counting, which would cost more than the work itself.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


def inline(function: Function) -> Function:
    """A routine so short that a call would cost more than its body."""
    options = {"_nrt": False, "error_model": "numpy", "forceinline": True}
    vars(function)["is_inlined"] = True
    return cast(Function, register_jitable(**options)(function))
