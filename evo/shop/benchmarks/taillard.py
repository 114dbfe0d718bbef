"""The open and flow shops of Taillard (1993), regenerated from his seeds."""

import csv
from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

from evo.errors import unknown
from evo.shop.model.instance import Instance, ShopKind

_MULTIPLIER = 16807
_MODULUS = 2**31 - 1


class Benchmark(NamedTuple):
    shop: ShopKind
    jobs: int
    machines: int
    time_seed: int
    machine_seed: int
    best_known: int

    def times(self) -> list[list[int]]:
        """A row per job and a column per machine."""
        draws = _Generator(self.time_seed)
        if self.shop != "open":
            by_machine = [draws.times(self.jobs) for _ in range(self.machines)]
            return [list(row) for row in zip(*by_machine, strict=True)]
        orders = _Generator(self.machine_seed)
        visits = (
            zip(orders.permutation(self.machines), draws.times(self.machines), strict=True)
            for _ in range(self.jobs)
        )
        return [[time for _, time in sorted(row)] for row in visits]


class _Generator:
    """Taillard's linear congruential generator."""

    def __init__(self, seed: int) -> None:
        self._state = seed

    def between(self, low: int, high: int) -> int:
        self._state = self._state * _MULTIPLIER % _MODULUS
        return low + self._state * (high - low + 1) // _MODULUS

    def times(self, count: int) -> list[int]:
        return [self.between(1, 99) for _ in range(count)]

    def permutation(self, size: int) -> list[int]:
        order = list(range(size))
        for place in range(size):
            other = self.between(place, size - 1)
            order[place], order[other] = order[other], order[place]
        return order


def _catalogue() -> Iterator[tuple[str, Benchmark]]:
    table = files("evo.shop.benchmarks").joinpath("taillard.csv").read_text(encoding="utf-8")
    for name, *numbers in csv.reader(table.splitlines()[1:]):
        _, kind, size, _ = name.split("-")
        shop: ShopKind = "open" if kind == "os" else "permutation-flow"
        yield name, Benchmark(shop, *map(int, [*size.split("x"), *numbers]))


BENCHMARKS = dict(_catalogue())
NAMES: tuple[str, ...] = tuple(BENCHMARKS)


def taillard_instance(name: str) -> Instance:
    """The instance with a name such as `tai-os-10x10-1` or `tai-fs-50x10-3`."""
    if name not in BENCHMARKS:
        raise unknown("built-in instance", name, NAMES)
    benchmark = BENCHMARKS[name]
    return Instance.from_times(benchmark.times(), benchmark.shop, name)
