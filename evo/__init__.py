"""Distributed evolutionary computation for shop scheduling.

These names and `evo.testing` are the public API. Each is imported on first use, so that the
command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evo.campaigns.campaign import CampaignResult, campaign
    from evo.campaigns.publishing import report
    from evo.campaigns.runner import CampaignProgress
    from evo.campaigns.sweep import SweepResult, sweep
    from evo.core.part import Unsuitable, parameter
    from evo.core.protocols import (
        Constructor,
        Crossover,
        Encoding,
        Improver,
        Mutation,
        Replacement,
        Selection,
    )
    from evo.core.search import Search
    from evo.errors import EvoError, InputError
    from evo.runs.run import Interrupted, Progress
    from evo.runs.solving import resume, solve
    from evo.shop.instances import read
    from evo.shop.model.instance import Instance, Job, Machine, Operation
    from evo.shop.model.verifier import verify
    from evo.shop.problem import Problem
    from evo.shop.result import Result

__all__ = [
    "CampaignProgress",
    "CampaignResult",
    "Constructor",
    "Crossover",
    "Encoding",
    "EvoError",
    "Improver",
    "InputError",
    "Instance",
    "Interrupted",
    "Job",
    "Machine",
    "Mutation",
    "Operation",
    "Problem",
    "Progress",
    "Replacement",
    "Result",
    "Search",
    "Selection",
    "SweepResult",
    "Unsuitable",
    "campaign",
    "parameter",
    "read",
    "report",
    "resume",
    "solve",
    "sweep",
    "verify",
]

_HOMES = {
    "campaigns.campaign": "CampaignResult campaign",
    "campaigns.publishing": "report",
    "campaigns.runner": "CampaignProgress",
    "campaigns.sweep": "SweepResult sweep",
    "errors": "EvoError InputError",
    "core.part": "Unsuitable parameter",
    "core.protocols": "Constructor Crossover Encoding Improver Mutation Replacement Selection",
    "core.search": "Search",
    "shop.instances": "read",
    "shop.result": "Result",
    "runs.run": "Interrupted Progress",
    "runs.solving": "resume solve",
    "shop.model.instance": "Instance Job Machine Operation",
    "shop.problem": "Problem",
    "shop.model.verifier": "verify",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("evoshop")
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"evo.{module}"), name)
    raise AttributeError(f"module 'evo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
