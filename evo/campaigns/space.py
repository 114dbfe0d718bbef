"""A sweep file: the settings to tune, the values they may take, and the instances to judge by."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, Literal

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from pydantic import Field

from evo import limits
from evo.campaigns.setups import Count, Patterns, Setup, depends_on
from evo.core.part import Unsuitable
from evo.core.settings import Settings, flatten
from evo.errors import InputError, unknown
from evo.runs.assembly import Parameter
from evo.runs.plan import Plan
from evo.shop.model.instance import Instance

_RANGE_KEYS = {"low", "high", "log", "step"}
_MOST_COMBINATIONS_CHECKED = 300


class SweepFile(Setup):
    held_out: Patterns | None = None
    held_out_seeds: Count = 5
    trials: Count | None = None
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    prune: bool = True
    algorithm: str | dict[str, Any] = "auto"
    space: Annotated[dict[str, Any], Field(min_length=1)]

    @property
    def defaults(self) -> Settings:
        return (
            {"preset": self.algorithm}
            if isinstance(self.algorithm, str)
            else flatten(self.algorithm)
        )

    def split(self) -> tuple[list[Instance], list[Instance]]:
        """The instances to tune on and those to check on: every third, unless the file says."""
        instances = self.find(self.instances)
        if self.held_out is None:
            held_out = instances[::-3][::-1]
            return [each for each in instances if each not in held_out] or instances, held_out
        held_out = self.find(self.held_out)
        for each in held_out:
            if any(each.digest == other.digest for other in instances):
                raise InputError(f"{each.name} is both tuned on and held out; list it once")
        return instances, held_out


@dataclass(frozen=True)
class Space:
    file: SweepFile
    distributions: dict[str, BaseDistribution]
    # The keys that apply only beside some of the choices, such as `selection.size`.
    optional: set[str]
    plugin_digests: list[str]

    def plan(self, instance: Instance, chosen: Settings) -> Plan:
        return self.file.plan(instance, self.file.defaults | chosen, self.optional)

    def applying(self, instance: Instance, chosen: Settings) -> Settings:
        """The defaults and the chosen values, without those that the chosen parts lack."""
        known, settings = self.plan(instance, chosen).parameters, self.file.defaults | chosen
        return {k: v for k, v in settings.items() if k in known or k not in self.optional}

    def grid(self) -> Iterator[Settings]:
        axes = [_grid_values(key, each) for key, each in self.distributions.items()]
        size = math.prod(map(len, axes))
        limits.require_at_most(size, limits.CAMPAIGN_CELLS, "grid points", "list fewer values")
        return (dict(zip(self.distributions, each, strict=True)) for each in product(*axes))


def load_space(file: SweepFile, instance: Instance) -> Space:
    """Try the choices in combination and the ranges at their ends, so no trial meets a typo."""
    entries = _entries(file.space)
    lists = {key: each for key, each in entries.items() if isinstance(each, list)}
    optional = {key for key in (*entries, *file.defaults) if depends_on(key, lists)}
    declared: dict[str, Parameter] = {}
    digests: set[str] = set()
    usable: set[tuple[str, Any]] = set()
    reasons: dict[tuple[str, Any], Unsuitable] = {}
    for chosen, end in product(_combinations(lists), ("low", "high")):
        ends = {k: each[end] for k, each in entries.items() if k not in lists and end in each}
        try:
            plan = file.plan(instance, file.defaults | chosen | ends, optional)
        except Unsuitable as reason:
            reasons |= dict.fromkeys(chosen.items() or [("", "")], reason)
            continue
        usable |= chosen.items()
        declared |= plan.declarations()
        digests |= set(plan.plugin_digests)
    for choice, refusal in reasons.items():
        if choice not in usable:
            raise refusal
    for key in sorted((entries.keys() | optional) - declared.keys() - {"preset", "algorithm"}):
        raise unknown("parameter", key, declared)
    distributions = {
        key: CategoricalDistribution(each) if key in lists else _range(key, each, declared.get(key))
        for key, each in entries.items()
    }
    return Space(file, distributions, optional, sorted(digests))


def _entries(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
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
        for _ in range(10)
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
    return [round(distribution.low + each * distribution.step, 12) for each in range(count)]
