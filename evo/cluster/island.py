"""One island: plain state, and the function that advances it by a generation."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evo.cluster.migration import Migrant, Migration
from evo.cluster.stop import Stop
from evo.core.protocols import Algorithm, State
from evo.core.search import Search
from evo.kernels.arrays import NEVER
from evo.shop.problem import Problem, Schedule


@dataclass(frozen=True)
class Mission:
    """What all islands of a run know from the start."""

    problem: Problem
    # Island i runs algorithms[i % len(algorithms)].
    algorithms: tuple[Algorithm, ...]
    islands: int
    seed: int
    stop: Stop
    migration: Migration
    start_from: Schedule | None = None

    def algorithm(self, island: int) -> Algorithm:
        return self.algorithms[island % len(self.algorithms)]

    @property
    def target_cost(self) -> int:
        target = self.stop.target
        return -1 if target is None else min(NEVER - 1, self.problem.objective.cost_at_most(target))

    @property
    def is_repeatable(self) -> bool:
        return self.migration.mode != "asynchronous" and self.stop.counts_generations

    def rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=purpose))


@dataclass(frozen=True)
class Island:
    number: int
    rng_state: dict[str, Any]
    # Empty until the algorithm has started, which is generation 0.
    state: State = field(default_factory=dict)
    generation: int = -1
    evaluations: int = 0
    best: Schedule | None = None
    best_cost: int = NEVER
    best_generation: int = 0
    bound: int = 0
    accepted_migrants: int = 0
    last_migration: int = 0
    finished: bool = False
    immigrants: tuple[Migrant, ...] = ()


def new_island(mission: Mission, number: int) -> Island:
    rng_state = dict(mission.rng(0, number).bit_generator.state)
    return Island(number, rng_state, bound=mission.problem.lower_bound)


def next_generation(mission: Mission, island: Island, search: Search) -> Island:
    algorithm = mission.algorithm(island.number)
    accepted = 0
    if island.state:
        state, accepted = _admit(mission, island, search)
        state = algorithm.step(state, search)
    elif mission.start_from is None:
        state = algorithm.start(search)
    else:
        given = mission.start_from.copy()
        search.offer(given)
        state = algorithm.start(search)
        state = algorithm.with_member(state, int(state["costs"].argmax()), given, search)
    improved = search.best_cost < island.best_cost
    return Island(
        number=island.number,
        rng_state=dict(search.rng.bit_generator.state),
        state=state,
        generation=search.generation,
        evaluations=search.evaluations,
        best=search.best,
        best_cost=search.best_cost,
        best_generation=search.generation if improved else island.best_generation,
        bound=search.bound,
        accepted_migrants=island.accepted_migrants + accepted,
        last_migration=island.last_migration,
        finished=algorithm.is_finished(state),
    )


def _admit(mission: Mission, island: Island, search: Search) -> tuple[State, int]:
    algorithm, state, accepted = mission.algorithm(island.number), island.state, 0
    for cost, schedule in island.immigrants:
        twins = np.flatnonzero(state["costs"] == cost)[:8]
        if any((algorithm.schedule_at(state, m, search.problem) == schedule).all() for m in twins):
            continue
        member = mission.migration.place_for(cost, state["costs"], search.rng)
        if member is not None:
            search.offer(schedule)
            state = algorithm.with_member(state, member, schedule.copy(), search)
            accepted += 1
    return state, accepted


def emigrants_of(mission: Mission, island: Island) -> tuple[Migrant, ...]:
    algorithm, costs = mission.algorithm(island.number), island.state["costs"]
    members = mission.migration.leaving(costs, mission.rng(1, island.number, island.generation))
    schedules = (algorithm.schedule_at(island.state, m, mission.problem) for m in members)
    return tuple(Migrant(mission.problem.cost(schedule), schedule) for schedule in schedules)
