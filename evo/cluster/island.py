"""One island: plain state, and the function that advances it by a generation."""

import copy
import math
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from evo.cluster.front_islands import admit_to_front, derive_reference, leaving_front
from evo.cluster.migration import Migration
from evo.core.archive import Archive, Member
from evo.core.front_problem import Delegating
from evo.core.problem import Cost, Problem, Solution
from evo.core.protocols import Algorithm, State
from evo.core.search import Search
from evo.core.states import as_state, require_numbers
from evo.core.stop import Stop

# An immigrant is compared with at most this many members of its own cost.
_MOST_TWINS = 8


class Draw(IntEnum):
    """The purposes that each get random numbers of their own from a run's seed."""

    EVOLUTION = 0
    EMIGRANTS = 1
    WARM_UP = 2
    TOPOLOGY = 3


@dataclass(frozen=True)
class IslandModel:
    """What all islands of a run know from the start. None of it changes during the run."""

    problem: Problem
    # Island i runs algorithms[i % len(algorithms)].
    algorithms: tuple[Algorithm, ...]
    islands: int
    seed: int
    stop: Stop
    migration: Migration
    # One solution, or one in each row.
    start_from: Solution | None = None

    def algorithm(self, island: int) -> Algorithm:
        return self.algorithms[island % len(self.algorithms)]

    @property
    def target_cost(self) -> Cost:
        if self.stop.target is None:
            return -math.inf
        cost = self.problem.objective.cost_at_most(self.stop.target)
        # What has no cost yet must not meet the target.
        return min(cost, self.problem.worst_cost - 1)

    @property
    def is_repeatable(self) -> bool:
        return self.migration.mode != "asynchronous" and self.stop.is_counted

    def rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=purpose))

    def inner_models(self) -> list["IslandModel"]:
        """The searches under one objective that serve a front, whose kernels must be loaded too."""
        delegating = (each for each in self.algorithms if isinstance(each, Delegating))
        pairs = (pair for each in delegating for pair in each.delegations(self.problem))
        return [replace(self, problem=problem, algorithms=(each,)) for problem, each in pairs]

    def for_another_thread(self) -> "IslandModel":
        """A problem has scratch space, which two threads cannot share."""
        return replace(self, problem=copy.copy(self.problem))


@dataclass(frozen=True)
class Island:
    """An island at the end of a generation."""

    number: int
    rng_state: dict[str, Any]
    archive: Archive
    # The greatest lower bound on the cost that this island has proven.
    bound: Cost
    # Empty until the algorithm has started, which is generation 0.
    state: State = field(default_factory=dict)
    generation: int = -1
    evaluations: int = 0
    # Those of generations that were cut short. They left no state, but count against the budget.
    lost_evaluations: int = 0
    # The generation in which the archive last improved.
    best_generation: int = 0
    accepted_migrants: int = 0
    last_migration: int = 0
    # Whether the algorithm has said that it can find nothing new.
    finished: bool = False
    # They join the population at the start of the next generation.
    immigrants: tuple[Member, ...] = ()


def new_island(model: IslandModel, number: int) -> Island:
    rng_state = dict(model.rng(Draw.EVOLUTION, number).bit_generator.state)
    return Island(number, rng_state, model.problem.new_archive(), model.problem.lower_bound)


def allowance(model: IslandModel, island: Island) -> float:
    """The count of `island.evaluations` at which the island's share of the budget is spent."""
    return model.stop.allowance(island.number, model.islands) - island.lost_evaluations


def can_go_on(model: IslandModel, island: Island) -> bool:
    return not island.finished and island.evaluations < allowance(model, island)


def next_generation(model: IslandModel, island: Island, search: Search) -> Island:
    algorithm = model.algorithm(island.number)
    accepted = 0
    if not island.state and model.problem.objective_count > 1:
        derive_reference(search)
    if island.state:
        state, accepted = _admit(model, island, search) if island.immigrants else (island.state, 0)
        try:
            state = algorithm.step(state, search)
        except (AttributeError, TypeError):
            # The usual cause is an object that came back wrapped in an array.
            require_numbers(state)
            raise
    elif model.start_from is None:
        state = algorithm.start(search)
    else:
        state = _start_from(model.start_from, algorithm, search)
    state = as_state(state, algorithm)
    improved = search.archive.score < island.archive.score
    return Island(
        number=island.number,
        rng_state=dict(search.rng.bit_generator.state),
        archive=search.archive,
        bound=search.bound,
        state=state,
        generation=search.generation,
        evaluations=search.evaluations,
        lost_evaluations=island.lost_evaluations,
        best_generation=search.generation if improved else island.best_generation,
        accepted_migrants=island.accepted_migrants + accepted,
        last_migration=island.last_migration,
        finished=algorithm.is_finished(state),
    )


def _start_from(given: Solution, algorithm: Algorithm, search: Search) -> State:
    """Starting points that the algorithm has not taken as members compete as migrants do."""
    first, *search.starts = np.atleast_2d(given).copy()
    state = algorithm.start_from(first, search)
    others, search.starts = search.starts, []
    if not others:
        return state
    rivals = list(map(Member, search.evaluate(np.array(others)).tolist(), others))
    return algorithm.with_rivals(as_state(state, algorithm), rivals, search)


def _admit(model: IslandModel, island: Island, search: Search) -> tuple[State, int]:
    """The state with the immigrants that it takes, and how many those are."""
    algorithm, state = model.algorithm(island.number), island.state
    if model.problem.objective_count > 1:
        return admit_to_front(algorithm, state, island.immigrants, search)

    def is_present(migrant: Member) -> bool:
        twins = np.flatnonzero(state["costs"] == migrant.cost)[:_MOST_TWINS]
        present = (algorithm.solution_at(state, member, search.problem) for member in twins)
        return any(np.array_equal(each, migrant.solution) for each in present)

    immigrants = [Member(cost, solution.copy()) for cost, solution in island.immigrants]
    for cost, solution in immigrants:
        search.keep(solution[np.newaxis], np.array([cost]))
    if model.migration.replacement == "compete":
        if rivals := [each for each in immigrants if not is_present(each)]:
            state = algorithm.with_rivals(state, rivals, search)
        return state, sum(map(is_present, rivals))
    accepted = 0
    for migrant in (each for each in immigrants if not is_present(each)):
        member = model.migration.place_for(migrant.cost, state["costs"], search.rng)
        if member is not None:
            state = algorithm.with_member(state, member, migrant.solution, search)
            accepted += 1
    return state, accepted


def emigrants_of(model: IslandModel, island: Island) -> tuple[Member, ...]:
    algorithm, costs = model.algorithm(island.number), island.state["costs"]
    rng = model.rng(Draw.EMIGRANTS, island.number, island.generation)
    if model.problem.objective_count > 1:
        return leaving_front(island.archive, model.migration, rng)
    return tuple(
        Member(costs[member].item(), algorithm.solution_at(island.state, member, model.problem))
        for member in model.migration.leaving(costs, rng)
        if costs[member] < model.problem.worst_cost
    )
