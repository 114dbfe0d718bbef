"""The presets for shops. `auto` lays files from `auto/` over its own, to suit the shop."""

from collections.abc import Sequence
from pathlib import Path

from evo.core.presets import Layer, descriptions_in, layered, read_preset
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.shop.problem import Problem

FOLDER = Path(__file__).parent


def descriptions() -> dict[str, str]:
    return descriptions_in(FOLDER)


def preset_settings(name: str, problem: Problem, budget: Budget) -> Settings:
    if name != "auto":
        return layered(FOLDER, name)
    if problem.meter is not None:
        return read_preset(FOLDER / "auto", "own-objective")
    return layered(FOLDER, name, _layers(problem, budget))


def _layers(problem: Problem, budget: Budget) -> Sequence[Layer]:
    """Each kind's module imports its own searches, so only the one that is needed is loaded."""
    if problem.instance.shop == "open":
        from evo.shop.presets import open_shops

        return open_shops.layers(problem, budget)
    if problem.instance.shop == "job":
        from evo.shop.presets import job_shops

        return job_shops.layers(problem, budget)
    from evo.shop.presets import flow_shops

    return flow_shops.layers(problem, budget)
