"""An instance with an objective: what every part of the search works on."""

from collections.abc import Callable
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import groupby
from typing import Any, ClassVar, Literal, TypeVar, cast

import numpy as np

from evo.core import problem as engine
from evo.kernels.arrays import NEVER, Array, Indices, Times, are_permutations
from evo.kernels.jit import kernel
from evo.shop.model.arrays import Shop, shop_arrays
from evo.shop.model.bounds import lower_bound
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import Objective, objective_for
from evo.shop.timing.append import append_each, new_front
from evo.shop.timing.dense import dense_each, is_dense, new_floor
from evo.shop.timing.gaps import fill_gaps_each, new_agenda
from evo.shop.timing.non_delay import new_auction, non_delay_each
from evo.shop.timing.rules import follow_routes

# The start tick of every operation, numbered job by job.
Schedule = Times
Builder = Literal["append", "gap-filling", "non-delay"]
Derived = TypeVar("Derived")

_BUILDERS: dict[str, tuple[Callable[..., None], Callable[[Shop], Any]]] = {
    "append": (append_each, new_front),
    "gap-filling": (fill_gaps_each, new_agenda),
    "non-delay": (non_delay_each, new_auction),
    "dense": (dense_each, new_floor),
}


class Problem(engine.Problem):
    """Builds schedules from orders of operations, and tells what they cost."""

    package = "shop"
    worst_cost: ClassVar[Any] = NEVER
    objective: Objective

    def __init__(self, instance: Instance, objective: str = "makespan") -> None:
        self.instance = instance
        self.objective = objective_for(instance, objective)
        self.shop = shop_arrays(instance, self.objective)
        self.jobs = len(instance.jobs)
        self.machines = len(instance.machines)
        self.operations = instance.operation_count
        # What the shop or its objective has beyond format 1; a part must list each to take it.
        self.features = instance.features
        self._derived: dict[Callable[[Shop], Any], Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        # Arrays that cross Ray arrive read-only, which Numba would compile for a second time.
        return Problem, (self.instance, self.objective.name)

    @cached_property
    def lower_bound(self) -> int:
        return lower_bound(self.shop)

    @property
    def size(self) -> int:
        return self.operations

    def random_solutions(self, count: int, rng: np.random.Generator) -> Array:
        return np.array([self.build(rng.permutation(self.operations)) for _ in range(count)])

    def usual_part(self, role: engine.Role) -> str:
        return {
            "encoding": "job-sequence" if self.shop.permutation else "permutation",
            "real encoding": "random-keys",
            "constructor": "dispatch",
            "improver": "annealing",
            "descent": "descent",
        }[role]

    @property
    def is_plain(self) -> bool:
        """Whether the shop has neither breaks nor transport."""
        return not (self.shop.has_breaks or self.shop.has_transport)

    def derived(self, make: Callable[[Shop], Derived]) -> Derived:
        """`make(shop)`, made once. For tables, and for scratch space that no call relies on."""
        if make not in self._derived:
            self._derived[make] = make(self.shop)
        return cast(Derived, self._derived[make])

    def build(self, order: Array, builder: Builder = "append") -> Schedule:
        """The schedule for an order of all operations. The routes are put right first."""
        return self._build(order[np.newaxis], builder)[0]

    def costs(self, orders: Array, builder: Builder = "append") -> Times:
        """The cost of the schedule that `build` would make from each row."""
        return self._build(orders, builder)[1]

    def completions(self, schedule: Schedule) -> Times:
        completions = self.shop.release.copy()
        np.maximum.at(completions, self.shop.job, schedule + self.shop.length)
        return completions

    def cost(self, schedule: Schedule) -> int:
        if self.shop.is_makespan:
            return int((schedule + self.shop.length).max())
        return int(self.shop.weight @ np.maximum(0, self.completions(schedule) - self.shop.due))

    def order_of(self, schedule: Schedule) -> Indices:
        """An order from which the append builder makes this schedule, or an earlier one."""
        if self.shop.permutation:
            return self.operations_of(self.job_order_of(schedule))
        # Zero-time operations go before those that start at the same instant.
        return np.argsort(2 * schedule + (self.shop.length > 0), kind="stable").astype(np.int32)

    def operations_of(self, job_orders: Array) -> Indices:
        """All operations, job after job, for one order of the jobs or for each row of them."""
        counts = np.diff(self.shop.job_first)[job_orders]
        shifts = self.shop.job_first[job_orders] - (counts.cumsum(axis=-1) - counts)
        orders = np.repeat(shifts.ravel(), counts.ravel()).reshape(*job_orders.shape[:-1], -1)
        return cast(Indices, (orders + np.arange(self.operations)).astype(np.int32))

    def job_order_of(self, schedule: Schedule) -> Indices:
        """The jobs from early to late. In a permutation shop, the order on every machine."""
        shop = self.shop
        middles = 2 * schedule + shop.length
        if shop.permutation and self.operations < self.jobs * self.machines:
            return _common_job_order(shop, middles)
        totals = np.zeros(self.jobs, np.int64)
        np.add.at(totals, shop.job, middles)
        return np.argsort(totals, kind="stable").astype(np.int32)

    def _build(self, orders: Array, builder: Builder) -> tuple[Schedule, Times]:
        orders = np.require(orders, np.int32, ["C", "W"])
        # Kernels check no bounds, so a plug-in's bad order would corrupt memory.
        if orders.shape[1] != self.operations or not are_permutations(orders):
            raise ValueError(f"an order must hold each of 0..{self.operations - 1} once")
        if self.shop.routed:
            orders = _follow_routes_each(self.shop, orders)
        fast_path = builder == "non-delay" and self.derived(is_dense)
        build_each, new_workspace = _BUILDERS["dense" if fast_path else builder]
        starts, costs = np.empty(self.operations, np.int64), np.empty(len(orders), np.int64)
        build_each(self.shop, self.derived(new_workspace), orders, starts, costs)
        return starts, costs


@kernel
def _follow_routes_each(shop: Shop, orders: Indices) -> Indices:
    routed, cursor = np.empty_like(orders), np.empty(len(shop.release), np.int32)
    for row in range(len(orders)):
        follow_routes(shop, orders[row], routed[row], cursor)
    return routed


def _common_job_order(shop: Shop, middles: Times) -> Indices:
    """Merge the machines' job orders, which are partial where operations are missing."""
    graph: TopologicalSorter[object] = TopologicalSorter(
        dict.fromkeys(range(len(shop.release)), ())
    )
    places = sorted(zip(shop.machine.tolist(), middles.tolist(), shop.job.tolist(), strict=True))
    for number, ((machine, _), tied) in enumerate(groupby(places, key=lambda place: place[:2])):
        for *_, job in tied:
            graph.add(job, (machine, number))
            graph.add((machine, number + 1), job)
    return np.array([node for node in graph.static_order() if isinstance(node, int)], np.int32)
