"""The settings that a sweep tunes, and the values that they may take."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any
from warnings import catch_warnings

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from evo import limits
from evo.campaigns.design import Variant
from evo.campaigns.manifest import Series
from evo.campaigns.planner import Planner, depends_on
from evo.campaigns.sweep_file import SweepFile
from evo.core.domain import Subject
from evo.core.problem import Unsuitable
from evo.core.settings import Settings
from evo.errors import InputError, unknown
from evo.runs.assembly import Parameter
from evo.runs.plan import Plan

_DEFAULT_TRIALS = 50
_RANGE_KEYS = {"low", "high", "log", "step"}
# Beyond this many combinations of choices, each choice is checked in a few random ones.
_MOST_COMBINATIONS_CHECKED, _COMBINATIONS_PER_CHOICE = 300, 10
# Steps are added up in floats, and rounding takes away the noise.
_GRID_DECIMALS = 12


@dataclass(frozen=True)
class Space:
    file: SweepFile
    planner: Planner
    distributions: dict[str, BaseDistribution]
    # The keys that apply only beside some of the choices, such as `selection.size`.
    optional: set[str]
    # Those of all the plug-ins that a trial may use.
    code_digests: list[str]
    warnings: list[str]

    @property
    def trial_count(self) -> int:
        is_grid = self.file.sampler == "grid"
        return self.file.trials or (sum(1 for _ in self.grid()) if is_grid else _DEFAULT_TRIALS)

    def series(self, instance: Subject, chosen: Settings) -> tuple[Series, Plan]:
        """A trial's series has no name, so that equal trials share their cells."""
        return self.planner.series(instance, "", self.file.defaults | chosen, self.optional)

    def variant(self, instance: Subject, chosen: Settings) -> Variant:
        """The defaults and the chosen values, without those that the chosen parts lack."""
        settings = self.planner.applying(instance, self.file.defaults | chosen, self.optional)
        return Variant(settings, self.optional)

    def grid(self) -> Iterator[Settings]:
        axes = [_grid_values(key, each) for key, each in self.distributions.items()]
        size = math.prod(map(len, axes))
        limits.require_at_most(size, limits.CAMPAIGN_CELLS, "grid points", "list fewer values")
        return (dict(zip(self.distributions, each, strict=True)) for each in product(*axes))


def load_space(file: SweepFile, planner: Planner, instances: list[Subject]) -> Space:
    """Checks the space on every instance, so that no trial meets a typo."""
    entries = _entries(file.space)
    lists = {key: each for key, each in entries.items() if isinstance(each, list)}
    optional = {key for key in (*entries, *file.defaults) if depends_on(key, lists)}
    # The choices are tried in combination, and the ranges at both of their ends.
    candidates = [
        (chosen, {k: each[end] for k, each in entries.items() if k not in lists and end in each})
        for chosen, end in product(_combinations(lists), ("low", "high"))
    ]

    def plan(instance: Subject, settings: Settings) -> Plan:
        return planner.plan(instance, file.defaults | settings, optional)

    first = _check(partial(plan, instances[0]), candidates)
    for instance in instances[1:]:
        try:
            for settings in first.examples:
                plan(instance, settings)
        except Unsuitable:
            _check(partial(plan, instance), candidates)
    for key in sorted(
        (entries.keys() | optional) - first.declared.keys() - {"preset", "algorithm"}
    ):
        raise unknown("parameter", key, first.declared)
    distributions = {
        key: CategoricalDistribution(each)
        if key in lists
        else _range(key, each, first.declared.get(key))
        for key, each in entries.items()
    }
    warnings = [
        f"The steps of space.{key} end at {each.high:g}, short of {entries[key]['high']:g}."
        for key, each in distributions.items()
        if isinstance(each, IntDistribution | FloatDistribution)
        and entries[key].get("high", each.high) != each.high
    ]
    space = Space(file, planner, distributions, optional, sorted(first.code_digests), warnings)
    if file.sampler == "grid":
        space.grid()
    return space


@dataclass
class _Findings:
    declared: dict[str, Parameter] = field(default_factory=dict)
    code_digests: set[str] = field(default_factory=set)
    # A few settings that work, and that among them make every choice.
    examples: list[Settings] = field(default_factory=list)


