"""Presets are config files that ship with the package. `auto` adds layers from `auto/`."""

import tomllib
from functools import cache, reduce
from pathlib import Path

from evo.core.settings import Settings, flatten, overlay
from evo.errors import unknown
from evo.shop.presets import flow_shops, job_shops, open_shops
from evo.shop.problem import Problem

_FOLDER = Path(__file__).parent


@cache
def descriptions() -> dict[str, str]:
    """Each preset's name and the comment that opens its file."""
    files = sorted(_FOLDER.glob("*.toml"))
    return {f.stem: f.read_text("utf-8").partition("\n")[0].removeprefix("# ") for f in files}


def preset_settings(name: str, problem: Problem) -> Settings:
    if name not in descriptions():
        raise unknown("preset", name, descriptions())
    layers = _layers(problem) if name == "auto" else []
    return reduce(overlay, (_read(f"auto/{layer}") for layer in layers), _read(name))


@cache
def _read(name: str) -> Settings:
    return flatten(tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8")))


def _layers(problem: Problem) -> list[str]:
    """The files that `auto` lays over its own, for this shop and objective."""
    if problem.instance.shop == "open":
        return open_shops.layers(problem)
    if problem.instance.shop == "job":
        return job_shops.layers(problem)
    return flow_shops.layers(problem)
