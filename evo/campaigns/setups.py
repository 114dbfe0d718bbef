"""What campaign files and sweep files have in common."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError

from evo import limits
from evo.cluster.reservations import Reservation, check_reservation
from evo.core.domain import Subject
from evo.core.settings import Settings, flatten
from evo.errors import InputError, unknown
from evo.files.documents import load_toml
from evo.files.text import naming
from evo.functions.spaces import Space
from evo.runs.arguments import AnyPath
from evo.runs.call_rules import with_rules_prefixed
from evo.runs.domains import domain_named, domain_of
from evo.storage import slug

FORMAT = 1
Count = Annotated[int, Field(ge=1, le=limits.CAMPAIGN_CELLS)]
Names = Annotated[list[str], Field(min_length=1)]
Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**62)]], Field(min_length=1)]
Code = str | Callable[..., Any]
# A file, or a dictionary with the same keys.
Source = AnyPath | Mapping[str, Any]

# The domains whose problems a file lists under `instances`, `functions` and `toolboxes`.
_SHOPS, _FUNCTIONS, _TOOLBOXES = "shop", "function", "toolbox"


class CallKeys(BaseModel):
    """The rules for calls, which a file may state for all of its functions and for each."""

    timeout: float | None = None
    on_failure: str | None = None
    retries: int | None = None
    asynchronous: bool | None = None
    cache: bool | None = None
    record: bool | None = None
    rescore: int | None = None
    # How many calls each cell makes at once.
    workers: int | None = None

    def call_settings(self) -> Settings:
        stated = {key: getattr(self, key) for key in CallKeys.model_fields}
        return {key: value for key, value in stated.items() if value is not None}


class FunctionTable(CallKeys):
    """A function to optimise. The keys are the arguments of `evo.minimize` and of its space."""

    model_config = ConfigDict(strict=True, extra="forbid", arbitrary_types_allowed=True)

    function: Code
    space: str | Space
    name: str | None = None
    size: int | None = None
    low: Any = None
    high: Any = None
    log: bool | None = None
    variables: dict[str, Any] | None = None
    constraints: Code | list[Code] = []
    equalities: Code | list[Code] = []
    tolerance: float | None = None
    vectorized: bool = False
    objectives: int = 1
    maximize: bool = False
    # For the report alone: neither the search nor a fingerprint sees it.
    optimum: Annotated[float, Field(allow_inf_nan=False)] | None = None
    args: list[Any] | tuple[Any, ...] = ()
    reference: list[float] | None = None


class ToolboxTable(CallKeys):
    """A DEAP program. The keys are arguments of `evo.evolve`; its loop is an algorithm's matter."""

    model_config = ConfigDict(strict=True, extra="forbid")

    toolbox: Any
    stats: Any = None
    name: str | None = None
    args: Annotated[tuple[Any, ...], Field(strict=False)] = ()
    reference: list[float] | None = None


# By their key in a file: the domain, which is also the key of a table's code, and the tables' form.
_CODE_TABLES: dict[str, tuple[str, type[CallKeys]]] = {
    "functions": (_FUNCTIONS, FunctionTable),
    "toolboxes": (_TOOLBOXES, ToolboxTable),
}
_NOT_OF_THE_SUBJECT = ("reference", "optimum", *CallKeys.model_fields)


