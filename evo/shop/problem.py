"""An instance with an objective: what every part of the search works on."""

from collections.abc import Callable
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import groupby
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from evo.core import problem as engine
from evo.kernels.arrays import NEVER, Array, Floats, Indices, Times, are_permutations
from evo.shop.model import bounds, general_bounds
from evo.shop.model.arrays import Shop, shop_arrays
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import Objective, objective_for
from evo.shop.model.plant import Plant, plant_arrays
from evo.shop.timing import builders
from evo.shop.timing.builders import Builder
from evo.shop.timing.dense import is_dense
from evo.shop.timing.general.append import new_workspace
from evo.shop.timing.precedence import UNUSED, choices_of_plans
from evo.shop.timing.solutions import choices_in, options_by_start, score_as_timed

__all__ = ["CLASSIC_FEATURES", "Builder", "Problem", "Schedule"]

# The start tick of every operation. With options or plans, each operation's option follows.
Schedule = Times
Derived = TypeVar("Derived")
# What the kernels for classic shops honour beyond format 1.
CLASSIC_FEATURES = frozenset({"shifts"})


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
        self.features = instance.features | self.objective.features
        self.is_classic = self.features <= CLASSIC_FEATURES
        self.solution_size = self.operations * (2 if instance.has_choices else 1)
        self._derived: dict[Callable[[Any], Any], Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        # Arrays that cross Ray arrive read-only, which Numba would compile for a second time.
        return Problem, (self.instance, self.objective.name)

    @cached_property
    def lower_bound(self) -> int:
        if self.is_classic:
            return bounds.lower_bound(self.shop)
        return general_bounds.lower_bound(self.instance, self.objective, self.shop, self.plant)

    @cached_property
    def plant(self) -> Plant:
        return plant_arrays(self.instance, self.objective, self.shop)

    @property
    def size(self) -> int:
        return self.operations

    def random_solutions(self, count: int, rng: np.random.Generator) -> Array:
        orders = (rng.permutation(self.operations) for _ in range(count))
        return np.array([self.build(each, choices=self.random_choices(rng)) for each in orders])

    def mean_cost(self, costs: Array) -> Any:
        """The mean of the objective alone, as a mean over folded overruns would mean nothing."""
        if self.objective.most_overrun:
            costs = np.array(
                [self.objective.unfolded(each) for each in costs[costs < NEVER].tolist()]
            )
        return super().mean_cost(costs)

    def distances(self, solutions: Array) -> Floats:
        # The graph's package builds on this module.
        from evo.shop.improvers.graph.distance import distances

        return distances(self, solutions)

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

    def derived_from_plant(self, make: Callable[[Plant], Derived]) -> Derived:
        """As `derived`, for `make(plant)`."""
        if make not in self._derived:
            self._derived[make] = make(self.plant)
        return cast(Derived, self._derived[make])

    def build(
        self, order: Array, builder: Builder = "append", choices: Array | None = None
    ) -> Schedule:
        """The schedule for an order of all operations, after routes and `after` are put right.

        `choices` are as `choices_of` gives them. Without any, each job follows its plan with the
        least work, and the builder picks the options.
        """
        return self._build(order[np.newaxis], builder, choices)[0]

    def costs(
        self, orders: Array, builder: Builder = "append", choices: Array | None = None
    ) -> Times:
        """The cost of the schedule that `build` would make from each row."""
        return self._build(orders, builder, choices)[1]

    def rebuilt(self, schedule: Schedule) -> Schedule:
        """A schedule with the same order and choices, and no needless waiting."""
        return self.build(self.order_of(schedule), choices=self.choices_of(schedule))

    def completions(self, schedule: Schedule) -> Times:
        if not self.is_classic:
            self._score(schedule)
            return self.derived_from_plant(new_workspace).completions.copy()
        completions = self.shop.release.copy()
        np.maximum.at(completions, self.shop.job, schedule + self.shop.length)
        return completions

    def cost(self, schedule: Schedule) -> int:
        if not self.is_classic:
            return int(self.objective.folded(*self._score(schedule)))
        if self.shop.is_makespan:
            return int((schedule + self.shop.length).max())
        return int(self.shop.weight @ np.maximum(0, self.completions(schedule) - self.shop.due))

    def value(self, schedule: Schedule) -> int | float:
        """The objective's value. It is exact even where a vast overrun fills the whole cost."""
        cost = self._score(schedule)[0] if self.objective.most_overrun else self.cost(schedule)
        return self.objective.value(cost)

    def order_of(self, schedule: Schedule) -> Indices:
        """An order from which the append builder makes this schedule, or an earlier one.

        The operations of plans that are not followed come last.
        """
        if self.shop.permutation:
            return self.operations_of(self.job_order_of(schedule))
        if self.instance.has_choices:
            used = self.plant.options["operation"][options_by_start(self.plant, schedule)]
            unused = np.flatnonzero(schedule[self.operations :] == UNUSED)
            return np.concatenate((used, unused)).astype(np.int32)
        # Zero-time operations go before those that start at the same instant.
        return np.argsort(2 * schedule + (self.shop.length > 0), kind="stable").astype(np.int32)

    def choices_of(self, schedule: Schedule) -> Indices:
        """Each operation's index among its options, or -1 if the job follows another plan."""
        if self.is_classic:
            return np.zeros(self.operations, np.int32)
        return choices_in(self.plant, schedule)

    def choices_for(self, plan_keys: Array) -> Indices:
        """Choices that give each job its plan with the lowest key, and leave the options open."""
        return choices_of_plans(self.plant, plan_keys)

    def random_choices(self, rng: np.random.Generator) -> Indices | None:
        """Choices of random plans, or None where there is but one for each job."""
        if "plans" not in self.features:
            return None
        return self.choices_for(rng.random(len(self.plant.plans)))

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

    @cached_property
    def _usual_choices(self) -> Indices:
        return self.choices_for(self.plant.plans["least_work"])

    def _build(
        self, orders: Array, builder: Builder, choices: Array | None
    ) -> tuple[Schedule, Times]:
        orders = np.require(orders, np.int32, ["C", "W"])
        # Kernels check no bounds, so a plug-in's bad order would corrupt memory.
        if orders.shape[1] != self.operations or not are_permutations(orders):
            raise ValueError(f"an order must hold each of 0..{self.operations - 1} once")
        schedule, costs = np.empty(self.solution_size, np.int64), np.empty(len(orders), np.int64)
        if not self.is_classic:
            rows = np.empty_like(orders)
            rows[:] = self._usual_choices if choices is None else choices
            build_each, workspace = builders.GENERAL[builder]
            build_each(
                self.plant, self.derived_from_plant(workspace), orders, rows, schedule, costs
            )
            return schedule, costs
        if self.shop.routed:
            orders = builders.follow_routes_each(self.shop, orders)
        is_fast = builder == "non-delay" and self.derived(is_dense)
        build_each, workspace = builders.DENSE_NON_DELAY if is_fast else builders.CLASSIC[builder]
        build_each(self.shop, self.derived(workspace), orders, schedule, costs)
        return schedule, costs

    def _score(self, schedule: Schedule) -> tuple[int, int]:
        """The objective's cost and the overrun. The completions stay in the workspace."""
        plant, work = self.plant, self.derived_from_plant(new_workspace)
        schedule = np.require(schedule, np.int64, ["C", "W"])
        counts = plant.operations["stop_option"] - plant.operations["first_option"]
        if len(schedule) != self.solution_size or (
            self.instance.has_choices and _are_outside(schedule[self.operations :], counts)
        ):
            raise ValueError("a schedule must hold each operation's start, and then its option")
        options = options_by_start(plant, schedule)
        return score_as_timed(plant, work.state, options, schedule, work.completions)


def _are_outside(choices: Array, counts: Array) -> bool:
    return bool(((choices < UNUSED) | (choices >= counts)).any())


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
