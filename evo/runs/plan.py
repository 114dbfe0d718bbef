"""A run's settings, checked and resolved before anything starts."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from evo.cluster.island import IslandModel
from evo.core.domain import Domain, Subject
from evo.core.front_problem import Delegating
from evo.core.problem import Problem, Solution
from evo.core.protocols import Algorithm
from evo.core.settings import Settings, overlay
from evo.errors import InputError, unknown
from evo.runs.assembly import Assembly, Parameter
from evo.runs.call_rules import names_rule, require_steady_state, with_rules_prefixed
from evo.runs.domains import domain_of
from evo.runs.options import Options, apply_to_front, is_option, resolve_options

# The preset of a run whose settings name an algorithm themselves.
_NO_PRESET = "custom"


class Recipe(NamedTuple):
    """Settings that need no preset to be understood, such as those in a checkpoint."""

    presets: Sequence[str]
    options: Settings
    # One mapping for each preset.
    algorithms: Sequence[Settings]
    plugin_folder: Path


@dataclass(frozen=True)
class Plan:
    subject: Subject
    model: IslandModel
    options: Options
    presets: tuple[str, ...]
    # Every parameter's value: the options, then one mapping for each preset.
    option_settings: Settings
    algorithm_settings: tuple[Settings, ...]
    plugin_folder: Path
    # A hash of each piece of the user's code in the run.
    plugin_digests: tuple[str, ...]

    @property
    def domain(self) -> Domain:
        return domain_of(self.subject)

    @property
    def problem(self) -> Problem:
        return self.model.problem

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
            declared |= _algorithm_from(settings, self.problem, self.plugin_folder)[1].declared
        assembly = Assembly(self.option_settings, None, Path())
        assembly.build(Options)
        return declared | assembly.declared

    def with_seed(self, seed: int) -> "Plan":
        return replace(
            self,
            model=replace(self.model, seed=seed),
            options=replace(self.options, seed=seed),
            option_settings={**self.option_settings, "seed": seed},
        )

    def starting_from(self, solution: Solution | None) -> "Plan":
        return replace(self, model=replace(self.model, start_from=solution))


def make_plan(
    subject: Subject,
    settings: Settings,
    plugin_folder: Path = Path(),
    optional: Collection[str] = (),
    *,
    has_start: bool = False,
) -> Plan:
    """Resolve a user's settings against their presets. `optional` keys need not apply."""
    given, settings, domain = settings, dict(settings), domain_of(subject)
    presets = _take_presets(settings, domain)
    problem = domain.problem(subject, settings.get("objective"), plugin_folder)
    options = {key: settings.pop(key) for key in list(settings) if is_option(key)}
    stated = resolve_options(options, problem, len(presets))[0]
    algorithms, own_settings = [], []
    for preset in presets:
        base: Settings = {}
        if preset != _NO_PRESET:
            base = domain.preset_settings(preset, problem, stated.budget(has_start))
        if len(presets) == 1:
            options |= _options_of_preset(base, options, stated)
        own = {k.partition(".")[2]: v for k, v in settings.items() if k.startswith(f"{preset}.")}
        algorithms.append(overlay(overlay(base, settings), own))
        own_settings.append(settings | own)
    plan = assemble(subject, problem, Recipe(presets, options, algorithms, plugin_folder))
    moved = list(map(_with_ends_moved, plan.model.algorithms, algorithms, own_settings))
    if moved != algorithms:
        plan = assemble(subject, problem, Recipe(presets, options, moved, plugin_folder))
    pairs = zip(presets, plan.algorithm_settings, strict=True)
    known = {f"{preset}.{key}" for preset, resolved in pairs for key in resolved}
    plain = {key for resolved in plan.algorithm_settings for key in resolved}
    unused = settings.keys() - known - plain
    if any(map(names_rule, unused)):
        # Only now is it clear that these are not parameters of a user's algorithm.
        given = with_rules_prefixed(given, unused)
        return make_plan(subject, given, plugin_folder, optional, has_start=has_start)
    for key in sorted(unused - set(optional)):
        raise _unknown_parameter(key, plan, plain | plan.option_settings.keys() | {"preset"})
    return plan


