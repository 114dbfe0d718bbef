"""Distributed evolutionary computation, for shop scheduling and for functions of your own.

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
    from evo.core.part import ANY_FEATURE, Unsuitable, parameter
    from evo.core.protocols import (
        Algorithm,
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
    from evo.functions.mixed import Choice, Mixed
    from evo.functions.result import FunctionResult
    from evo.functions.spaces import Integers, Permutations, Reals
    from evo.runs.evolving import evolve
    from evo.runs.interrupts import Interrupted
    from evo.runs.launching import resume
    from evo.runs.minimizing import maximize, minimize
    from evo.runs.optimizer import Optimizer
    from evo.runs.replanning import replan
    from evo.runs.saved import load
    from evo.runs.solving import solve
    from evo.runs.watching import Progress
    from evo.shop.instances import read
    from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option
    from evo.shop.model.real_time import Shift
    from evo.shop.problem import Problem
    from evo.shop.result import Result, gantt
    from evo.shop.verifying import verify
    from evo.toolboxes.result import ToolboxResult

__all__ = [
    "ANY_FEATURE",
    "Algorithm",
    "CampaignProgress",
    "CampaignResult",
    "Changeover",
    "Choice",
    "Constructor",
    "Crossover",
    "Encoding",
    "EvoError",
    "FunctionResult",
    "Improver",
    "InputError",
    "Instance",
    "Integers",
    "Interrupted",
    "Job",
    "Machine",
    "Mixed",
    "Mutation",
    "Operation",
    "Optimizer",
    "Option",
    "Permutations",
    "Problem",
    "Progress",
    "Reals",
    "Replacement",
    "Result",
    "Search",
    "Selection",
    "Shift",
    "SweepResult",
    "ToolboxResult",
    "Unsuitable",
    "campaign",
    "evolve",
    "gantt",
    "load",
    "maximize",
    "minimize",
    "parameter",
    "read",
    "replan",
    "report",
    "resume",
    "solve",
    "sweep",
    "verify",
]

_HOMES = {
    "campaigns.campaign": ("CampaignResult", "campaign"),
    "campaigns.publishing": ("report",),
    "campaigns.runner": ("CampaignProgress",),
    "campaigns.sweep": ("SweepResult", "sweep"),
    "core.part": ("ANY_FEATURE", "Unsuitable", "parameter"),
    "core.protocols": (
        "Algorithm",
        "Constructor",
        "Crossover",
        "Encoding",
        "Improver",
        "Mutation",
        "Replacement",
        "Selection",
    ),
    "core.search": ("Search",),
    "errors": ("EvoError", "InputError"),
    "functions.mixed": ("Choice", "Mixed"),
    "functions.result": ("FunctionResult",),
    "functions.spaces": ("Integers", "Permutations", "Reals"),
    "runs.evolving": ("evolve",),
    "runs.interrupts": ("Interrupted",),
    "runs.launching": ("resume",),
    "runs.minimizing": ("maximize", "minimize"),
    "runs.optimizer": ("Optimizer",),
    "runs.replanning": ("replan",),
    "runs.saved": ("load",),
    "runs.solving": ("solve",),
    "runs.watching": ("Progress",),
    "shop.instances": ("read",),
    "shop.model.instance": ("Changeover", "Instance", "Job", "Machine", "Operation", "Option"),
    "shop.model.real_time": ("Shift",),
    "shop.problem": ("Problem",),
    "shop.result": ("Result", "gantt"),
    "shop.verifying": ("verify",),
    "toolboxes.result": ("ToolboxResult",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("evoshop")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"evo.{module}"), name)
    raise AttributeError(f"module 'evo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
