"""Advances islands for a while, and reports how they fare.

Whatever the clock does, a state only ever moves by whole generations. So a run can be cut into
legs anywhere, and any leg can be run again elsewhere, without changing the outcome.
"""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from evo.cluster.executor import Line
from evo.cluster.island import Island, Mission, emigrants_of, next_generation
from evo.cluster.migration import Migrant
from evo.core.protocols import Algorithm
from evo.core.search import Search
from evo.kernels.arrays import NEVER
from evo.kernels.clock import now

_GLIMPSE_SECONDS = 1.0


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


class Glimpse(NamedTuple):
    """How far a long generation has got. Its times count back from when it was posted."""

    best: Migrant
    found_at: float
    sample: Sample


class Legs(NamedTuple):
    """An order to advance some islands to generation `until`, taking about `seconds` in all."""

    islands: list[Island]
    until: int
    seconds: float
    elapsed: float
    has_schedule: bool


def run_legs(mission: Mission, line: Line, legs: Legs) -> list[Report]:
    run_started = now() - legs.elapsed
    limit = mission.stop.time_limit
    deadline = math.inf if limit is None else run_started + limit
    reports: list[Report] = []
    lookout = _Lookout(mission, line)
    for island in legs.islands:
        if (reports or legs.has_schedule) and (now() >= deadline or line.halted()):
            reports.append(Report(island))
            continue
        search = _search_for(mission, island, deadline)
        search.interrupted = partial(lookout.is_halted, island, search)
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


class _Lookout:
    """Posts glimpses of a leg that overruns, so that progress and checkpoints need not wait."""

    def __init__(self, mission: Mission, line: Line) -> None:
        self._mission, self._line = mission, line
        self._due = now() + _GLIMPSE_SECONDS

    def is_halted(self, island: Island, search: Search) -> bool:
        if now() >= self._due and search.best is not None:
            self._due = now() + _GLIMPSE_SECONDS
            sample = _sample(self._mission.algorithm(island.number), island, search)
            found_at = (search.found_at or now()) - now()
            best = Migrant(search.best_cost, search.best)
            self._line.post(Glimpse(best, found_at, sample._replace(seconds=0.0)))
        return self._line.halted()


def _search_for(mission: Mission, island: Island, deadline: float) -> Search:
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
        following = next_generation(mission, island, search)
        if search.found_at is not None and search.best_cost < island.best_cost:
            report.improvements.append((search.found_at, search.best_cost))
        if search.cut_short and search.best is not None:
            report.unfinished_best = Migrant(search.best_cost, search.best)
            report.unfinished_evaluations = search.evaluations - island.evaluations
            report.samples.append(_sample(algorithm, following, search))
            break
        island = following
        is_last = now() >= pause_at or search.should_stop() or island.generation == until
        if is_last or island.finished or _is_round(island.generation):
            report.samples.append(_sample(algorithm, island, search))
        if is_last:
            break
    report.island = island
    report.emigrants = emigrants_of(mission, island) if mission.islands > 1 and island.state else ()
    return report


def _is_round(generation: int) -> bool:
    """0 to 9, 10, 20 ... 100, 200 ...: enough points to draw a run of any length."""
    return len(str(generation).rstrip("0")) <= 1


def _sample(algorithm: Algorithm, island: Island, search: Search) -> Sample:
    costs = island.state.get("costs", np.empty(0))
    known = costs[costs < NEVER]
    return Sample(
        island.number,
        now(),
        search.generation,
        search.evaluations,
        search.best_cost,
        float(known.mean()) if len(known) else search.best_cost,
        algorithm.diversity(island.state) if island.state else 1.0,
        island.accepted_migrants,
    )
