"""A preset is a file of settings that ships with a domain."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, reduce
from pathlib import Path
from typing import Any

from evo.core.settings import Settings, flatten, overlay
from evo.errors import unknown

# The name of a file in the folder `auto`, or settings that were worked out from the budget.
Layer = str | Mapping[str, Any]


@cache
def descriptions_in(folder: Path) -> dict[str, str]:
    """Each preset's name and the comment that opens its file."""
    files = sorted(folder.glob("*.toml"))
    return {f.stem: f.read_text("utf-8").partition("\n")[0].removeprefix("# ") for f in files}


def layered(folder: Path, name: str, layers: Iterable[Layer] = ()) -> Settings:
    """A preset's settings, with each of the layers laid over them in turn."""
    if name not in descriptions_in(folder):
        raise unknown("preset", name, descriptions_in(folder))
    changes = (
        read_preset(folder / "auto", each) if isinstance(each, str) else flatten(each)
        for each in layers
    )
    return reduce(overlay, changes, read_preset(folder, name))


@cache
def read_preset(folder: Path, name: str) -> Settings:
    return flatten(tomllib.loads((folder / f"{name}.toml").read_text("utf-8")))