class Setup(CallKeys):
    model_config = ConfigDict(strict=True, extra="forbid")

    kind: ClassVar[str]

    format: int = FORMAT
    name: Annotated[str, Field(min_length=1, max_length=200)]
    instances: list[str] = []
    functions: list[FunctionTable] = []
    toolboxes: list[ToolboxTable] = []
    shop: str | None = None
    objective: str | Names = "makespan"
    # For several objectives: one reference point, or one for each instance by its name.
    reference: list[float] | dict[str, list[float]] | None = None
    seeds: Count | Seeds = 1
    stop: dict[str, Any] = {}
    islands: int | None = None
    migration: dict[str, Any] = {}
    cpus: Annotated[int, Field(ge=1, le=limits.ISLANDS)] = 1
    # What Ray reserves for each cell.
    resources: dict[str, float] = {}
    experiment: str = "evoshop"
    # A cloud takes minutes to bring up a node.
    resource_timeout: Annotated[float, Field(ge=0)] = 600.0

    _folder: Path = PrivateAttr()
    _origin: str = PrivateAttr()
    _functions: dict[str, Subject] = PrivateAttr(default_factory=dict)
    # By the function's name.
    _function_tables: dict[str, FunctionTable | ToolboxTable] = PrivateAttr(default_factory=dict)

    @classmethod
    def load(cls, source: Source) -> Self:
        origin: object
        if isinstance(source, Mapping):
            document, folder, origin = {"name": cls.kind, **source}, Path(), f"the {cls.kind}"
        elif isinstance(source, str | os.PathLike):
            path = Path(source)
            document, folder, origin = {"name": path.stem, **load_toml(path)}, path.parent, path
        else:
            raise InputError(f"{source!r:.60} is no {cls.kind}; give a file or a dictionary")
        with naming(origin):
            setup = cls._checked(document)
        setup._folder, setup._origin = folder, str(origin)
        return setup

    @classmethod
    def _checked(cls, document: dict[str, Any]) -> Self:
        if document.get("format", FORMAT) != FORMAT:
            raise InputError(f"format {document['format']!r} needs a newer evoshop")
        if isinstance(document.get("instances"), str):
            document["instances"] = [document["instances"]]
        for key in _CODE_TABLES:
            if isinstance(tables := document.get(key), dict):
                document[key] = [
                    {"name": name, **table} if isinstance(table, dict) else table
                    for name, table in tables.items()
                ]
        try:
            setup = cls.model_validate(document)
        except ValidationError as error:
            raise InputError(cls._explained(error)) from None
        if not (setup.instances or setup.code_tables):
            raise InputError("there is nothing to solve; list instances or functions")
        for key in () if setup.code_tables else setup.call_settings():
            raise InputError(f"{key!r} is for functions, and there is none; remove it")
        check_reservation(setup.resources)
        return setup

    @classmethod
    def _explained(cls, error: ValidationError) -> str:
        """A misspelt key comes first, as it also explains the key that is missing."""
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        key, *inner = first["loc"]
        place = ""
        model: type[CallKeys] = cls
        if key in _CODE_TABLES and len(inner) > 1:
            kind, model = _CODE_TABLES[str(key)]
            place, key = f"{kind} {int(inner[0]) + 1}: ", inner[1]
        if first["type"] == "extra_forbidden":
            return f"{place}{unknown('key', key, model.model_fields)}"
        if first["type"] == "model_type":
            return f"{key}: give each a table of its own, such as [{key}.NAME]"
        return f"{place}{key}: {first['msg'].lower()}"

    @property
    def folder(self) -> Path:
        """Where the file's paths start from."""
        return self._folder

    @property
    def origin(self) -> str:
        """What messages call the file or dictionary."""
        return self._origin

    @property
    def default_output(self) -> Path:
        return Path("runs") / slug(self.name)

    @property
    def code_tables(self) -> list[FunctionTable | ToolboxTable]:
        return [*self.functions, *self.toolboxes]

    @property
    def loaded_functions(self) -> list[Subject]:
        """Those that `subjects` has found."""
        return list(self._functions.values())

    @property
    def reservation(self) -> Reservation:
        return {"CPU": self.cpus} | self.resources

    @property
    def seed_list(self) -> list[int]:
        if isinstance(self.seeds, int):
            return list(range(1, self.seeds + 1))
        return list(dict.fromkeys(self.seeds))

    @property
    def objective_text(self) -> str:
        """What the algorithms are compared by."""
        shops = self._shop_objective if self.instances else None
        functions = "function value" if self.functions else None
        return " and ".join(filter(None, (shops, functions, "fitness" if self.toolboxes else None)))

    @property
    def _shop_objective(self) -> str:
        return self.objective if isinstance(self.objective, str) else ",".join(self.objective)

    def shops(self, patterns: list[str]) -> list[Subject]:
        stated = {"instances": patterns, "shop": self.shop}
        return domain_named(_SHOPS).subjects(stated, self._folder) if patterns else []

    def subjects(self) -> list[Subject]:
        """The shops, the functions and the toolboxes. Tables and charts call them instances."""
        found = {subject.name: subject for subject in self.shops(self.instances)}
        for table in self.code_tables:
            kind = _FUNCTIONS if isinstance(table, FunctionTable) else _TOOLBOXES
            stated = {k: v for k, v in table if v is not None and k not in _NOT_OF_THE_SUBJECT}
            try:
                [function] = domain_named(kind).subjects(stated, self._folder)
            except InputError as error:
                name = table.name or getattr(table, kind)
                raise InputError(f"{kind} {name!r}: {error}") from None
            if found.setdefault(function.name, function) is not function:
                raise InputError(
                    f"two instances are named {function.name!r}; name each its own way"
                )
            self._function_tables[function.name], self._functions[function.name] = table, function
        return list(found.values())

    def shared_settings(self, subject: Subject) -> Settings:
        """What all algorithms have on this instance, but for the budget."""
        settings = flatten({"migration": self.migration})
        if self.islands is not None:
            settings["islands"] = self.islands
        if domain_of(subject).name == _SHOPS:
            settings["objective"] = self._shop_objective
        else:
            rules = self.call_settings() | self._function_tables[subject.name].call_settings()
            settings |= with_rules_prefixed(rules, rules)
        if (reference := self.reference_point(subject)) is not None:
            settings["reference"] = reference
        return settings

    def optimum(self, subject: Subject) -> float | None:
        table = self._function_tables.get(subject.name)
        if not isinstance(table, FunctionTable):
            return None
        if table.optimum is not None and table.objectives > 1:
            raise InputError("a function of several objectives has no one `optimum`; remove it")
        return table.optimum

    def reference_point(self, subject: Subject) -> list[float] | None:
        """The point from which hypervolumes are measured, if there are several objectives."""
        is_shop = domain_of(subject).name == _SHOPS
        table = None if is_shop else self._function_tables[subject.name]
        count = getattr(subject, "objectives", self._shop_objective.count(",") + 1)
        if count == 1:
            return None
        point = (table.reference if table else None) or self.reference
        if isinstance(point, dict):
            point = point.get(subject.name)
        if point is None or len(point) != count:
            raise InputError(
                f"{subject.name} has {count} objectives, and fronts are compared by hypervolume; "
                f"give `reference`, a point of {count} values that are worse than any of interest"
            )
        return point
