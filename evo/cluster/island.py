"""One island: plain state, and the function that advances it.

Whatever the clock does, a state only ever moves by whole generations. So a run can be cut into
legs anywhere, and any leg can be run again elsewhere, without changing the outcome.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from evo.cluster.migration import Migrant, Migration
from evo.cluster.stop import Stop
from evo.kernels.arrays import NEVER
from evo.kernels.clock import now
from evo.parts.protocols import Algorithm, State
from evo.parts.search import Search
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


class Sample(NamedTuple):
    """A glance at an island. `seconds` is a time on the clock of whoever holds the sample."""

    island: int
    seconds: float
    generation: int
    evaluations: int
    best_cost: int
    mean_cost: float
    diversity: float
    accepted_migrants: int


@dataclass
class Report:
    """The outcome of a leg. Its times count back from the end of the batch, so are negative."""

    island: Island
    # None if the island did not get its turn.
    emigrants: tuple[Migrant, ...] | None = None
    samples: list[Sample] = field(default_factory=list)
    improvements: list[tuple[float, int]] = field(default_factory=list)
    # What a generation had reached when the clock cut it short, which is not in `island`.
    unfinished_best: Migrant | None = None
    unfinished_evaluations: int = 0


class Legs(NamedTuple):
    """An order to advance some islands to generation `until`, taking about `seconds` in all."""

    islands: list[Island]
    until: int
    seconds: float
    elapsed: float
    has_schedule: bool


def new_island(mission: Mission, number: int) -> Island:
    rng_state = dict(mission.rng(0, number).bit_generator.state)
    return Island(number, rng_state, bound=mission.problem.lower_bound)


def run_legs(mission: Mission, halted: Callable[[], bool], legs: Legs) -> list[Report]:
    run_started = now() - legs.elapsed
    limit = mission.stop.time_limit
    deadline = math.inf if limit is None else run_started + limit
    reports: list[Report] = []
    for island in legs.islands:
        if (reports or legs.has_schedule) and (now() >= deadline or halted()):
            reports.append(Report(island))
            continue
        search = _search_for(mission, island, deadline, halted)
        pause_at = now() + legs.seconds / len(legs.islands)
        reports.append(_advance(mission, island, search, legs.until, pause_at, run_started))
        if search.best_cost <= search.goal < island.best_cost:
            reports += map(Report, legs.islands[len(reports) :])
            break
    ended = now()
    for report in reports:
        report.samples = [each._replace(seconds=each.seconds - ended) for each in report.samples]
        report.improvements = [(time - ended, cost) for time, cost in report.improvements]
    return reports


def _search_for(
    mission: Mission, island: Island, deadline: float, halted: Callable[[], bool]
) -> Search:
    rng = np.random.default_rng(0)
    rng.bit_generator.state = island.rng_state
    return Search(
        mission.problem,
        rng,
        evaluations=island.evaluations,
        best=None if island.best is None else island.best.copy(),
        best_cost=island.best_cost,
        bound=island.bound,
        target=mission.target_cost,
        deadline=deadline,
        interrupted=halted,
    )


def _advance(
    mission: Mission, island: Island, search: Search, until: int, pause_at: float, started: float
) -> Report:
    algorithm = mission.algorithm(island.number)
    # Arrays that cross Ray arrive read-only, which Numba would compile for a second time.
    island = replace(island, state={name: np.array(each) for name, each in island.state.items()})
    report = Report(island)
    while island.generation < until and not island.finished and island.best_cost > search.goal:
        search.generation = island.generation + 1
        search.progress = mission.stop.progress(search.generation, now() - started)
        following = _next_generation(mission, island, search)
        if search.found_at is not None and search.best_cost < island.best_cost:
            report.improvements.append((search.found_at, search.best_cost))
        if search.cut_short and search.best is not None:
            report.unfinished_best = Migrant(search.best_cost, search.best)
            report.unfinished_evaluations = search.evaluations - island.evaluations
            report.samples.append(_sample(algorithm, following))
            break
        island = following
        is_last = now() >= pause_at or search.should_stop() or island.generation == until
        if is_last or island.finished or _is_round(island.generation):
            report.samples.append(_sample(algorithm, island))
        if is_last:
            break
    report.island = island
    report.emigrants = _emigrants(mission, island) if mission.islands > 1 and island.state else ()
    return report


def _next_generation(mission: Mission, island: Island, search: Search) -> Island:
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


def _emigrants(mission: Mission, island: Island) -> tuple[Migrant, ...]:
    algorithm, costs = mission.algorithm(island.number), island.state["costs"]
    members = mission.migration.leaving(costs, mission.rng(1, island.number, island.generation))
    schedules = (algorithm.schedule_at(island.state, m, mission.problem) for m in members)
    return tuple(Migrant(mission.problem.cost(schedule), schedule) for schedule in schedules)


def _is_round(generation: int) -> bool:
    """0 to 9, 10, 20 ... 100, 200 ...: enough points to draw a run of any length."""
    return len(str(generation).rstrip("0")) <= 1


def _sample(algorithm: Algorithm, island: Island) -> Sample:
    costs = island.state["costs"]
    known = costs[costs < NEVER]
    return Sample(
        island.number,
        now(),
        island.generation,
        island.evaluations,
        island.best_cost,
        float(known.mean()) if len(known) else island.best_cost,
        algorithm.diversity(island.state),
        island.accepted_migrants,
    )
