"""Builds parts from settings, checking each value against the part's own declaration."""

import inspect
import math
import traceback
from dataclasses import MISSING, fields
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

from pydantic import TypeAdapter, ValidationError

from evo.core.part import Part, Unsuitable, require_suitable
from evo.core.protocols import Variation
from evo.core.settings import Settings
from evo.errors import InputError, PartFailure, unknown
from evo.operators.deap_bridge import BRIDGES, keyword_arguments
from evo.runs import registry
from evo.shop.problem import Problem

REQUIRED = inspect.Parameter.empty


class Parameter(NamedTuple):
    name: str
    annotation: Any
    default: Any
    about: str = ""
    low: float | None = None
    high: float | None = None

    @property
    def _members(self) -> tuple[Any, ...]:
        is_union = get_args(self.annotation) and get_origin(self.annotation) is not Literal
        return get_args(self.annotation) if is_union else (self.annotation,)

    @property
    def is_optional(self) -> bool:
        return type(None) in self._members

    @property
    def part_class(self) -> type[Part] | None:
        return next((m for m in self._members if inspect.isclass(m) and issubclass(m, Part)), None)

    @property
    def choices(self) -> tuple[Any, ...]:
        return next((get_args(m) for m in self._members if get_origin(m) is Literal), ())

    def accepts(self, number_type: type) -> bool:
        return number_type in self._members


@cache
def parameters_of(part_class: type[Part]) -> tuple[Parameter, ...]:
    hints = get_type_hints(part_class)
    return tuple(
        Parameter(
            each.name,
            hints[each.name],
            REQUIRED if each.default is MISSING else each.default,
            **each.metadata,
        )
        for each in fields(part_class)
    )


class Assembly:
    """Turns settings into parts. `resolved` gathers every parameter's value, defaults too."""

    def __init__(self, settings: Settings, problem: Problem | None, folder: Path) -> None:
        self._settings = settings
        self._problem = problem
        self._folder = folder
        self.resolved: Settings = {}
        self.declared: dict[str, Parameter] = {}
        self.source_digests: list[str] = []

    def build(self, part_class: Any, prefix: str = "") -> Any:
        chosen: dict[str, Any] = {}
        for parameter in parameters_of(part_class):
            key = prefix + parameter.name
            value = self._given(key, parameter, chosen)
            inner = parameter.part_class
            if inner is None or value is None:
                chosen[parameter.name] = self.resolved[key] = _checked(key, value, parameter)
            elif hasattr(inner, "kind"):
                chosen[parameter.name] = self.named(inner, key, value, f"{key}.", chosen)
            else:
                chosen[parameter.name] = self.build(inner, f"{key}.")
        return part_class(**chosen)

    def named(
        self, protocol: type[Part], key: str, name: Any, prefix: str, siblings: dict[str, Any]
    ) -> Any:
        """The part that `name` stands for, once it has agreed to work on the problem."""
        kind = protocol.kind
        if isinstance(name, str):
            target = registry.find(kind, name, self._folder)
        elif inspect.isclass(name) or inspect.isfunction(name):
            target, name = name, registry.name_for(name)
        else:
            raise InputError(f"{key} = {name!r} must be the name of a part; see `evo list {kind}`")
        self.resolved[key] = name
        self.source_digests.append(registry.source_digest(target))
        if inspect.isclass(target) and issubclass(target, protocol):
            if inspect.isabstract(target):
                missing = ", ".join(sorted(vars(target)["__abstractmethods__"]))
                raise InputError(f"{kind} {name!r} lacks the methods {missing}; define them")
            part = self.build(target, prefix)
        elif kind in BRIDGES and callable(target) and not inspect.isclass(target):
            part = BRIDGES[kind](function=target, arguments=self._arguments(target, kind, prefix))
        else:
            raise InputError(f"{key} = {name!r} is no {kind}; subclass evo.{protocol.__name__}")
        try:
            if self._problem is not None:
                require_suitable(part, self._problem)
                if isinstance(part, Variation) and "encoding" in siblings:
                    part.check_encoding(siblings["encoding"], self._problem)
        except Unsuitable as reason:
            raise Unsuitable(f"{kind} {name!r} {reason}") from None
        except InputError:
            raise
        except Exception:
            raise PartFailure(f"{kind} {name!r} failed:\n{traceback.format_exc()}") from None
        return part

    def _given(self, key: str, parameter: Parameter, chosen: dict[str, Any]) -> Any:
        self.declared[key] = parameter
        value = self._settings.get(key, parameter.default)
        if key not in self._settings and inspect.isfunction(value):
            value = value(self._problem, chosen)
        if value is REQUIRED:
            raise InputError(f"the parameter {key!r} has no default; set it")
        is_none = isinstance(value, str) and value.lower() == "none"
        return None if is_none and parameter.is_optional else value

    def _arguments(self, function: Any, kind: str, prefix: str) -> dict[str, Any]:
        arguments = {}
        for name, default in keyword_arguments(function, kind).items():
            parameter = Parameter(name, type(default), default)
            value = self._given(prefix + name, parameter, {})
            arguments[name] = self.resolved[prefix + name] = value
        return arguments


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)


def _checked(key: str, value: Any, parameter: Parameter) -> Any:
    if value is None and parameter.is_optional:
        return None
    if parameter.choices and value not in parameter.choices:
        raise unknown(key, value, map(str, parameter.choices))
    if value is None or (isinstance(value, bool) and not parameter.accepts(bool)):
        raise InputError(f"{key} cannot be {value!r}; its default is {parameter.default!r}")
    try:
        value = _adapter(parameter.annotation).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{key} = {value!r}: {error.errors()[0]['msg'].lower()}") from None
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{key} = {value!r} is not a finite number")
    if parameter.low is not None and value < parameter.low:
        raise InputError(f"{key} = {value!r} is too small; use {parameter.low:,} or more")
    if parameter.high is not None and value > parameter.high:
        raise InputError(f"{key} = {value!r} is too large; use {parameter.high:,} or less")
    return value