def _with_ends_moved(algorithm: Algorithm, settings: Settings, stated: Settings) -> Settings:
    """The end of a range that the user has left to the preset gives way to the one they set."""
    for low, high in algorithm.reversed_ranges():
        if low in stated and high not in stated:
            settings = settings | {high: stated[low]}
        elif high in stated and low not in stated:
            settings = settings | {low: stated[high]}
    return settings


def _unknown_parameter(key: str, plan: Plan, known: Collection[str]) -> InputError:
    """A key that another preset has is no misspelling."""
    owners = []
    for preset in plan.domain.presets():
        with suppress(InputError):
            settings = plan.domain.preset_settings(preset, plan.problem, plan.options.budget(False))
            if key in _algorithm_from(settings, plan.problem, Path())[1].resolved:
                owners.append(preset)
    if not owners:
        return unknown("parameter", key, known)
    owners.sort(key=len)
    return InputError(
        f"unknown parameter {key!r} for {','.join(plan.presets)!r}; it belongs to "
        f"{', '.join(owners)}, so choose one of those, as with algorithm = {owners[0]!r}"
    )


def assemble(subject: Subject, problem: Problem, recipe: Recipe) -> Plan:
    options, option_settings = resolve_options(recipe.options, problem, len(recipe.presets))
    apply_to_front(options, problem)
    algorithms, resolved = [], []
    digests: list[str] = []
    for settings in recipe.algorithms:
        algorithm, assembly = _algorithm_from(settings, problem, recipe.plugin_folder)
        if options.calls.asynchronous:
            require_steady_state(algorithm, assembly.resolved["algorithm"])
        algorithms.append(algorithm)
        resolved.append(assembly.resolved)
        digests += assembly.source_digests
    digests.append(domain_of(subject).code_digest(problem))
    assert options.islands is not None and options.seed is not None
    return Plan(
        subject=subject,
        model=IslandModel(
            problem=problem,
            algorithms=tuple(algorithms),
            islands=options.islands,
            seed=options.seed,
            stop=options.stop,
            migration=options.migration,
        ),
        options=options,
        presets=tuple(recipe.presets),
        option_settings=option_settings,
        algorithm_settings=tuple(resolved),
        plugin_folder=recipe.plugin_folder.resolve(),
        plugin_digests=tuple(filter(None, digests)),
    )


def _algorithm_from(
    settings: Settings, problem: Problem, folder: Path
) -> tuple[Algorithm, Assembly]:
    assembly = Assembly(settings, problem, folder)
    algorithm = assembly.named(Algorithm, "algorithm", settings["algorithm"], "", {})
    if isinstance(algorithm, Delegating):
        algorithm = algorithm.with_delegates(
            problem, lambda own, inner: _algorithm_from(own, inner, folder)[0]
        )
    return algorithm, assembly


def _options_of_preset(preset: Settings, given: Settings, stated: Options) -> Settings:
    """One stop or migration setting of the user's replaces all such of the preset's."""
    groups = {key.partition(".")[0] for key in given}
    options = {
        k: v for k, v in preset.items() if is_option(k) and k.partition(".")[0] not in groups
    }
    if stated.stop.is_counted:
        # No preset may keep a counted run from being repeatable.
        options.pop("migration.mode", None)
    return options


def _take_presets(settings: Settings, domain: Domain) -> list[str]:
    """`algorithm` may name a preset, as on the command line, or a part such as `genetic`."""
    algorithm = settings.get("algorithm")
    if "preset" not in settings and isinstance(algorithm, str) and algorithm in domain.presets():
        settings["preset"] = settings.pop("algorithm")
    given: Any = settings.pop("preset", _NO_PRESET if "algorithm" in settings else "auto")
    names = given if isinstance(given, list | tuple) and given else str(given).split(",")
    if _NO_PRESET in names and "algorithm" not in settings:
        raise unknown("preset", _NO_PRESET, domain.presets())
    return [str(name).strip() for name in names]