def _check(
    plan_for: Callable[[Settings], Plan], candidates: list[tuple[Settings, Settings]]
) -> _Findings:
    """Raises `Unsuitable` for a choice that works in no combination."""
    findings = _Findings()
    usable: set[tuple[str, Any]] = set()
    refusals: dict[tuple[str, Any], Unsuitable] = {}
    for chosen, ends in candidates:
        # A space of ranges alone is one choice, which has no name.
        choices = list(chosen.items()) or [("", "")]
        try:
            plan = plan_for(chosen | ends)
        except Unsuitable as refusal:
            refusals |= dict.fromkeys(choices, refusal)
            continue
        if not usable.issuperset(choices):
            findings.examples.append(chosen | ends)
        usable.update(choices)
        findings.declared |= plan.declarations()
        findings.code_digests.update(plan.plugin_digests)
    for choice in (choice for choice in refusals if choice not in usable):
        raise refusals[choice]
    return findings


def _entries(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """The list or the range of each setting, under its dotted key."""
    entries: dict[str, Any] = {}
    for name, entry in table.items():
        key = prefix[:-1] if prefix and name == "name" else prefix + name
        is_list = isinstance(entry, list) and entry
        if isinstance(entry, dict) and entry and not entry.keys() & _RANGE_KEYS:
            entries |= _entries(entry, f"{key}.")
        elif isinstance(entry, dict):
            for other in sorted(entry.keys() - _RANGE_KEYS):
                raise unknown(f"key in the range of {key}", other, _RANGE_KEYS)
            entries[key] = entry
        elif is_list and all(isinstance(each, str | int | float) for each in entry):
            entries[key] = list(dict.fromkeys(entry))
        else:
            raise InputError(
                f"space.{key} must be a list of values, or {{ low = ..., high = ... }}"
            )
    return entries


def _combinations(lists: dict[str, list[Any]]) -> list[Settings]:
    if math.prod(map(len, lists.values())) <= _MOST_COMBINATIONS_CHECKED:
        return [dict(zip(lists, each, strict=True)) for each in product(*lists.values())]
    draw = random.Random(0).choice
    return [
        {other: draw(choices) for other, choices in lists.items()} | {key: value}
        for key, values in lists.items()
        for value in values
        for _ in range(_COMBINATIONS_PER_CHOICE)
    ]


def _range(key: str, entry: dict[str, Any], declared: Parameter | None) -> BaseDistribution:
    """What the entry leaves out comes from the parameter's declaration."""
    if declared is None or declared.part_class is not None or declared.accepts(str):
        raise InputError(f"space.{key} is no number; list its choices")
    if not entry and (declared.choices or declared.accepts(bool)):
        return CategoricalDistribution(declared.choices or (False, True))
    low, high = entry.get("low", declared.low), entry.get("high", declared.high)
    if low is None or high is None:
        raise InputError(f"space.{key} has no range of its own; give low and high")
    log, step = entry.get("log", False), entry.get("step")
    try:
        whole = isinstance(low, int) and isinstance(high, int) and not isinstance(step, float)
        # Optuna warns in its own terms of a step that does not divide the range.
        with catch_warnings(action="ignore"):
            if declared.accepts(int) or (whole and high > 1 and not declared.accepts(float)):
                return IntDistribution(low, high, log, step or 1)
            return FloatDistribution(low, high, log, step)
    except (TypeError, ValueError) as error:
        raise InputError(f"space.{key}: {str(error).replace('`', '')}") from None


def _grid_values(key: str, distribution: Any) -> list[Any]:
    if isinstance(distribution, CategoricalDistribution):
        return list(distribution.choices)
    if distribution.step is None or distribution.log:
        raise InputError(f"space.{key}: a grid needs a list of values, or a range with a step")
    count = round((distribution.high - distribution.low) / distribution.step) + 1
    limits.require_at_most(count, limits.CAMPAIGN_CELLS, "grid points", "use a larger step")
    return [
        round(distribution.low + each * distribution.step, _GRID_DECIMALS) for each in range(count)
    ]
