"""What there is to choose from, as `evo list` shows it."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from evo.cluster.migration import Migration
from evo.core.stop import Stop
from evo.errors import unknown
from evo.operators.deap_bridge import BRIDGES, deap_operators, keyword_arguments
from evo.runs import registry
from evo.runs.assembly import REQUIRED, Parameter, parameters_of
from evo.runs.catalogue import BUILT_IN
from evo.runs.domains import domain_named
from evo.runs.options import Options
from evo.shop.benchmarks.families import FAMILIES
from evo.shop.benchmarks.taillard import NAMES
from evo.shop.model.objectives import OBJECTIVES

_PLURALS = {f"{kind}s": kind for kind in BUILT_IN}
KINDS = (
    "presets",
    "function-presets",
    "objectives",
    *_PLURALS,
    "settings",
    "families",
    "instances",
)


class Entry(NamedTuple):
    name: str
    about: str = ""
    parameters: tuple[str, ...] = ()


def entries(kind: str) -> list[Entry]:
    plural = {"family": "families"}.get(kind, kind if kind.endswith("s") else f"{kind}s")
    tables = {
        "presets": domain_named("shop").presets(),
        "function-presets": domain_named("function").presets(),
        "objectives": OBJECTIVES,
        "families": FAMILIES,
    }
    if plural in tables:
        return [Entry(*pair) for pair in tables[plural].items()]
    if plural in _PLURALS:
        return list(_parts(_PLURALS[plural]))
    if plural == "instances":
        return [Entry(name) for name in NAMES]
    if plural == "settings":
        groups = {"": Options, "stop.": Stop, "migration.": Migration}
        return [
            Entry(_signature(each, prefix), each.about)
            for prefix, group in groups.items()
            for each in parameters_of(group)
            if each.part_class is None
        ]
    raise unknown("kind", kind, KINDS)


def _parts(kind: str) -> Iterator[Entry]:
    for name in (*BUILT_IN[kind], *registry.installed()):
        target = registry.find(kind, name, Path())
        if getattr(target, "kind", None) == kind:
            about = (inspect.getdoc(target) or "").partition("\n")[0]
            lines = (f"{_signature(each)}  {each.about}" for each in parameters_of(target))
            yield Entry(name, about, tuple(lines))
        elif kind in BRIDGES and inspect.isfunction(target):
            yield _function_entry(name, target, kind)
    for name, function in deap_operators(kind).items():
        yield _function_entry(f"deap.{name}", function, kind)


def _function_entry(name: str, function: Any, kind: str) -> Entry:
    arguments = keyword_arguments(function, kind).items()
    return Entry(name, ", ".join(f"{key}={_shown(default)}" for key, default in arguments))


def _signature(parameter: Parameter, prefix: str = "") -> str:
    choices = f" ({'|'.join(map(str, parameter.choices))})" if parameter.choices else ""
    return f"{prefix}{parameter.name}={_shown(parameter.default)}{choices}"


def _shown(default: Any) -> str:
    if default is REQUIRED:
        return "<required>"
    if inspect.isfunction(default):
        return "<suits the problem>"
    return str(default).lower() if default is None or isinstance(default, bool) else str(default)
