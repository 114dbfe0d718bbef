"""A run's settings, checked and resolved before anything starts."""

import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from evo import limits
from evo.cluster.island import Mission
from evo.cluster.migration import Migration
from evo.cluster.stop import DEFAULT_SECONDS, Stop
from evo.core.part import Part, parameter
from evo.core.protocols import Algorithm
from evo.core.settings import Settings, overlay
from evo.errors import InputError, unknown
from evo.runs.assembly import Assembly, Parameter, parameters_of
from evo.shop.model.instance import Instance
from evo.shop.presets import descriptions, preset_settings
from evo.shop.problem import Problem, Schedule


class Options(Part):
    """The settings of a run that belong to no algorithm."""

    objective: str = parameter("makespan", "What to minimise.")
    seed: int | None = parameter(None, "Drawn at random if unset.", low=0, high=2**63 - 1)
    islands: int | None = parameter(None, "One a preset if unset.", low=1, high=limits.ISLANDS)
    executor: Literal["local", "ray"] | None = parameter(
        None, "Ray if unset and there are several islands or an address."
    )
    address: str | None = parameter(None, "HOST:PORT of a Ray cluster to attach to.")
    resource_timeout: float = parameter(15.0, "Seconds to wait for a cluster's first CPU.", low=0)
    checkpoint_seconds: float = parameter(3.0, "Seconds between checkpoints.", low=0)
    experiment: str = parameter("evoshop", "The MLflow experiment.")
    stop: Stop = parameter("", "When the run ends.")
    migration: Migration = parameter("", "How islands trade schedules.")


_OPTION_NAMES = {each.name for each in parameters_of(Options)}


@dataclass(frozen=True)
class Plan:
    mission: Mission
    options: Options
    presets: tuple[str, ...]
    # Every parameter's value: the options, then one mapping for each preset.
    option_settings: Settings
    algorithm_settings: tuple[Settings, ...]
    plugin_folder: Path
    plugin_digests: tuple[str, ...]

    @property
    def parameters(self) -> Settings:
        """All resolved settings under the keys that would set them."""
        flat = {"preset": ",".join(self.presets), **self.option_settings}
        for preset, settings in zip(self.presets, self.algorithm_settings, strict=True):
            prefix = f"{preset}." if len(set(self.presets)) > 1 else ""
            flat |= {prefix + key: value for key, value in settings.items()}
        return flat

    def declarations(self) -> dict[str, Parameter]:
        declared: dict[str, Parameter] = {}
        for settings in self.algorithm_settings:
            declared |= _assemble(settings, self.mission.problem, self.plugin_folder)[1].declared
        assembly = Assembly(self.option_settings, None, Path())
        assembly.build(Options)
        return declared | assembly.declared

    def with_seed(self, seed: int) -> "Plan":
        return replace(
            self,
            mission=replace(self.mission, seed=seed),
            options=replace(self.options, seed=seed),
            option_settings={**self.option_settings, "seed": seed},
        )

    def starting_from(self, schedule: Schedule | None) -> "Plan":
        return replace(self, mission=replace(self.mission, start_from=schedule))


def make_plan(
    instance: Instance,
    settings: Settings,
    plugin_folder: Path = Path(),
    optional: Collection[str] = (),
) -> Plan:
    """Resolve a user's settings against their presets. `optional` keys need not apply."""
    settings = dict(settings)
    presets = _take_presets(settings)
    problem = Problem(instance, str(settings.get("objective", "makespan")))
    options = {key: settings.pop(key) for key in list(settings) if _is_option(key)}
    layers = []
    for preset in presets:
        base = {} if preset == "custom" else preset_settings(preset, problem)
        own = {k.partition(".")[2]: v for k, v in settings.items() if k.startswith(f"{preset}.")}
        if len(presets) == 1:
            # One stop or migration setting of the user's replaces all such of the preset's.
            given = {key.partition(".")[0] for key in options}
            options |= {
                k: v for k, v in base.items() if _is_option(k) and k.partition(".")[0] not in given
            }
        layers.append(overlay(overlay(base, settings), own))
    plan = assemble(problem, presets, options, layers, plugin_folder)
    pairs = zip(presets, plan.algorithm_settings, strict=True)
    known = {f"{preset}.{key}" for preset, resolved in pairs for key in resolved}
    plain = {key for resolved in plan.algorithm_settings for key in resolved}
    for key in sorted(settings.keys() - known - plain - set(optional)):
        raise unknown("parameter", key, plain | plan.option_settings.keys() | {"preset"})
    return plan


