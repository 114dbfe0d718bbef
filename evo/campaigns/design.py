"""A campaign file, checked whole and spelt out into series of cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from evo import limits
from evo.campaigns.cells import Cell, cell_key
from evo.campaigns.ledger import Manifest, Series, finished_values
from evo.campaigns.runner import PARENT
from evo.campaigns.setups import Setup, depends_on
from evo.core.settings import Settings, flatten
from evo.errors import InputError, unknown
from evo.files.text import naming
from evo.shop.model.instance import Instance
from evo.shop.presets import descriptions


class CampaignFile(Setup):
    algorithms: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]


@dataclass(frozen=True)
class Design:
    """Every algorithm on every instance with every seed."""

    setup: Setup
    instances: list[Instance]
    algorithms: dict[str, Settings]
    seeds: list[int]
    series: list[Series]

    @classmethod
    def of(
        cls,
        setup: Setup,
        instances: list[Instance],
        algorithms: dict[str, Settings],
        seeds: list[int],
    ) -> "Design":
        series = []
        for instance, (name, settings) in product(instances, algorithms.items()):
            try:
                series.append(Series.of(setup.plan(instance, settings), name))
            except InputError as error:
                raise InputError(f"algorithm {name!r} on {instance.name}: {error}") from None
        return cls(setup, instances, algorithms, seeds, series)

    @property
    def manifest(self) -> Manifest:
        return Manifest("campaign", self.setup.name, self.setup.objective, self.seeds, self.series)

    def missing(self, folder: Path) -> list[tuple[Series, int]]:
        """Each series, and how many of its cells the folder lacks."""
        done = finished_values(folder)
        return [
            (series, sum(cell_key(series.fingerprint, seed) not in done for seed in self.seeds))
            for series in self.series
        ]

    def cells(self) -> Iterator[Cell]:
        """Plans are made as they are needed, so memory does not grow with the campaign."""
        pairs = product(self.instances, self.algorithms.values())
        for series, (instance, settings) in zip(self.series, pairs, strict=True):
            plan = self.setup.plan(instance, settings)
            for seed in self.seeds:
                yield Cell(plan, series.algorithm, series.fingerprint, seed, PARENT)


def load_design(path: Path) -> Design:
    file = CampaignFile.load(path)
    with naming(path):
        instances = file.find(file.instances)
        tables = {name: flatten(table) for name, table in file.algorithms.items()}
        variants = sum(math.prod(map(len, _grid(table).values())) for table in tables.values())
        cells = variants * len(instances) * len(file.seed_list)
        limits.require_at_most(cells, limits.CAMPAIGN_CELLS, "cells", "split the campaign")
        algorithms: dict[str, Settings] = {}
        for name, table in tables.items():
            try:
                algorithms |= _variants(file, instances[0], name, table)
            except InputError as error:
                raise InputError(f"algorithm {name!r}: {error}") from None
        return Design.of(file, instances, algorithms, file.seed_list)


def _grid(table: Settings) -> dict[str, list[Any]]:
    return {key: values for key, values in table.items() if isinstance(values, list)}


def _variants(file: Setup, instance: Instance, name: str, table: Settings) -> dict[str, Settings]:
    """One algorithm for each combination of the listed values, without those that do not apply."""
    if name in descriptions() and not table.keys() & {"preset", "algorithm"}:
        table = {"preset": name, **table}
    grid = _grid(table)
    if not grid:
        return {name: table}
    for key in (key for key, values in grid.items() if not values):
        raise InputError(f"{key} lists no value; give one or more")
    optional = {key for key in table if depends_on(key, grid)}
    variants = {}
    known: set[str] = set()
    for values in product(*grid.values()):
        settings = table | dict(zip(grid, values, strict=True))
        applying = file.plan(instance, settings, optional).parameters
        known |= applying.keys()
        settings = {k: v for k, v in settings.items() if k in applying or k not in optional}
        label = ", ".join(f"{key}={settings[key]}" for key in grid if key in settings)
        variants[f"{name}[{label}]"] = settings
    for key in sorted(optional - known):
        raise unknown("parameter", key, known)
    return variants
