"""Gives each parameter of an algorithm and its parts the value that the first release did."""

import inspect
import tomllib
from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_type_hints

from pydantic import TypeAdapter

from evo.core.part import Part
from evo.core.settings import Settings

# Takes a kind and a name, and returns the user's class or function and the digest of its code.
PluginFinder = Callable[[str, str], tuple[Any, str]]

_TYPES = {"int": int, "float": float, "str": str}


class NotInRelease(LookupError):
    """The release would have refused these settings, so it has finished no cell of them."""


@cache
def release() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("release.toml").read_text("utf-8"))


def value_of(declared: Any, given: Any = MISSING) -> Any:
    """A plain parameter's value, converted as the release did: a rate of 1 was hashed as 1.0."""
    if isinstance(declared, dict):
        return _converted(_TYPES[declared["type"]] | None, None if given is MISSING else given)
    return declared if given is MISSING else _converted(type(declared), given)


class PartResolver:
    """Gathers in `resolved` each parameter of the algorithm that `settings` describe."""

    def __init__(self, settings: Settings, shop: str, find_plugin: PluginFinder) -> None:
        self._settings = settings
        self._shop = shop
        self._find_plugin = find_plugin
        self._genome = ""
        self.resolved: Settings = {}
        self.plugin_digests: list[str] = []
        # The parameters whose defaults a plug-in computes, which only a real plan can tell.
        self.computed: list[str] = []

    def resolve(self, kind: str, key: str, name: Any) -> None:
        if not isinstance(name, str):
            raise NotInRelease(name)
        self.resolved[key] = name
        prefix = "" if key == "algorithm" else f"{key}."
        in_deap = name.removeprefix("deap.").removeprefix("tools.")
        if name in release()["parts"].get(kind, ()):
            if key == "encoding":
                self._genome = release()["genomes"][name]
            self._built_in(release()["parts"][kind][name], prefix)
        elif in_deap in release()["deap"]:
            arguments = release()["deap"][in_deap]
            self._function({k: MISSING if v == {} else v for k, v in arguments.items()}, prefix)
        else:
            self._plugin(kind, key, name)

    def _built_in(self, parameters: dict[str, Any], prefix: str) -> None:
        for name, declared in parameters.items():
            key = prefix + name
            if isinstance(declared, dict) and "kind" in declared:
                kind = declared["kind"]
                default = self._natural(kind) if "natural" in declared else declared.get("default")
                self._inner_part(kind, key, default)
            else:
                self.resolved[key] = value_of(declared, self._settings.get(key, MISSING))

    def _natural(self, kind: str) -> str:
        if kind == "encoding":
            return "job-sequence" if self._shop == "permutation-flow" else "permutation"
        if self._genome == "ranks":
            return "rank"
        if kind == "mutation":
            return "swap"
        return "order" if self._genome == "permutation" else "uniform"

    def _inner_part(self, kind: str, key: str, default: Any) -> None:
        name = self._settings.get(key, default)
        if _means_none(name):
            self.resolved[key] = None
        else:
            self.resolve(kind, key, name)

    def _plugin(self, kind: str, key: str, name: str) -> None:
        """Its code is in the fingerprint, so its own declarations are those of the time."""
        target, digest = self._find_plugin(kind, name)
        self.plugin_digests += filter(None, [digest])
        if inspect.isclass(target):
            self._plugin_class(target, "" if key == "algorithm" else f"{key}.")
            return
        usual = release()["usual_arguments"]
        individuals = 1 if kind == "mutation" else 2
        arguments = {
            each.name: usual.get(each.name, MISSING) if each.default is each.empty else each.default
            for each in list(inspect.signature(target).parameters.values())[individuals:]
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        }
        self._function(arguments, f"{key}.")

    def _plugin_class(self, target: Any, prefix: str) -> None:
        if prefix == "encoding.":
            self._genome = target.genome
        hints = get_type_hints(target)
        for each in fields(target):
            key, annotation = prefix + each.name, hints[each.name]
            members = get_args(annotation) or [annotation]
            inner = next((m for m in members if inspect.isclass(m) and issubclass(m, Part)), None)
            if inspect.isfunction(each.default) and key not in self._settings:
                self.computed.append(key)
            elif inner is None:
                self.resolved[key] = _converted(annotation, self._settings.get(key, each.default))
            else:
                self._inner_part(inner.kind, key, each.default)

    def _function(self, arguments: dict[str, Any], prefix: str) -> None:
        """The arguments of a function were taken as given, without conversion."""
        for name, default in arguments.items():
            value = self._settings.get(prefix + name, default)
            if value is MISSING:
                raise NotInRelease(prefix + name)
            self.resolved[prefix + name] = None if default is None and _means_none(value) else value


def _means_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def _converted(annotation: Any, value: Any) -> Any:
    if _means_none(value) and type(None) in get_args(annotation):
        return None
    try:
        return _adapter(annotation).validate_python(value)
    except ValueError:
        raise NotInRelease(value) from None


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)
