"""The beam ant colony of section 4b of Bräsel et al. (2006), which follows Blum (2005)."""

from itertools import islice

import numpy as np

from evo.kernels.arrays import Array
from evo.kernels.jit import kernel
from evo.kernels.random import below, uniform
from evo.shop.ant_colony.pheromone import (
    Ant,
    Trail,
    follow_trail,
    fresh_values,
    reinforce,
    time_origin,
    trail_offsets,
)
from evo.shop.constructors.appending import (
    Beam,
    Branching,
    adopt_sons,
    branch,
    gather_for,
    new_beam,
)
from evo.shop.constructors.completion import best_first
from evo.shop.model.arrays import Shop
from evo.shop.parts import (
    Algorithm,
    Constructor,
    Improver,
    Search,
    State,
    Unsuitable,
    parameter,
    require_free_machine_orders,
)
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule

_MOST_PAIRS = 2**25
# Past this convergence the pheromone is reset, as in Blum (2005).
_CONVERGED = 0.99
# A quarter of a second's worth of the steps that `_steps_each` counts.
_STEPS_PER_EPOCH = 100_000_000


class AntColony(Algorithm):
    """Ants run a random Beam-Append that pairwise pheromone guides (Bräsel 2006).

    The members are the best schedules since the pheromone last converged and was reset.
    """

    features = CLASSIC_FEATURES
    ants: int = parameter(4, "Beam searches in a generation.", low=1, high=200)
    width: int = parameter(8, "Partial schedules in an ant's beam.", low=1, high=200)
    extensions: int = parameter(2, "Sons drawn for each partial schedule.", low=1)
    active_share: float = parameter(
        0.1, "The chance that a step is active instead of non-delay.", low=0, high=1
    )
    greed: float = parameter(4.0, "The power to which pheromone is raised.", low=0, high=100)
    evaporation: float = parameter(0.1, "How far pheromone moves each generation.", low=0, high=1)
    constructor: Constructor | None = parameter(None, "Seeds the colony; ants build the rest.")
    improver: Improver | None = parameter(None, "Local search on each ant's schedule.")

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)
        pairs = problem.derived(trail_offsets)[-1]
        if pairs > _MOST_PAIRS:
            raise Unsuitable(
                f"would keep pheromone for {pairs:,} pairs of operations, over the limit of "
                f"{_MOST_PAIRS:,}; use annealing"
            )

    def start(self, search: Search) -> State:
        values = fresh_values(search.problem.derived(trail_offsets))
        seeds = []
        for seed in (
            islice(self.constructor.construct(search), self.ants) if self.constructor else ()
        ):
            seeds.append(self._improved(seed, search))
            if search.should_stop():
                break
        return {
            **self._members(self._swarm(values, seeds, search), search.problem),
            "pheromone": values,
            "convergence": np.array(0.0),
        }

    def step(self, state: State, search: Search) -> State:
        problem, offsets = search.problem, search.problem.derived(trail_offsets)
        values, members = state["pheromone"].copy(), list(state["schedules"])
        if state["convergence"] > _CONVERGED:
            values, members = fresh_values(offsets), []
        swarm = self._swarm(values, [], search)
        latest = self._members(swarm + members, problem)
        # The more the colony agrees, the more its best member counts against the latest ants.
        share = float(state["convergence"]) if members else 0.0
        teachers = min(swarm, key=problem.cost), latest["schedules"][0]
        convergence = reinforce(
            problem.shop, Trail(values, offsets), *teachers, share, float(self.evaporation)
        )
        return {**latest, "pheromone": values, "convergence": np.array(convergence)}

    def solution_at(self, state: State, member: int, problem: Problem) -> Schedule:
        return np.array(state["schedules"][member])

    def with_member(self, state: State, member: int, schedule: Schedule, search: Search) -> State:
        schedules, costs = state["schedules"].copy(), state["costs"].copy()
        schedules[member], costs[member] = schedule, search.offer(schedule)
        return {**state, "schedules": schedules, "costs": costs}

    def diversity(self, state: State) -> float:
        return max(0.0, 1 - float(state["convergence"]))

    def generations_per_epoch(self, problem: Problem) -> int:
        steps = self.ants * problem.operations * self._steps_each(problem)
        return int(np.clip(_STEPS_PER_EPOCH // steps, 1, 10 if self.improver else 1000))

    def _members(self, schedules: list[Schedule], problem: Problem) -> State:
        costs = np.array([problem.cost(schedule) for schedule in schedules], np.int64)
        # A swarm that was cut short repeats its members.
        kept = np.resize(np.argsort(costs, kind="stable"), self.ants)
        return {"schedules": np.array(schedules)[kept], "costs": costs[kept]}

    def _swarm(self, values: Array, seeds: list[Schedule], search: Search) -> list[Schedule]:
        swarm = list(seeds)
        while len(swarm) < self.ants and not (swarm and search.should_stop()):
            swarm.append(self._improved(self._ant(values, search), search))
        return swarm

    def _improved(self, schedule: Schedule, search: Search) -> Schedule:
        search.offer(schedule)
        if self.improver is not None and not search.should_stop():
            schedule = self.improver.improve(schedule, search)
            search.offer(schedule)
        return np.array(schedule, np.int64)

    def _ant(self, values: Array, search: Search) -> Schedule:
        problem, shop = search.problem, search.problem.shop
        beam, placed = new_beam(shop, self.width, one_per_father=False), 0
        trail = Trail(np.require(values, requirements="W"), problem.derived(trail_offsets))
        habits = self.extensions, float(self.active_share), float(self.greed)
        ant = Ant(trail, *habits, origin=problem.derived(time_origin), stream=search.stream())
        # A step may weigh every waiting operation against each of its rivals.
        steps_each = self._steps_each(problem) * max(
            1, problem.jobs // problem.machines, problem.machines // problem.jobs
        )
        for batch in search.batches(problem.operations, steps_each):
            _grow(shop, beam, ant, placed, batch.stop)
            placed = batch.stop
        return best_first(beam.orders[: beam.sons.size[0], :placed], search)[0]

    def _steps_each(self, problem: Problem) -> int:
        """A rough count of inner-loop steps for adding one operation to an ant's beam."""
        return self.width * (100 + 10 * (problem.jobs + problem.machines) + problem.operations // 4)


@kernel
def _grow(shop: Shop, beam: Beam, ant: Ant, first: int, stop: int) -> None:
    for placed in range(first, stop):
        for father in range(beam.sons.size[0]):
            active = uniform(ant.stream) < ant.active_share
            by_machine = shop.routed or below(ant.stream, 2) == 0
            count = gather_for(shop, beam, father, active)
            follow_trail(shop, ant, beam.is_placed[father], beam.found, count)
            branch(shop, beam, father, count, Branching(by_machine, True, ant.extensions))
        adopt_sons(shop, beam, placed)
