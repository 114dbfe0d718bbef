"""Builds parts from settings, checking each value against the part's own declaration."""

import inspect
import math
import traceback
from dataclasses import MISSING, fields
from functools import cache, partial
from pathlib import Path
from types import UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from pydantic import TypeAdapter, ValidationError

from evo.core import user_code
from evo.core.part import Part, Unsuitable, require_suitable
from evo.core.problem import Problem
from evo.core.protocols import Variation
from evo.core.settings import Settings
from evo.errors import InputError, PartFailure, unknown
from evo.operators.deap_bridge import BRIDGES, keyword_arguments
from evo.runs import registry
from evo.runs.catalogue import require_domain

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
        is_union = get_origin(self.annotation) in (Union, UnionType)
        return get_args(self.annotation) if is_union else (self.annotation,)

    @property
    def is_optional(self) -> bool:
        return type(None) in self._members

    @property
    def part_class(self) -> type[Part] | None:
        classes = (get_origin(member) or member for member in self._members)
        return next((c for c in classes if inspect.isclass(c) and issubclass(c, Part)), None)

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
        elif isinstance(name, protocol):
            return self._adopted(name, protocol, key, prefix, siblings)
        elif callable(name):
            target, name = name, user_code.name_for(user_code.unwrapped(name))
        else:
            raise InputError(f"{key} = {name!r} must be the name of a part; see `evo list {kind}`")
        self.resolved[key] = name
        self.source_digests.append(user_code.source_digest(target))
        if inspect.isclass(target) and issubclass(target, protocol):
            if self._problem is not None:
                require_domain(kind, name, target, self._problem)
            if inspect.isabstract(target):
                missing = ", ".join(sorted(vars(target)["__abstractmethods__"]))
                raise InputError(f"{kind} {name!r} lacks the methods {missing}; define them")
            part = self.build(target, prefix)
        elif kind in BRIDGES and callable(target) and not inspect.isclass(target):
            part = self._bridged(target, kind, prefix)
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

    def _adopted(
        self, part: Part, protocol: type[Part], key: str, prefix: str, siblings: dict[str, Any]
    ) -> Any:
        """A part that the user has made stands for its class, with its values as the settings."""
        part_class: Any = type(part)
        values = [(each, getattr(part, each.name)) for each in parameters_of(part_class)]
        chosen = {prefix + p.name: value for p, value in values if value is not p.default}
        self._settings = chosen | self._settings
        return self.named(protocol, key, part_class, prefix, siblings)

    def _given(self, key: str, parameter: Parameter, chosen: dict[str, Any]) -> Any:
        self.declared[key] = parameter
        value = self._settings.get(key, parameter.default)
        if key not in self._settings and inspect.isfunction(value):
            value = value(self._problem, chosen)
        if value is REQUIRED:
            raise InputError(f"the parameter {key!r} has no default; set it")
        is_none = isinstance(value, str) and value.lower() == "none"
        return None if is_none and parameter.is_optional else value

    def _bridged(self, function: Any, kind: str, prefix: str) -> Part:
        """A `functools.partial`, such as a toolbox makes, is its function with other defaults."""
        fixed: dict[str, Any] = {}
        if isinstance(function, partial) and not function.args:
            function, fixed = function.func, function.keywords
        arguments = {}
        for name, default in (keyword_arguments(function, kind) | fixed).items():
            key = prefix + name
            self.declared[key] = Parameter(name, type(default), default)
            arguments[name] = self.resolved[key] = self._settings.get(key, default)
            if arguments[name] is REQUIRED:
                raise InputError(f"the parameter {key!r} has no default; set it")
        return BRIDGES[kind](function=function, arguments=arguments)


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
