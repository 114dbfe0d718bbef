"""Finds a part by its name: built in, in DEAP, installed, or in a file of the user's."""

import importlib
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from evo.core import user_code
from evo.errors import unknown
from evo.operators.deap_bridge import deap_operators, find_in_deap
from evo.runs.catalogue import BUILT_IN

ENTRY_POINT_GROUP = "evoshop.parts"


def find(kind: str, name: str, folder: Path) -> Any:
    """The class or DEAP-style function that `name` stands for. Files are sought in `folder`."""
    if name in BUILT_IN[kind]:
        module, _, attribute = BUILT_IN[kind][name].partition(":")
        return getattr(importlib.import_module(f"evo.{module}"), attribute)
    if ":" in name:
        return user_code.load(name, folder)
    if not name.startswith("deap.") and name in installed():
        return user_code.load(installed()[name].value, None)
    if function := find_in_deap(kind, name):
        return function
    in_deap = (f"deap.{each}" for each in deap_operators(kind))
    raise unknown(kind, name, [*BUILT_IN[kind], *installed(), *in_deap])


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
