"""Packs a user's code and data for Ray's workers.

Functions of a script, a notebook or a plug-in travel by value, with the globals that they use as
they are now. Other modules are imported on the worker, from their source if the node lacks them.
"""

import copyreg
import dis
import importlib
import io
import os
import pickle
import random
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from evo.cluster.sources import Source, SourceFinder, is_users, users_sources
from evo.core.user_code import SharedArguments
from evo.errors import InputError
from evo.kernels.arrays import Array

# A smaller array is copied into the pickle.
_LARGE_BYTES = 1 << 20
_CACHED_FUNCTION = type(cache(print))
# Their state means nothing in another process, so a worker gets new ones.
_MADE_ANEW: dict[type, str] = {
    type(threading.Lock()): "Lock",
    type(threading.RLock()): "RLock",
    threading.local: "local",
}
# `random.randint` is a method of one of these. A copy would repeat its numbers on every worker.
_GLOBAL_GENERATORS = {"random": vars(random)["_inst"], "numpy": vars(np.random.mtrand)["_rand"]}
_GENERATOR_NAMES = {id(generator): name for name, generator in _GLOBAL_GENERATORS.items()}


class Parcel(NamedTuple):
    """Ray's object store holds one copy on each node, where the arrays are read in place."""

    content: bytes
    # The large arrays in it, as bytes, each with whether a worker needs a copy to write to.
    buffers: list[tuple[Array, bool]]
    # evoshop's modules that it needs, which a sandbox should not have to import after each crash.
    modules: list[str]
    # Whether the user's code speaks to Ray, which a forked process cannot.
    uses_ray: bool
    sources: dict[str, Source]
    folder: str

    def prepare_process(self) -> None:
        SourceFinder(self.sources).install()
        with suppress(OSError):
            os.chdir(self.folder)
        for module in self.modules:
            importlib.import_module(module)

    def unpacked(self) -> Any:
        buffers = (each.copy() if is_copied else each for each, is_copied in self.buffers)
        return pickle.loads(self.content, buffers=buffers)


def parcel_of(value: Any, *, has_users_code: bool) -> Parcel:
    from ray import cloudpickle

    for plug_in in _plug_ins():
        has_users_code = True
        cloudpickle.register_pickle_by_value(plug_in)  # type: ignore[no-untyped-call]
    packing = _packed(value, is_parcel=True)
    buffers = [(np.frombuffer(each, np.uint8), not each.readonly) for each in packing.buffers]
    modules = [each for each in packing.modules if each.startswith("evo.")]
    sources, folder = (users_sources(), str(Path.cwd())) if has_users_code else ({}, ".")
    return Parcel(packing.content, buffers, modules, packing.uses_ray, sources, folder)


def uses_ray(value: Any) -> bool:
    return parcel_of(value, has_users_code=False).uses_ray


def pickled(value: Any) -> bytes:
    """As `pickle.dumps`, but it also takes lambdas and the code of plug-ins."""
    return _packed(value, is_parcel=False).content


def _plug_ins() -> list[ModuleType]:
    modules = list(sys.modules.values())
    return [each for each in modules if getattr(each, "__dict__", {}).get("__evo_plugin__")]


def _packed(value: Any, *, is_parcel: bool) -> "_Packing":
    """A module that holds what cannot be pickled, such as an open file, is imported instead."""
    from ray import cloudpickle

    try:
        return _Packing(value, is_parcel)
    except (TypeError, ValueError, RuntimeError, pickle.PicklingError):
        for plug_in in _plug_ins():
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(plug_in)  # type: ignore[no-untyped-call]
    try:
        return _Packing(value, is_parcel)
    except (TypeError, ValueError, RuntimeError, pickle.PicklingError) as error:
        raise InputError(
            f"your function or its arguments cannot be sent to a worker: {error}; make that object "
            "inside the function, or in a module of its own that the function imports"
        ) from None


