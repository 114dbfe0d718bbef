"""Finds what a toolbox is made of: its functions, its classes and its sets of primitives."""

import sys
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

# A user's data is not searched to its end.
_MOST_OBJECTS, _MOST_ENTRIES = 20_000, 100
_LIBRARIES = {"deap", "numpy", *sys.stdlib_module_names}
_LEAVES = (str, bytes, int, float, ModuleType)


def is_from_library(code: Any) -> bool:
    return str(getattr(code, "__module__", None) or "builtins").partition(".")[0] in _LIBRARIES


def reachable(roots: Iterable[Any]) -> list[Any]:
    """The objects that these lead to, nearest first, and in the same order in every process."""
    found: dict[int, Any] = {}
    waiting = deque(roots)
    while waiting and len(found) < _MOST_OBJECTS:
        value = waiting.popleft()
        if id(value) not in found and type(value) not in _LEAVES:
            found[id(value)] = value
            waiting.extend(_held_by(value))
    return list(found.values())


def _held_by(value: Any) -> Iterator[Any]:
    if isinstance(value, type):
        # What `creator.create` was given.
        yield vars(value).get("reduce_args")
        return
    yield type(value)
    if isinstance(value, partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, FunctionType):
        yield from _held_by_function(value)
    elif isinstance(value, dict):
        yield from islice(value.values(), _MOST_ENTRIES)
    elif isinstance(value, list | tuple):
        yield from value[:_MOST_ENTRIES]
    if isinstance(attributes := getattr(value, "__dict__", None), dict):
        yield from islice(attributes.values(), _MOST_ENTRIES)


def _held_by_function(function: FunctionType) -> Iterator[Any]:
    yield from (function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:
            continue  # The variable has no value yet.
    if not is_from_library(function):
        yield from map(function.__globals__.get, _names_in(function.__code__))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
