"""Keeps compiled kernels on disk, each in a file named after all that went into it.

Numba's own cache misses a change to a callee in another file, and its index can be damaged when
several processes write at once. Here a kernel's name covers its code, every routine and constant
that the code reaches, the types of its arguments, the processor and the compiler. So a file is
never stale, and unlike machines and installations can share one folder. When several processes
lack the same kernel, one compiles it and the others wait to load it.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
from filelock import FileLock
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from evo.kernels import cache_files
from evo.kernels.cache_files import cache_root

__all__ = ["KernelCache", "cache_root"]

# These files generate code in ways that following a kernel's names does not show.
_GENERATORS = ("jit.py", "compiler.py", "dispatch.py", "lanes.py")
# A process that has been compiling a kernel for this long may be suspended, so is not waited for.
_LONGEST_WAIT_SECONDS = 180


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """What a Numba dispatcher asks before and tells after it compiles for some argument types."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # The locks on kernels that are being compiled. Whoever compiles closes this afterwards.
        self.locks = ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own cache imports the whole compiler here. Loading needs only the allocator.
        rtsys.initialize(context)
        path = self._path(signature, context.codegen())
        if path is None:
            return None
        content = cache_files.read(path)
        if content is None:
            with suppress(OSError, NotImplementedError):
                self.locks.enter_context(FileLock(path.with_suffix(".lock"), _LONGEST_WAIT_SECONDS))
            # Whoever held the lock may have compiled it.
            content = cache_files.read(path)
        if content is None:
            return None
        try:
            # These are the very bytes that `save_overload` wrote for this user.
            stored = pickle.loads(content)
        except (ImportError, AttributeError):
            return None
        return compiler.CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        if path is None or compiled.library.has_dynamic_globals:
            return
        cache_files.write(path, serialize.dumps(compiled._reduce()))

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        root = cache_root()
        if root is None:
            return None
        content = [
            compiler_identity(),
            codegen.magic_tuple(),
            *(_type_name(argument) for argument in signature),
            *ingredients(self._function, set()),
        ]
        digest = hashlib.sha256(repr(content).encode()).hexdigest()[:24]
        return root / f"{self._function.__name__}-{digest}.kernel"


@cache
def compiler_identity() -> str:
    """The versions and options that decide what machine code a kernel becomes."""
    generators = b"".join(Path(__file__).with_name(name).read_bytes() for name in _GENERATORS)
    versions = sys.version, numba.__version__, llvmlite.__version__
    return f"{versions} {numba.config.BOUNDSCHECK} {hashlib.sha256(generators).hexdigest()}"


def ingredients(value: Any, seen: set[int]) -> Iterator[object]:
    """A description of a value that compiled code uses, and of all the values that it uses."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType) and not value.__module__.startswith(("numba", "numpy")):
        yield value.__module__, value.__qualname__
        if id(value) not in seen:
            seen.add(id(value))
            yield from _code_ingredients(value.__code__, value.__globals__, seen)
            captured = [cell.cell_contents for cell in value.__closure__ or ()]
            attributes = list(vars(value).items())
            yield from ingredients([captured, attributes, value.__defaults__], seen)
    elif isinstance(value, tuple | list):
        yield len(value)
        for item in value:
            yield from ingredients(item, seen)
    elif isinstance(value, type):
        members = getattr(value, "_fields", None) or getattr(value, "__members__", None)
        yield value.__module__, value.__qualname__, members
    elif isinstance(value, int | float | str | None):
        yield value
    elif hasattr(value, "tobytes"):
        yield value.dtype.str, value.shape, value.tobytes()
    else:
        yield getattr(value, "__name__", type(value).__name__)


def _code_ingredients(code: CodeType, names: dict[str, Any], seen: set[int]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_ingredients(constant, names, seen)
        elif not isinstance(constant, str) or " " not in constant:
            # A docstring is a constant too, and changes no machine code.
            yield constant
    used = [names[name] for name in code.co_names if name in names]
    own_modules = [m for m in used if isinstance(m, ModuleType) and m.__name__.startswith("evo.")]
    used += [vars(m)[name] for m in own_modules for name in code.co_names if name in vars(m)]
    yield from ingredients(used, seen)


def _type_name(numba_type: Any) -> object:
    """Numba's own name for a named tuple's type leaves out the names of its fields."""
    if isinstance(numba_type, numba.types.BaseTuple):
        record = getattr(numba_type, "instance_class", tuple)
        return (*ingredients(record, set()), [_type_name(member) for member in numba_type])
    return str(numba_type)
