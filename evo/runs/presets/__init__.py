"""Presets are config files that ship with the package. `auto` adds layers from `auto/`."""

import tomllib
from functools import cache, reduce
from pathlib import Path

from evo.constructors.flow_beam import FlowBeam
from evo.errors import unknown
from evo.parts.part import suits
from evo.runs.settings import Settings, flatten, overlay
from evo.shop.builders.dense import is_dense
from evo.shop.flow_table import is_regular_flow
from evo.shop.problem import Problem

_FOLDER = Path(__file__).parent
_SMALL_FLOW_SHOP, _LARGE_SHOP = 400, 700
_WALKABLE_JOBS = 100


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
    shop, kind = problem.shop, problem.instance.shop
    plain_makespan = shop.is_makespan and problem.is_plain
    if kind in ("flow", "permutation-flow"):
        layers = ["flow", "beam"] if suits(FlowBeam(), problem) else ["flow"]
        if kind == "permutation-flow":
            is_walkable = is_regular_flow(shop) and problem.jobs <= _WALKABLE_JOBS
            return [*layers, "long-walks"] if plain_makespan and is_walkable else layers
        if plain_makespan:
            return [*layers, "passing", "propagated-passing"]
        is_small = problem.operations <= _SMALL_FLOW_SHOP
        return [*layers, "passing", "free-passing"] if is_small else [*layers, "passing"]
    if plain_makespan:
        return [f"{kind}-makespan"]
    if kind == "job" or not problem.is_plain:
        return ["polished", "patient"]
    if problem.operations >= _LARGE_SHOP and not (shop.due.any() or shop.release.any()):
        return ["priorities", "prompt"] if is_dense(shop) else ["priorities"]
    return ["polished"]
