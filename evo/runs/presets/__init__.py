"""Presets are config files that ship with the package. `auto` chooses among those in `auto/`."""

import tomllib
from functools import cache
from pathlib import Path

from evo.errors import unknown
from evo.runs.settings import Settings, flatten, overlay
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
    settings = _read(name)
    return overlay(settings, _read(f"auto/{_family(problem)}")) if name == "auto" else settings


@cache
def _read(name: str) -> Settings:
    return flatten(tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8")))


def _family(problem: Problem) -> str:
    return "general"
