"""The settings of a run that belong to no algorithm, and the defaults that depend on each other."""

import math
import os
import secrets
from pathlib import Path
from typing import Any, Literal

from evo import limits
from evo.cluster.cpus import available_cpus
from evo.cluster.migration import Migration
from evo.core.calls import CallRules
from evo.core.front_problem import FrontProblem
from evo.core.part import Part, parameter
from evo.core.problem import Problem
from evo.core.settings import Settings
from evo.core.stop import DEFAULT_SECONDS, Budget, Stop
from evo.errors import InputError, unknown
from evo.runs.assembly import Assembly, parameters_of
from evo.runs.call_rules import PREFIX, check_rules, with_resources_gathered, without_usual_rules


class Options(Part):
    objective: str = parameter("makespan", "What to minimise.")
    reference: list[float] | None = parameter(
        None, "With several objectives, where the hypervolume ends; derived if unset."
    )
    front_size: int | None = parameter(
        None, "The most members of a front; 200 if unset, fewer if they are large.", high=100_000
    )
    seed: int | None = parameter(None, "Drawn at random if unset.", low=0, high=2**63 - 1)
    islands: int | None = parameter(
        None, "If unset, one a preset, or on threads one a CPU.", low=1, high=limits.ISLANDS
    )
    executor: Literal["local", "threads", "ray"] | None = parameter(
        None, "Ray if unset and there are several islands or workers, or an address."
    )
    workers: int | None = parameter(
        None, "The most threads or Ray workers; one a CPU if unset.", low=1, high=limits.WORKERS
    )
    address: str | None = parameter(None, "HOST:PORT of a Ray cluster to attach to.")
    resource_timeout: float = parameter(120.0, "Seconds to wait for the first worker.", low=0)
    checkpoint_seconds: float = parameter(3.0, "Seconds between checkpoints.", low=0)
    experiment: str = parameter("evoshop", "The MLflow experiment.")
    stop: Stop = parameter("", "When the run ends.")
    migration: Migration = parameter("", "How islands trade solutions.")
    calls: CallRules = parameter("", "What holds for each call of a function.")

    def budget(self, has_start: bool) -> Budget:
        """What each island may spend, once the options are resolved."""
        stop, islands = self.stop, self.islands or 1
        is_attached = (self.address or os.environ.get("RAY_ADDRESS") or "local") != "local"
        has_cluster = is_attached and self.executor == "ray"
        cpus = self.workers or (islands if has_cluster else available_cpus())
        sharing = islands if self.executor == "local" else max(1.0, islands / cpus)
        is_timed = stop.time_limit is not None and not (stop.generations or stop.evaluations)
        return Budget(
            seconds=stop.time_limit / sharing if stop.time_limit is not None and is_timed else None,
            generations=stop.generations,
            evaluations=stop.evaluations and stop.evaluations // islands,
            islands=islands,
            has_start=has_start,
            workers=math.ceil(self._callers() / islands),
            is_asynchronous=self.calls.asynchronous,
            stagnation=stop.stagnation,
        )

    def _callers(self) -> int:
        """The machine's CPUs count only in a run that cannot be repeated anyway."""
        has_shared_calls = self.islands == 1 or self.calls.follows_each_call
        if self.executor == "local" or not has_shared_calls:
            return 1
        return self.workers or (available_cpus() if self.calls.asynchronous else 1)


_NAMES = {each.name for each in parameters_of(Options)} - {"calls"}


def is_option(key: str) -> bool:
    """A user's algorithm may have a parameter named `calls`."""
    return key.partition(".")[0] in _NAMES or key.startswith(PREFIX)


def require_agreement(executor: str | None, address: str | None) -> None:
    if address and executor in ("local", "threads"):
        raise InputError("an address needs the executor 'ray'; leave one of the two out")


def resolve_options(given: Settings, problem: Problem, presets: int) -> tuple[Options, Settings]:
    """The options with nothing left unset that a run needs, and the same as settings."""

    def build(settings: Settings) -> tuple[Options, Settings]:
        assembly = Assembly(settings, problem, Path())
        return assembly.build(Options), assembly.resolved

    given = with_resources_gathered(given)
    if "reference" in given:
        given = given | {"reference": _as_list(given["reference"])}
    options, resolved = build(given | {"objective": problem.objective.name})
    for key in given.keys() - resolved.keys():
        raise unknown("setting", key, resolved)
    stop, islands = options.stop, options.islands or _usual_islands(options, problem, presets)
    _check(options, islands, presets)
    if stop.seconds_per_operation is not None:
        scaled = stop.seconds_per_operation * problem.size
        resolved["stop.time_limit"] = min(scaled, stop.time_limit or scaled)
    elif stop == Stop():
        resolved["stop.time_limit"] = DEFAULT_SECONDS
    rules, workers = options.calls, options.workers
    # The islands of a steady-state run need each other only to tell stagnation.
    keeps_step = stop.stagnation if rules.asynchronous else stop.is_counted
    waits = keeps_step or options.migration.interval or islands == 1
    has_workers = (workers or 1) > 1 or (rules.asynchronous and workers is None)
    uses_ray = islands > 1 or options.address or has_workers or rules.resources is not None
    options, resolved = build(
        resolved
        | {
            "seed": secrets.randbelow(2**31) if options.seed is None else options.seed,
            "islands": islands,
            "executor": options.executor or ("ray" if uses_ray else "local"),
            "migration.mode": options.migration.mode
            or ("synchronous" if waits else "asynchronous"),
        }
    )
    check_rules(rules, options.executor, problem)
    return options, without_usual_rules(resolved)


def apply_to_front(options: Options, problem: Problem) -> None:
    if isinstance(problem, FrontProblem):
        problem.set_front(options.reference, options.front_size)
    elif (options.reference, options.front_size) != (None, None):
        raise InputError("'reference' and 'front_size' are for several objectives; leave them out")


def _as_list(point: Any) -> Any:
    """A point may be given as an array, or as on the command line: 120,3500."""
    if isinstance(point, str) and point.lower() != "none":
        return [each.strip() for each in point.split(",")]
    return point.tolist() if hasattr(point, "tolist") else point


def _usual_islands(options: Options, problem: Problem, presets: int) -> int:
    """The workers of a lone island share its evaluations, if a user's function makes them."""
    is_parallel = options.executor == "threads" or (options.workers and options.executor != "local")
    if problem.meter is not None or not is_parallel:
        return presets
    return max(presets, min(limits.ISLANDS, options.workers or available_cpus()))


def _check(options: Options, islands: int, presets: int) -> None:
    stop = options.stop
    if islands < presets:
        raise InputError(f"{presets} presets need at least {presets} islands, not {islands}")
    require_agreement(options.executor, options.address)
    if stop.stagnation and options.migration.mode == "asynchronous":
        raise InputError("a stop by stagnation needs synchronous migration; change one of the two")
    if stop.evaluations is not None and stop.evaluations < islands:
        raise InputError(f"{islands} islands need at least as many evaluations; raise the budget")
    if not options.experiment.strip():
        raise InputError("the setting 'experiment' is empty; give the experiment a name")