def assemble(
    problem: Problem,
    presets: Sequence[str],
    option_settings: Settings,
    algorithm_settings: Sequence[Settings],
    plugin_folder: Path,
) -> Plan:
    """Build a plan from settings that need no preset, such as those in a checkpoint."""
    options, resolved_options = _resolve_options(option_settings, problem, len(presets))
    algorithms, resolved = [], []
    digests: list[str] = []
    for settings in algorithm_settings:
        algorithm, assembly = _assemble(settings, problem, plugin_folder)
        algorithms.append(algorithm)
        resolved.append(assembly.resolved)
        digests += filter(None, assembly.source_digests)
    assert options.islands is not None and options.seed is not None
    mission = Mission(
        problem, tuple(algorithms), options.islands, options.seed, options.stop, options.migration
    )
    return Plan(
        mission,
        options,
        tuple(presets),
        resolved_options,
        tuple(resolved),
        plugin_folder.resolve(),
        tuple(digests),
    )


def _assemble(settings: Settings, problem: Problem, folder: Path) -> tuple[Algorithm, Assembly]:
    assembly = Assembly(settings, problem, folder)
    return assembly.named(Algorithm, "algorithm", settings["algorithm"], "", {}), assembly


def require_agreement(executor: str | None, address: str | None) -> None:
    if address and executor == "local":
        raise InputError("an address needs the executor 'ray'; leave one of the two out")


def _is_option(key: str) -> bool:
    return key.partition(".")[0] in _OPTION_NAMES


def _take_presets(settings: Settings) -> list[str]:
    """`algorithm` may name a preset, as on the command line, or a loop such as `genetic`."""
    algorithm = settings.get("algorithm")
    if "preset" not in settings and isinstance(algorithm, str) and algorithm in descriptions():
        settings["preset"] = settings.pop("algorithm")
    given: Any = settings.pop("preset", "custom" if "algorithm" in settings else "auto")
    names = given if isinstance(given, list | tuple) and given else str(given).split(",")
    if "custom" in names and "algorithm" not in settings:
        raise unknown("preset", "custom", descriptions())
    return [str(name).strip() for name in names]


def _resolve_options(given: Settings, problem: Problem, presets: int) -> tuple[Options, Settings]:
    def build(settings: Settings) -> tuple[Options, Settings]:
        assembly = Assembly(settings, problem, Path())
        return assembly.build(Options), assembly.resolved

    options, resolved = build(given)
    for key in given.keys() - resolved.keys():
        raise unknown("setting", key, resolved)
    stop, islands = options.stop, options.islands or presets
    if islands < presets:
        raise InputError(f"{presets} presets need at least {presets} islands, not {islands}")
    require_agreement(options.executor, options.address)
    if stop.stagnation and options.migration.mode == "asynchronous":
        raise InputError("a stop by stagnation needs synchronous migration; change one of the two")
    if stop.seconds_per_operation is not None:
        scaled = stop.seconds_per_operation * problem.operations
        resolved["stop.time_limit"] = min(scaled, stop.time_limit or scaled)
    elif stop == Stop():
        resolved["stop.time_limit"] = DEFAULT_SECONDS
    waits = stop.counts_generations or options.migration.interval or islands == 1
    uses_ray = islands > 1 or options.address
    return build(
        resolved
        | {
            "seed": secrets.randbelow(2**31) if options.seed is None else options.seed,
            "islands": islands,
            "executor": options.executor or ("ray" if uses_ray else "local"),
            "migration.mode": options.migration.mode
            or ("synchronous" if waits else "asynchronous"),
        }
    )
