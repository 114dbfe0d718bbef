"""A campaign file, checked whole and spelt out into series of cells."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from evo import limits
from evo.campaigns.cells import Cell
from evo.campaigns.format_1.parts import release
from evo.campaigns.ledger import Ledger
from evo.campaigns.manifest import Manifest, Series
from evo.campaigns.planner import Planner, depends_on
from evo.campaigns.runner import PARENT
from evo.campaigns.setups import Setup, Source
from evo.core.domain import Subject
from evo.core.settings import Settings, flatten
from evo.errors import InputError, unknown
from evo.files.text import naming
from evo.runs.domains import domain_of


class CampaignFile(Setup):
    kind = "campaign"

    algorithms: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]


class Variant(NamedTuple):
    """An algorithm's settings, and those of them that an instance's parts may lack."""

    settings: Settings
    optional: Collection[str] = ()


@dataclass(frozen=True)
class Design:
    """Every algorithm on every instance with every seed."""

    planner: Planner
    instances: list[Subject]
    algorithms: dict[str, Variant]
    seeds: list[int]
    series: list[Series]

    @classmethod
    def of(
        cls,
        planner: Planner,
        instances: list[Subject],
        algorithms: dict[str, Variant],
        seeds: list[int],
    ) -> "Design":
        series = []
        for instance, (name, variant) in product(instances, algorithms.items()):
            try:
                series.append(planner.series(instance, name, *variant)[0])
            except InputError as error:
                raise InputError(f"algorithm {name!r} on {instance.name}: {error}") from None
        return cls(planner, instances, algorithms, seeds, series)

    @property
    def manifest(self) -> Manifest:
        setup = self.planner.setup
        return Manifest("campaign", setup.name, setup.objective_text, self.seeds, self.series)

    def missing(self, ledger: Ledger) -> list[tuple[Series, int]]:
        """Each series, and how many of its cells are not done."""
        return [
            (series, sum(ledger.cost(series, seed) is None for seed in self.seeds))
            for series in self.series
        ]

    def cells(self) -> Iterator[Cell]:
        """Plans are made as they are needed, so memory does not grow with the campaign."""
        pairs = product(self.instances, self.algorithms.values())
        for series, (instance, variant) in zip(self.series, pairs, strict=True):
            plan = self.planner.plan(instance, *variant)
            for seed in self.seeds:
                yield Cell(plan, series, seed, PARENT)


def load_design(source: Source, output: Path | None = None) -> Design:
    file = CampaignFile.load(source)
    planner = Planner(file, output)
    with naming(file.origin):
        instances = file.subjects()
        tables = {name: flatten(table) for name, table in file.algorithms.items()}
        variants = sum(math.prod(map(len, _grid(table).values())) for table in tables.values())
        cells = variants * len(instances) * len(file.seed_list)
        limits.require_at_most(cells, limits.CAMPAIGN_CELLS, "cells", "split the campaign")
        one_of_each_domain = list({domain_of(each): each for each in instances[::-1]}.values())
        presets = {name for each in one_of_each_domain for name in domain_of(each).presets()}
        algorithms: dict[str, Variant] = {}
        for name, table in tables.items():
            names_a_preset = name in presets and not table.keys() & {"preset", "algorithm"}
            if names_a_preset and not _meant_auto(planner, instances, name, table):
                table = {"preset": name, **table}
            try:
                algorithms |= _variants(planner, one_of_each_domain, name, table)
            except InputError as error:
                raise InputError(f"algorithm {name!r}: {error}") from None
        return Design.of(planner, instances, algorithms, file.seed_list)


def _meant_auto(planner: Planner, instances: list[Subject], name: str, table: Settings) -> bool:
    """Whether the first release ran this table here as `auto`, having no preset of its name."""
    if not planner.has_format_1_cells or name in release()["presets"]:
        return False
    try:
        variants = _variants(planner, instances[:1], name, table)
        as_auto = Design.of(planner, instances, variants, [])
    except InputError:
        return False
    return any(series.format_1_fingerprint for series in as_auto.series)


def _grid(table: Settings) -> dict[str, list[Any]]:
    return {key: values for key, values in table.items() if isinstance(values, list)}


def _variants(
    planner: Planner, instances: list[Subject], name: str, table: Settings
) -> dict[str, Variant]:
    """One algorithm for each combination of the listed values, without those that do not apply."""
    grid = _grid(table)
    if not grid:
        return {name: Variant(table)}
    for key in (key for key, values in grid.items() if not values):
        raise InputError(f"{key} lists no value; give one or more")
    optional = {key for key in table if depends_on(key, grid)}
    variants = {}
    for values in product(*grid.values()):
        chosen = table | dict(zip(grid, values, strict=True))
        settings: Settings = {}
        for instance in instances:
            settings |= planner.applying(instance, chosen, optional)
        label = ", ".join(f"{key}={settings[key]}" for key in grid if key in settings)
        variants[f"{name}[{label}]"] = Variant(settings, optional)
    for key in sorted(optional.difference(*(each.settings for each in variants.values()))):
        plans = (planner.plan(instances[0], *each) for each in variants.values())
        raise unknown("parameter", key, {known for plan in plans for known in plan.parameters})
    return variants