class _Packing:
    def __init__(self, value: Any, is_parcel: bool) -> None:
        self.buffers: list[memoryview] = []
        # Those that a worker imports to unpack it.
        self.modules: set[str] = set()
        self._is_parcel = is_parcel
        file = io.BytesIO()
        pickler = _pickler_class()(file, 5, self._keeps_in_pickle)
        pickler.reduce_own = self._reduced
        pickler.dump(value)
        self.content = file.getvalue()

    @property
    def uses_ray(self) -> bool:
        """Also through the user's modules that a worker imports, and through those they use."""
        seen, waiting = set(), [m for m in self.modules if not m.startswith("ray.cloudpickle")]
        while waiting:
            if (name := waiting.pop()).partition(".")[0] == "ray":
                return True
            module = sys.modules.get(name)
            if name in seen or not is_users(module) or _travels_by_value(name):
                continue
            seen.add(name)
            for each in list(vars(module).values()):
                imports_ray = isinstance(each, FunctionType) and _imports_ray(each.__code__)
                waiting.append("ray" if imports_ray else _module_of(each))
        return False

    def _keeps_in_pickle(self, buffer: pickle.PickleBuffer) -> bool:
        if not self._is_parcel or buffer.raw().nbytes < _LARGE_BYTES:
            return True
        self.buffers.append(buffer.raw())
        return False

    def _reduced(self, value: Any) -> Any:
        """How to make what cloudpickle cannot, or None."""
        kind = type(value)
        if isinstance(value, CodeType) and _imports_ray(value):
            self.modules.add("ray")
        named = value if isinstance(value, FunctionType | type) else kind
        is_imported = self._is_parcel and _is_imported_by_workers(named)
        if isinstance(value, ModuleType) or is_imported:
            self.modules.add(_module_of(value))
        if isinstance(value, type) and kind in copyreg.dispatch_table:
            # Its metaclass knows how, as those of DEAP do, which cloudpickle does not always ask.
            return copyreg.dispatch_table[kind](value)
        if id(value) in _GENERATOR_NAMES:
            return _global_generator, (_GENERATOR_NAMES[id(value)],)
        if kind in _MADE_ANEW:
            return _made_anew, (_MADE_ANEW[kind],)
        if kind is _CACHED_FUNCTION and not _is_imported_by_workers(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if kind is SharedArguments and value and self._is_parcel:
            inner = _Packing(tuple(value), is_parcel=True)
            self.modules |= inner.modules
            return _shared, (
                inner.content,
                [pickle.PickleBuffer(b.toreadonly()) for b in inner.buffers],
            )
        return None


@cache
def _pickler_class() -> Any:
    """Ray's cloudpickle knows its references and actors. Importing Ray takes a while."""
    from ray import cloudpickle

    class Pickler(cloudpickle.CloudPickler):
        reduce_own: Callable[[Any], Any]

        def reducer_override(self, value: Any) -> Any:
            return self.reduce_own(value) or super().reducer_override(value)  # type: ignore[no-untyped-call]

    return Pickler


def _module_of(value: Any) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    return str((value if isinstance(value, FunctionType | type) else type(value)).__module__)


def _imports_ray(code: CodeType) -> bool:
    if not any(name.partition(".")[0] == "ray" for name in code.co_names):
        return False
    imports = (each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME")
    return any(name.partition(".")[0] == "ray" for name in imports)


def _travels_by_value(module: str) -> bool:
    from ray import cloudpickle

    by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}  # type: ignore[no-untyped-call]
    return any(f"{module}.".startswith(f"{each}.") for each in by_value)


def _is_imported_by_workers(function: Any) -> bool:
    name = str(function.__module__)
    is_named = getattr(sys.modules.get(name), function.__qualname__, None) is function
    return is_named and not _travels_by_value(name)


def _global_generator(name: str) -> Any:
    return _GLOBAL_GENERATORS[name]


def _made_anew(name: str) -> Any:
    return getattr(threading, name)()


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _shared(content: bytes, buffers: list[Any]) -> SharedArguments:
    return SharedArguments(pickle.loads(content, buffers=buffers))
