"""What campaign files and sweep files have in common."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError

from evo import limits
from evo.campaigns.instance_sets import find_instances
from evo.core.settings import Settings, flatten
from evo.errors import InputError, unknown
from evo.files.documents import load_toml
from evo.runs.plan import Plan, make_plan
from evo.shop.model.instance import Instance
from evo.storage import slug

FORMAT = 1
Count = Annotated[int, Field(ge=1, le=limits.CAMPAIGN_CELLS)]
Patterns = Annotated[list[str], Field(min_length=1)]

# These belong to the whole file or to the command line, so no algorithm may set them.
_RESERVED = ("seed", "objective", "executor", "address", "experiment")


class Setup(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    format: int = FORMAT
    name: Annotated[str, Field(min_length=1, max_length=200)]
    instances: Patterns
    shop: str | None = None
    objective: str = "makespan"
    seeds: Count | Annotated[list[Annotated[int, Field(ge=0, lt=2**62)]], Field(min_length=1)] = 1
    stop: dict[str, Any] = {}
    islands: int | None = None
    migration: dict[str, Any] = {}
    experiment: str = "evoshop"
    resource_timeout: Annotated[float, Field(ge=0)] = 60.0

    _folder: Path = PrivateAttr()

    @classmethod
    def load(cls, path: Path) -> Self:
        document = {"name": path.stem, **load_toml(path)}
        if document.get("format", FORMAT) != FORMAT:
            raise InputError(f"{path}: format {document['format']!r} needs a newer evoshop")
        if isinstance(document.get("instances"), str):
            document["instances"] = [document["instances"]]
        for key in sorted(document.keys() - cls.model_fields.keys()):
            raise InputError(f"{path}: {unknown('key', key, cls.model_fields)}")
        try:
            setup = cls.model_validate(document)
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"{path}: {first['loc'][0]}: {first['msg'].lower()}") from None
        setup._folder = path.parent
        return setup

    @property
    def folder(self) -> Path:
        """Where the file's paths start from."""
        return self._folder

    @property
    def default_output(self) -> Path:
        return Path("runs") / slug(self.name)

    @property
    def seed_list(self) -> list[int]:
        if isinstance(self.seeds, int):
            return list(range(1, self.seeds + 1))
        return list(dict.fromkeys(self.seeds))

    def find(self, patterns: list[str]) -> list[Instance]:
        return find_instances(patterns, self._folder, self.shop)

    @property
    def shared_settings(self) -> Settings:
        islands = {} if self.islands is None else {"islands": self.islands}
        return flatten({"objective": self.objective, "migration": self.migration, **islands})

    def plan(self, instance: Instance, settings: Settings, optional: Collection[str] = ()) -> Plan:
        """A cell's plan, but for its seed. Its islands take turns on the cell's one CPU."""
        for key in settings.keys() & _RESERVED:
            raise InputError(f"{key!r} cannot differ between algorithms; remove it here")
        fixed = {"seed": 0, "executor": "local", "experiment": self.experiment}
        shared = self.shared_settings | flatten({"stop": self.stop})
        return make_plan(instance, shared | settings | fixed, self._folder, optional)


def depends_on(key: str, choices: Collection[str]) -> bool:
    """Whether the choices may decide if a key applies, as `selection` does for `selection.size`."""
    return any(key.startswith(f"{each}.") for each in choices) or (
        key not in ("preset", "algorithm") and bool({"preset", "algorithm"} & set(choices))
    )
